"""A cancel or a replace of an order that the member has been told is gone."""

from collections.abc import Callable
from dataclasses import dataclass

from simvenue.codecs.events.session import NumbersReset
from simvenue.codecs.optiq.values import AckType
from simvenue.ops.audit.casebook import Casebook
from simvenue.ops.audit.fixed.message import Message
from simvenue.ops.audit.judge import Judge
from simvenue.ops.audit.line import Line, Mark
from simvenue.ops.audit.optiq.voiding import Synchronizations, Voiding
from simvenue.ops.audit.transcript import Entry

_Key = tuple[str, str]  # a symbol index, and an orderID or a clientOrderID


@dataclass(slots=True)
class _Order:
    ack: Message
    end: Message | None = None  # its Kill, its last Fill, or the SynchronizationTime that voids it
    told: tuple[Line, Mark] | None = None  # of its end


class Changes(Judge[Message]):
    """It is a finding only once the venue has rejected it, as an id may name another order."""

    def __init__(self, book: Casebook, knows: Callable[[Line, Mark], bool]) -> None:
        super().__init__(book)
        self._knows, self._synchronizations = knows, Synchronizations()
        self._by_order_id: dict[_Key, _Order] = {}
        self._by_client_id: dict[_Key, _Order | None] = {}  # None if it has been used twice
        self._ended: dict[int, list[_Order]] = {}  # by the number of a message yet to be written
        self._suspects: dict[str, tuple[str, str, list[Entry]]] = {}  # by the request's id
        self._any_ended = self._any_voided = False
        self._logon: Mark | None = None  # with the last number that it says the member has

    def on_note(self, line: Line | None, note: Entry) -> None:
        if isinstance(note.event, NumbersReset):
            self._by_order_id, self._by_client_id, self._ended, self._suspects = {}, {}, {}, {}

    def on_logon(self, line: Line, logon: Message) -> None:
        """It may first resend what it had asked before, so its time runs from the LogonAck."""
        self._logon = line.mark(logon.entry, logon.whole("lastMsgSeqNum"))._replace(serial=1)

    def on_made(self, message: Message) -> None:
        order = self._by_order_id.get(_key(message, "orderID"))
        is_last_fill = message.name == "Fill" and not message.whole("leavesQty")
        if message.name == "Ack" and message.whole("ackType") == AckType.NEW:
            self._enter(message)
        elif order and (message.name == "Kill" or is_last_fill):
            self._end([order], message)
        elif message.decoded and (voiding := self._synchronizations.take(message.decoded)):
            self._void(voiding, message)
        suspect = self._suspects.pop(message.text("clientOrderID"), None)
        if suspect and message.name == "Reject":
            rule, summary, proof = suspect
            self.book.charge(rule, summary, *proof, message.entry)

    def on_out(self, line: Line, message: Message) -> None:
        for order in self._ended.pop(message.whole("msgSeqNum"), ()):
            if order.end and order.end.whole("msgSeqNum") == message.whole("msgSeqNum"):
                order.told = line, line.mark(message.entry)

    def on_in(self, line: Line, message: Message) -> None:
        if message.name not in ("CancelRequest", "CancelReplace"):
            return
        self._suspects.pop(message.text("clientOrderID"), None)
        self.book.exercise(*["request-on-finished-order"] * self._any_ended)
        self.book.exercise(*["synchronization-ignored"] * self._any_voided)
        if "orderID" in message.fields:
            order = self._by_order_id.get(_key(message, "orderID"))
        else:
            order = self._by_client_id.get(_key(message, "origClientOrderID"))
        if not (order and order.end and order.told) or message.entry.fate:
            return
        mark = order.told[1] if order.told[0] is line else None
        if self._logon and order.end.whole("msgSeqNum") <= self._logon.number:
            mark = self._logon
        if mark and self._knows(line, mark):
            rule, news = "request-on-finished-order", "that the order was finished"
            if order.end.name == "SynchronizationTime":
                rule, news = "synchronization-ignored", "that a fail-over had undone the order"
            summary = (
                f"The member tried to change the order {order.ack.text('clientOrderID')!a} well"
                f" after it had been told {news}."
            )
            logon = [mark.entry] * (mark is self._logon)
            suspect = rule, summary, [order.ack.entry, order.end.entry, *logon, message.entry]
            self.book.keep(self._suspects, message.text("clientOrderID"), suspect, "requests")

    def _enter(self, ack: Message) -> None:
        order, client_id = _Order(ack), _key(ack, "clientOrderID")
        self.book.keep(self._by_order_id, _key(ack, "orderID"), order, "requests")
        named = None if client_id in self._by_client_id else order
        self.book.keep(self._by_client_id, client_id, named, "requests")

    def _end(self, orders: list[_Order], message: Message) -> None:
        for order in orders:
            order.end, order.told = message, None
        self.book.keep(self._ended, message.whole("msgSeqNum"), orders, "requests")
        self._any_ended |= bool(orders)

    def _void(self, voiding: Voiding, message: Message) -> None:
        """An order whose Ack is void never was, and one whose end is void is back."""
        never_were = []
        for order in self._by_order_id.values():
            if voiding.covers(order.ack.fields):
                never_were.append(order)
            elif order.end and voiding.covers(order.end.fields):
                order.end = order.told = None
        self._end(never_were, message)
        self._any_voided |= bool(never_were)


def _key(message: Message, field: str) -> _Key:
    return message.text("symbolIndex"), message.text(field)
