"""A request's way from its frame to a trading unit, or to its reject."""

from typing import TYPE_CHECKING

from simvenue.actors.session.optiq.echo import Echo, echo_in, memo_of
from simvenue.actors.session.optiq.errors import code_for
from simvenue.actors.session.optiq.requests import Requests
from simvenue.actors.session.optiq.shapes import Shapes
from simvenue.actors.session.optiq.throttle import QueueingThrottle, Waiting
from simvenue.codecs.commands import NewOrder
from simvenue.codecs.events.session import InboundAdvanced, MessageRefused
from simvenue.codecs.fixed.layout import Message
from simvenue.codecs.market import Reason, RejectionError
from simvenue.codecs.optiq.values import QUEUED
from simvenue.codecs.sbe.layout import HEAD

if TYPE_CHECKING:
    from simvenue.actors.session.optiq.session import OptiqSession

_NUMBER_BYTES = 4
_NULL_NUMBER = 2**32 - 1


class Intake:
    """A request counts towards lastClMsgSeqNum once it has been passed on or refused.

    So one that was still in the queue when its connection ended is seen not to have arrived.
    """

    def __init__(self, session: "OptiqSession") -> None:
        self._session, self._errors = session, session.optiq.assumed.errors
        self._requests = Requests(session)
        self._shapes = Shapes(session.codec.layouts["NewOrder"])
        self.throttle = QueueingThrottle(
            session.spec.max_rate, session.optiq.assumed, session.business
        )
        self.queues = False  # the Logon asked for it

    def takes_by_shape(self, frame: bytes, received_ns: int) -> bool:
        """False if nothing has been done with the frame."""
        session = self._session
        found = self._shapes.order_in(frame, received_ns, session.now_ns)
        if found is None:
            return False
        if not self.throttle.admits(received_ns - session.read_stepped_ns):
            self._hold_back(frame, session.codec.decode(frame), received_ns)
            return True
        session.next_in = found[0] + 1
        try:
            session.router.send(found[1])
        except RejectionError as error:
            self._reject(session.codec.decode(frame), echo_in(found[1].memo), error)
        return True

    def take(self, frame: bytes, message: Message, received_ns: int) -> None:
        if self.throttle.admits(received_ns - self._session.read_stepped_ns):
            self._count(message.fields.get("clMsgSeqNum"))
            self._pass_on(frame, message, received_ns, 0)
        else:
            self._hold_back(frame, message, received_ns)

    def _hold_back(self, frame: bytes, message: Message, received_ns: int) -> None:
        throttle, number = self.throttle, message.fields.get("clMsgSeqNum")
        if not self.queues:
            text = f"Over the limit of {throttle.max_rate} requests a second"
            self._turn_back(message, self._errors.throttled, text)
        elif not throttle.queue(Waiting(frame, message, received_ns, number)):
            self._turn_back(message, self._errors.queue_full, "The throttle's queue is full")

    def release(self) -> None:
        """Pass on those of the queue whose turn has come."""
        session = self._session
        for each in self.throttle.due(session.steady_ns):
            self._count(each.last_number, in_turn=True)
            if session.take(each.frame):
                self._pass_on(each.frame, each.message, each.received_ns, QUEUED)
        self._record_count()

    def refuse_queue(self) -> None:
        for each in self.throttle.take_all():
            self._turn_back(each.message, self._errors.throttled, "The session is ending")
            self._count(each.last_number)
        self._record_count()

    def refuse_unread(self, frame: bytes, error: RejectionError) -> None:
        """One of the schema's messages, of which only the head can be trusted."""
        session = self._session
        template = session.codec.header(frame).template_id
        if "clMsgSeqNum" in session.codec.by_id[template].block.places:
            self._count(_number_in(frame))
        session.emit(MessageRefused(error.reason, error.text))
        code = code_for(self._errors, error)
        session.reports.write.reject(code, None, Echo(template=template), (), {})

    def refuse_unknown(self, frame: bytes, template: int) -> None:
        """Nothing says that it has a clMsgSeqNum, so it does not count."""
        text = f"The schema has no message {template}"
        self._session.emit(MessageRefused(Reason.UNSUPPORTED, text))
        self._technical_reject(_number_in(frame), template, self._errors.unknown_message)

    def _pass_on(self, frame: bytes, message: Message, received_ns: int, qualifiers: int) -> None:
        session = self._session
        echo = self._requests.echo(message, received_ns, qualifiers)
        try:
            command = self._requests.command(message, echo)
            session.router.send(command)
        except RejectionError as error:
            self._reject(message, echo, error)
            return
        if isinstance(command, NewOrder) and not qualifiers:
            self._shapes.learn(frame, command, echo, session.optiq.by_symbol[command.terms.symbol])

    def _reject(self, message: Message, echo: Echo, error: RejectionError) -> None:
        session = self._session
        get = message.fields.get
        about = {name: get(name) for name in ("orderID", "symbolIndex", "eMM")}
        if session.codec.value_name("Reject", "eMM", about["eMM"]) is None:
            about["eMM"] = None
        memo = memo_of(echo, get("clientIdentificationShortcode"))
        session.emit(MessageRefused(error.reason, error.text))
        session.reports.write.reject(code_for(self._errors, error), None, echo, memo, about)

    def _turn_back(self, message: Message, code: int, text: str) -> None:
        number = message.fields.get("clMsgSeqNum")
        self._count(number)
        self._session.emit(MessageRefused(Reason.LIMIT, text))
        self._technical_reject(number, self._session.codec.id_of(message.name), code)

    def _technical_reject(self, number: int | None, template: int, code: int) -> None:
        self._session.say(
            "TechnicalReject",
            oEGOUTToMember=self._session.now_ns,
            rejectedClientMessageSequenceNumber=number,
            errorCode=code,
            rejectedMessageID=template,
        )

    def _count(self, number: int | None, *, in_turn: bool = False) -> None:
        if number is None:
            return
        if self.throttle.waiting and not in_turn:
            self.throttle.waiting[-1].last_number = number
        else:
            self._session.next_in = number + 1

    def _record_count(self) -> None:
        if self._session.next_in != self._session.state.next_in:
            self._session.emit(InboundAdvanced(self._session.next_in))


def _number_in(frame: bytes) -> int | None:
    """Every request begins with its clMsgSeqNum."""
    place = frame[HEAD.size : HEAD.size + _NUMBER_BYTES]
    number = int.from_bytes(place, "little")
    return number if len(place) == _NUMBER_BYTES and number != _NULL_NUMBER else None
