"""How each kind of request is rejected, whether by the session or by the unit: as 8, 9 or r."""

from collections.abc import Callable
from typing import Self

from simvenue.actors.session.ccg import codes
from simvenue.actors.session.fix.executions import status_code
from simvenue.actors.session.fix.refused import refusal_of_command, refusal_of_message
from simvenue.actors.specs import SessionSpec
from simvenue.codecs.commands import Command, MassCancel, Refusal
from simvenue.codecs.fix.decoder import Message
from simvenue.codecs.fix.encoder import fields
from simvenue.codecs.fix.timestamps import format_timestamp
from simvenue.codecs.market import Memo, Order, Reason
from simvenue.codecs.value import Value

_NO_ORDER = "NONE"
_NEW, _STATUS = "03"  # ExecTransType (20)
_REJECTED = "8"  # OrdStatus (39), and ExecType (150)
_MASS_CANCEL_REASONS = {Reason.UNSUPPORTED: 0, Reason.UNKNOWN_INSTRUMENT: 1}
_OTHER = 99
_CHANGE_ECHO = ("66=", "76=", "109=")  # of the fields in a memo, those that a 9 has


class Excerpt(Value, frozen=True):
    """What a reject says of its request."""

    type: str
    client_id: str
    memo: Memo
    original_id: str = ""
    symbol: str = ""
    side: str = ""
    quantity: int | str = ""
    terms: str = ""  # encoded
    as_status: bool = False

    @classmethod
    def of_refusal(cls, refusal: Refusal, memo: Memo) -> Self:
        named = (refusal.original_id, refusal.symbol, refusal.side, refusal.quantity)
        return cls(refusal.type, refusal.request_id, memo, *named, refusal.terms, refusal.resent)

    @classmethod
    def of_message(cls, message: Message, memo: Memo) -> Self:
        return cls.of_refusal(refusal_of_message(message, Reason.MALFORMED, ""), memo)

    @classmethod
    def of_command(cls, command: Command) -> Self:
        if isinstance(command, MassCancel):
            return cls("q", command.request_id, command.memo)
        if refusal := refusal_of_command(command, Reason.MALFORMED, ""):
            return cls.of_refusal(refusal, command.memo)
        raise TypeError(f"no FIX message becomes a {type(command).__name__}")


class Rejects:
    def __init__(
        self, spec: SessionSpec, send: Callable[[str, str], None], sent_count: Callable[[], int]
    ) -> None:
        self._spec, self._send, self._sent_count = spec, send, sent_count

    def reject(
        self, excerpt: Excerpt, reason: Reason, text: str, order: Order | None, at_ns: int
    ) -> None:
        route, echo = excerpt.memo or ("", "")
        tail = fields((11, excerpt.client_id), (60, format_timestamp(at_ns)), (58, text))
        if self._spec.fix.euronext_tags:
            tail += fields((9955, codes.REJECT_CODES[reason].error_code))
        if excerpt.type in "FG":
            echo = "".join(f"{f}\x01" for f in echo.split("\x01") if f.startswith(_CHANGE_ECHO))
            self._send("9", route + _of_change(excerpt, reason, order) + tail + echo)
        elif excerpt.type == "q":
            why = _MASS_CANCEL_REASONS.get(reason, _OTHER)
            body = fields((37, _NO_ORDER), (531, 0), (532, why), (533, 0))
            self._send("r", route + body + tail + echo)
        else:
            self._send("8", route + self._of_order(excerpt, reason) + tail + echo)

    def next_exec_id(self) -> str:
        return f"R{self._sent_count()}.{self._spec.name}"

    def _of_order(self, excerpt: Excerpt, reason: Reason) -> str:
        asked_status = excerpt.type == "H" or excerpt.as_status
        return excerpt.terms + fields(
            (37, _NO_ORDER),
            (17, "0" if asked_status else self.next_exec_id()),
            (20, _STATUS if asked_status else _NEW),
            (150, _REJECTED),
            (39, _REJECTED),
            (103, codes.REJECT_CODES[reason].order),
            (55, excerpt.symbol),
            (54, excerpt.side),
            (38, excerpt.quantity),
            *((tag, 0) for tag in (32, 31, 151, 14, 6)),
        )


def _of_change(excerpt: Excerpt, reason: Reason, order: Order | None) -> str:
    return fields(
        (37, order.id if order else _NO_ORDER),
        (41, excerpt.original_id),
        (39, status_code(order) if order else _REJECTED),
        (1, order and order.terms.labels.account),
        (434, 1 if excerpt.type == "F" else 2),
        (102, codes.REJECT_CODES[reason].cancel),
    )
