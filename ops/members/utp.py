"""A member on UTP Direct."""

from collections.abc import Callable
from functools import lru_cache

from simvenue.codecs.fixed.layout import Fields, Message
from simvenue.codecs.prices import parse_price
from simvenue.codecs.utp.codec import UtpCodec, framer, price_fields, price_in
from simvenue.ops.members.base import (
    Answers,
    Id,
    Login,
    Member,
    Output,
    Terms,
    count_layouts,
    gap_before,
)
from simvenue.ops.members.reports import Kind, Report


class UtpMember(Member[Message]):
    """Its first logon asks for no replay, and each later one for what it has missed.

    It sends again what the venue has not received, or else goes on from the venue's count.
    """

    framer = staticmethod(framer)
    numbers_requests = True
    _has_line = False  # its latest logon was accepted

    def __init__(self, login: Login, clock: Callable[[], int]) -> None:
        super().__init__(login, clock)
        assert login.layouts
        self.codec, self._code = UtpCodec(login.layouts), login.layouts.utp.code
        self.last_received, self._last_sent = -1, 0
        self._sent: list[bytes] = []
        self._cancelled: dict[str, str] = {}  # the order, by the id of the request
        self._order_fields = lru_cache(maxsize=256)(self._write_terms)
        self._counted = framer()
        self._may_jump = True  # it has asked for no replay, or for one that was pruned

    def logon(self, path: int = 0) -> bytes:
        self._has_line = False
        return self.codec.encode("logon", last_received=self.last_received, user=self.login.user)

    def test_request(self) -> bytes:
        return self.codec.encode("test-request")

    def order(self, client_id: Id, terms: Terms) -> bytes:
        return self.request("new-order", client_id, self._order_fields(terms))

    def cancel(self, request_id: Id, client_id: Id, order_id: str, terms: Terms) -> bytes:
        self._cancelled[str(request_id)] = str(client_id)
        book = {"symbol": terms.symbol, "side": self._code("side", terms.side)}
        return self.request("cancel", request_id, book | {"original_id": int(client_id)})

    def replace(self, request_id: Id, client_id: Id, terms: Terms) -> bytes:
        fields = self._order_fields(terms) | {"original_id": int(client_id)}
        return self.request("replace", request_id, fields)

    def decode(self, frame: bytes) -> Message:
        return self.codec.decode(frame)

    def take(self, message: Message, path: int = 0) -> Output:
        fields = message.fields
        if (number := fields.get("sequence")) is not None:
            if number <= self.last_received:
                yield Report(Kind.REPEAT)
                return
            if number > self.last_received + 1 and not self._may_jump:
                yield gap_before(number, self.last_received)
                return
            self.last_received, self._may_jump = number, False
        client_id = str(fields.get("client_id"))
        match message.name:
            case "logon":
                self._has_line = True
                self.last_received = max(self.last_received, 0)
                self._last_sent = len(self._sent) if self.login.resends else fields["last_received"]
                yield Report(Kind.LOGGED_ON)
                yield b"".join(self._sent[fields["last_received"] :])
            case "logon-reject":
                self._may_jump |= self.refuses_number(message) and not self._has_line
                if self.refuses_number(message) and fields["last_sent"] < self.last_received:
                    self.last_received = 0
                yield Report(Kind.LOGGED_OUT, text=fields["text"], message=message)
            case "heartbeat":
                yield Report(Kind.HEARTBEAT)
            case "test-request" if not self.silent:
                yield self.codec.encode("heartbeat")
            case "order-ack":
                yield Report(Kind.ACCEPTED, client_id, order_id=str(fields["order_id"]))
            case "fill":
                yield self._read_fill(client_id, fields)
            case "replaced" | "bust-or-correct":
                yield Report(Kind.OTHER, client_id, message=message)
            case "killed":
                yield Report(Kind.ENDED, client_id, self._cancelled.get(client_id, ""))
            case "reject" if fields["error"] == self._code("error", "dropped"):
                yield Report(Kind.NOTICE, text=fields["text"])
            case "reject":
                kind = Kind.REJECTED if fields["client_id"] else Kind.UNEXPECTED
                yield Report(kind, client_id, text=fields["text"])
            case "bulk-report":
                yield Report(Kind.MASS_CANCEL, quantity=fields["count"])

    def refuses_number(self, refusal: Message) -> bool:
        """Whether the venue has reset or pruned the number that the logon gave."""
        return bool(refusal.fields["reason"] == self._code("logon_refusal", "sequence"))

    def count(self, data: bytes) -> Answers | None:
        frames = self._counted.feed(data).frames
        return count_layouts(self.codec.utp, frames, "order-ack", {"fill": 1})

    def request(self, name: str, client_id: Id, fields: Fields) -> bytes:
        number = self._last_sent + 1 if self.numbers_requests else 0
        frame = self.codec.encode_from(
            name, fields | {"sequence": number, "client_id": int(client_id)}
        )
        self._last_sent = number
        if number and self.login.resends:
            self._sent.append(frame)
        return frame

    def _write_terms(self, terms: Terms) -> Fields:
        return price_fields(parse_price(terms.price)) | {
            "symbol": terms.symbol,
            "side": self._code("side", terms.side),
            "quantity": terms.quantity,
            "order_type": self._code("order_type", "limit"),
            "validity": self._code("validity", terms.validity),
        }

    def _read_fill(self, client_id: str, fields: Fields) -> Report:
        return Report(
            Kind.FILLED,
            client_id,
            side=self.codec.utp.name("side", fields["side"]) or "",
            trade=fields["execution_id"] // 10,  # its last digit is the side
            quantity=fields["quantity"],
            price=price_in(fields) if fields["scale"] else 0,
            message=fields,
        )
