"""An order that is entered twice, under a fresh id or under the same one.

Optiq accepts both. The second does no harm if the first is gone before it could trade, by cancel on
disconnect or by a fail-over.
"""

from collections import deque
from dataclasses import dataclass
from itertools import islice

from simvenue.codecs.events.session import NumbersReset
from simvenue.codecs.instants import MILLISECOND_NS, SECOND_NS
from simvenue.codecs.optiq.values import AckType, KillReason
from simvenue.ops.audit.casebook import Casebook
from simvenue.ops.audit.doubles import Doubles
from simvenue.ops.audit.fixed.message import Message
from simvenue.ops.audit.judge import Judge
from simvenue.ops.audit.line import Line
from simvenue.ops.audit.optiq.voiding import Synchronizations
from simvenue.ops.audit.orders import Request
from simvenue.ops.audit.transcript import Entry

_OF_THE_SENDING = ("clMsgSeqNum", "sendingTime", "clientOrderID")
_LATE_NS = 250 * MILLISECOND_NS  # an Ack that a member may have stopped waiting for
_SKEW_NS = 60 * SECOND_NS  # within which a sendingTime is a real one, and no constant
_MOST_KEPT = 64
_MOST_SEARCHED = 256


@dataclass(slots=True, eq=False)
class _Entered:
    request: Request
    number: int  # its clMsgSeqNum
    sending_ns: int
    line: Line
    ack: Message | None = None
    traded: bool = False
    told_at_once: bool = False  # its answer was written on the connection that it came by


class Entries(Judge[Message]):
    def __init__(self, book: Casebook) -> None:
        super().__init__(book)
        self._doubles, self._synchronizations = Doubles(book), Synchronizations()
        self._copies: deque[tuple[_Entered, _Entered]] = deque(maxlen=_MOST_KEPT)  # under one id
        self._ids_tell = True  # the member has repeated none but in a copy
        self._forget()

    def _forget(self) -> None:
        self._latest: dict[str, _Entered] = {}  # by clientOrderID
        self._awaited: dict[str, deque[_Entered]] = {}  # likewise: those that have no answer yet
        self._accepted: dict[tuple[str, str], _Entered] = {}  # by symbol index and orderID
        self._answers: dict[int, _Entered] = {}  # by the number of an answer yet to be written

    def on_note(self, line: Line | None, note: Entry) -> None:
        if isinstance(note.event, NumbersReset):
            self._forget()

    def on_in(self, line: Line, message: Message) -> None:
        if message.name != "NewOrder":
            return
        book, client_id = self.book, message.text("clientOrderID")
        book.counts["orders"] += 1
        content = message.content(*_OF_THE_SENDING)
        request = Request(message.entry, client_id, None, content, is_new_order=True)
        entered = _Entered(
            request, message.whole("clMsgSeqNum"), message.whole("sendingTime"), line
        )
        first = self._latest.get(client_id)
        if first and _is_copy(first, entered):
            self._copies.append((first, entered))
        else:
            self._doubles.on_order(request)
            if first and first.request.accepted:
                self._ids_tell = False
                summary = f"Two orders had the clientOrderID {client_id}."
                book.charge("client-order-id-repeated", summary, first.request.entry, request.entry)
        book.keep(self._latest, client_id, entered, "requests")
        if not message.entry.fate:
            waiting = self._awaited.get(client_id) or deque(maxlen=_MOST_KEPT)
            waiting.append(entered)
            book.keep(self._awaited, client_id, waiting, "requests")

    def on_made(self, message: Message) -> None:
        key = message.text("symbolIndex"), message.text("orderID")
        is_ack = message.name == "Ack" and message.whole("ackType") == AckType.NEW
        if is_ack or message.name == "Reject":
            self._answer(message, key)
        elif message.name == "TechnicalReject":
            self._turn_back(message)
        elif entered := self._accepted.get(key):
            entered.traded |= message.name == "Fill"
            if message.whole("killReason") == KillReason.DISCONNECTION and not entered.traded:
                entered.request.accepted = False
        elif message.decoded and (voiding := self._synchronizations.take(message.decoded)):
            for each in self._accepted.values():
                if each.ack and voiding.covers(each.ack.fields):
                    each.request.accepted = False

    def on_out(self, line: Line, message: Message) -> None:
        if entered := self._answers.pop(message.whole("msgSeqNum"), None):
            entered.request.answered, entered.told_at_once = True, line is entered.line
            self._doubles.on_answered(entered.request, message.entry.at_ns)

    def on_end(self, line: Line, end: Entry) -> None:
        self._doubles.on_disconnection()

    def conclude(self, draft: Casebook) -> None:
        self._doubles.conclude(draft)
        for first, copy in self._copies:
            if first.request.accepted and copy.request.accepted:
                state = "already arrived" if _is_replay(first, copy) else "not been acknowledged"
                summary = (
                    f"The order {first.request.id!a} had {state}, and the member entered it"
                    " again. Optiq does not check a clientOrderID, so the venue accepted both."
                )
                rule = "order-sent-again" if self._ids_tell else "possible-double-order"
                draft.charge(rule, summary, first.request.entry, copy.request.entry)

    def _answer(self, answer: Message, key: tuple[str, str]) -> None:
        if waiting := self._awaited.get(answer.text("clientOrderID")):
            entered = waiting.popleft()
            self._stop_awaiting(entered)
            self.book.keep(self._answers, answer.whole("msgSeqNum"), entered, "requests")
            if answer.name == "Ack":
                entered.ack, entered.request.accepted = answer, True
                self.book.keep(self._accepted, key, entered, "requests")

    def _turn_back(self, reject: Message) -> None:
        number = reject.whole("rejectedClientMessageSequenceNumber")
        recent = islice(reversed(self._awaited.values()), _MOST_SEARCHED)
        if entered := next((e for each in recent for e in each if e.number == number), None):
            self._awaited[entered.request.id].remove(entered)
            self._stop_awaiting(entered)
            entered.request.answered = entered.told_at_once = True

    def _stop_awaiting(self, entered: _Entered) -> None:
        if not self._awaited[entered.request.id]:
            del self._awaited[entered.request.id]


def _is_copy(first: _Entered, second: _Entered) -> bool:
    is_alike = first.request.content == second.request.content
    return is_alike and (_is_in_doubt(first, second.line) or _is_replay(first, second))


def _is_replay(first: _Entered, second: _Entered) -> bool:
    """A later connection has brought the very same message, which only a store can have kept."""
    return (
        first.line is not second.line
        and (first.number, first.sending_ns) == (second.number, second.sending_ns)
        and abs(first.sending_ns - first.request.entry.at_ns) < _SKEW_NS
    )


def _is_in_doubt(first: _Entered, line: Line) -> bool:
    if first.line is not line:
        return not first.told_at_once
    return not first.request.answered and line.heard.at_ns - first.request.entry.at_ns >= _LATE_NS
