"""A member on Optiq's order entry gateway."""

from collections.abc import Callable
from typing import Self

from simvenue.actors.optiq.specs import login_of, optiq_of
from simvenue.actors.specs import SessionSpec, VenueSpec
from simvenue.codecs.fixed.layout import Fields, Message
from simvenue.codecs.instants import SECOND_NS
from simvenue.codecs.optiq.codec import framer, oeg_codec
from simvenue.codecs.optiq.values import LogonRejectCode, LogoutReason
from simvenue.codecs.scales import Scale
from simvenue.ops.members.base import Answers, Id, Login, Member, Output, Terms, gap_before
from simvenue.ops.members.optiq_reports import Reports
from simvenue.ops.members.optiq_requests import Access, Listing, Requests, side_of
from simvenue.ops.members.reports import Kind, Report

_PROVIDER = "simvenue"
_TEMPLATE_ID = slice(4, 6)  # in a frame


def instruments_of(venue: VenueSpec) -> dict[str, Listing]:
    return {
        symbol: Listing(each.index, Scale(each.quantity_decimals, each.price_decimals))
        for symbol, each in optiq_of(venue).by_symbol.items()
    }


class OptiqMember(Member[Message]):
    """Its first logon asks for the whole day, and each later one for what it has missed.

    It never sends a request twice: those that the venue has not received are reported as lost.
    """

    framer = staticmethod(framer)
    queues = True  # it asks the throttle to queue its excess, and not to reject it
    sequence_reject_code: int = LogonRejectCode.BAD_SEQUENCE_NUMBER

    def __init__(self, login: Login, clock: Callable[[], int], access: Access) -> None:
        super().__init__(login, clock)
        self.access, self.codec = access, oeg_codec(login.layouts)
        self.requests, self._reports = Requests(self.codec, access, clock), Reports(access)
        self.orders = self._reports.orders
        self._unanswered: dict[str, int] = {}  # each request's clMsgSeqNum, by its client id
        self._gap: tuple[int, int] | None = None  # for which it has just logged on again
        self._logged_on = self._testing = self._number_refused = self._was_pruned = False
        self._heard_ns = 0
        self._counted = framer()

    @classmethod
    def of(
        cls, venue: VenueSpec, spec: SessionSpec, login: Login, clock: Callable[[], int]
    ) -> Self:
        own = login_of(spec)
        access = Access(own.access, own.partition, spec.member, instruments_of(venue))
        member = cls(login, clock, access)
        member.sequence_reject_code = optiq_of(venue).assumed.sequence_reject_code
        return member

    def logon(self, path: int = 0) -> bytes:
        self._logged_on = False
        return self.codec.encode(
            "Logon",
            logicalAccessID=self.access.id,
            oEPartitionID=self.access.partition,
            lastMsgSeqNum=self.last_received,
            softwareProvider=_PROVIDER,
            queueingIndicator=int(self.queues),
        )

    def logout(self) -> bytes:
        return self.codec.encode("Logout", logOutReasonCode=LogoutReason.REGULAR)

    def test_request(self) -> bytes:
        return self.codec.encode("TestRequest")

    def request(self, name: str, client_id: Id, fields: Fields) -> bytes:
        frame = self.requests.encode(name, int(client_id), fields)
        if self.login.resends:
            self._unanswered[str(client_id)] = self.requests.last_number
        return frame

    def order(self, client_id: Id, terms: Terms, more: Fields | None = None) -> bytes:
        """`more` adds or replaces fields and groups, here and in the next two."""
        fields = self.requests.of_order(terms)
        return self.request("NewOrder", client_id, fields | more if more else fields)

    def replace(
        self, request_id: Id, client_id: Id, terms: Terms, more: Fields | None = None
    ) -> bytes:
        """`client_id` is the order's first, here and in the next."""
        fields = self.requests.of_replace(terms) | self.naming(client_id) | (more or {})
        return self.request("CancelReplace", request_id, fields)

    def cancel(
        self, request_id: Id, client_id: Id, order_id: str, terms: Terms, more: Fields | None = None
    ) -> bytes:
        fields = self.requests.of_cancel(terms) | self.naming(client_id, order_id) | (more or {})
        return self.request("CancelRequest", request_id, fields)

    def mass_cancel(self, request_id: Id, symbol: str, side: str = "") -> bytes:
        chosen = {"orderSide": side_of(side) if side else None}
        return self.request("MassCancel", request_id, self.requests.of_book(symbol) | chosen)

    def naming(self, client_id: Id, order_id: str = "") -> Fields:
        """By the venue's id if that is known, since client ids need not be unique."""
        if order_id:
            return {"orderID": int(order_id)}
        known = self.orders.by_client_id.get(str(client_id))
        return {"orderID": known.order_id} if known else {"origClientOrderID": int(client_id)}

    def tick(self) -> Output:
        """The venue asks for signs of life, so the member only tests a line that is silent."""
        if self.silent or not self._logged_on or not self.login.heartbeat_s:
            return
        if self.clock() - self._heard_ns < self.login.heartbeat_s * SECOND_NS:
            return
        if self._testing:
            self._logged_on = False
            yield Report(Kind.LOGGED_OUT, text="No reply to the test request")
        else:
            self._testing, self._heard_ns = True, self.clock()
            yield self.test_request()

    def decode(self, frame: bytes) -> Message:
        return self.codec.decode(frame)

    def take(self, message: Message, path: int = 0) -> Output:
        self._heard_ns, self._testing = self.clock(), False
        if (number := message.fields.get("msgSeqNum")) is None:
            yield from self._take_unnumbered(message)
        elif number <= self.last_received:
            yield Report(Kind.REPEAT, message=message)
        elif number > self.last_received + 1 and not self._is_jump(message):
            self._gap = self.last_received, number
            yield gap_before(number, self.last_received)
        else:
            self.last_received, self._was_pruned = number, False
            self._unanswered.pop(str(message.fields.get("clientOrderID")), None)
            yield from self._reports.read(message)

    def refuses_number(self, refusal: Message | None) -> bool:
        """Whether the venue has reset or pruned the number, so that the next logon will do."""
        return refusal is not None and refusal.name == "LogonReject" and self._number_refused

    def count(self, data: bytes) -> Answers | None:
        kinds = [frame[_TEMPLATE_ID] for frame in self._counted.feed(data).frames]
        acknowledgements, fills, heartbeats = (
            kinds.count(self.codec.id_of(name).to_bytes(2, "little"))
            for name in ("Ack", "Fill", "Heartbeat")
        )
        is_all = acknowledgements + fills + heartbeats == len(kinds)
        return Answers(acknowledgements, fills) if is_all else None

    def _is_jump(self, message: Message) -> bool:
        """A fail-over skips numbers. So has the venue, if a second logon shows the same gap."""
        is_same_gap = self._gap == (self.last_received, message.fields["msgSeqNum"])
        return is_same_gap or self._was_pruned or message.name == "InstrumentSynchronizationList"

    def _take_unnumbered(self, message: Message) -> Output:
        fields = message.fields
        match message.name:
            case "LogonAck":
                self._logged_on = True
                self.requests.last_number = last = fields["lastClMsgSeqNum"]
                yield Report(Kind.LOGGED_ON, message=message)
                for client_id in [key for key, each in self._unanswered.items() if each > last]:
                    del self._unanswered[client_id]
                    yield Report(Kind.LOST, client_id, text="The venue did not receive it")
            case "LogonReject":
                code, newest = fields["logonRejectCode"], fields["lastMsgSeqNum"] or 0
                self._number_refused = code == self.sequence_reject_code
                if self._number_refused and newest < self.last_received:
                    self.last_received = 0
                elif self._number_refused:
                    self._was_pruned = True
                yield self._logged_out(message, "logonRejectCode")
            case "Logout":
                if fields["logOutReasonCode"] == LogoutReason.END_OF_DAY:
                    self.last_received = 0
                yield self._logged_out(message, "logOutReasonCode")
            case "TechnicalReject":
                number = fields["rejectedClientMessageSequenceNumber"]
                client_id = next((key for key, n in self._unanswered.items() if n == number), "")
                self._unanswered.pop(client_id, None)
                kind = Kind.REJECTED if client_id else Kind.UNEXPECTED
                yield Report(kind, client_id, text=f"error {fields['errorCode']}", message=message)
            case "Heartbeat":
                yield Report(Kind.HEARTBEAT)
            case "TestRequest" if not self.silent:
                yield self.codec.encode("Heartbeat")

    def _logged_out(self, message: Message, field: str) -> Report:
        self._logged_on = False
        reason = self.codec.value_name(message.name, field, message.fields[field])
        return Report(Kind.LOGGED_OUT, text=reason or str(message.fields[field]), message=message)
