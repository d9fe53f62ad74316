"""How each kind of request is rejected, whether by the session or by the unit: as 8, 9 or r."""

from collections.abc import Callable
from typing import Self

from simvenue.actors.session.fix import ccg_codes as codes
from simvenue.actors.session.fix.executions import status_code
from simvenue.actors.specs import SessionSpec
from simvenue.codecs.commands import (
    AskStatus,
    CancelOrder,
    Command,
    MassCancel,
    ModifyOrder,
    NewOrder,
    RefuseChange,
)
from simvenue.codecs.fix.decoder import Message
from simvenue.codecs.fix.encoder import fields
from simvenue.codecs.fix.timestamps import format_timestamp
from simvenue.codecs.market import Memo, Order, Reason, Side
from simvenue.codecs.value import Value

_NO_ORDER = "NONE"
_NEW, _STATUS = "03"  # ExecTransType (20)
_OPEN, _REJECTED = "08"  # OrdStatus (39), and ExecType (150)
_MASS_CANCEL_REASONS = {Reason.UNSUPPORTED: 0, Reason.UNKNOWN_INSTRUMENT: 1}
_OTHER = 99


class Excerpt(Value, frozen=True):
    """What a reject says of its request."""

    type: str
    client_id: str
    memo: Memo
    original_id: str = ""
    symbol: str = ""
    side: str = ""
    quantity: int | str = ""

    @classmethod
    def of_message(cls, message: Message, memo: Memo) -> Self:
        client_id, *more = (message.fields.get(tag, "") for tag in (11, 41, 55, 54, 38))
        return cls(message.type, client_id, memo, *more)

    @classmethod
    def of_command(cls, command: Command) -> Self:
        match command:
            case NewOrder(terms=terms):
                side = codes.SIDE_CODES[terms.side]
                return cls(
                    "D", command.request_id, command.memo, "", terms.symbol, side, terms.quantity
                )
            case AskStatus(target=target):
                side = codes.SIDE_CODES[target.side or Side.BUY]
                return cls("H", target.client_id, command.memo, "", target.symbol, side)
            case CancelOrder():
                return cls("F", command.request_id, command.memo, command.target.client_id)
            case ModifyOrder():
                return cls("G", command.request_id, command.memo, command.target.client_id)
            case RefuseChange():
                kind = "G" if command.modifies else "F"
                return cls(kind, command.request_id, command.memo, command.target.client_id)
            case MassCancel():
                return cls("q", command.request_id, command.memo)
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
            self._send("9", route + _of_change(excerpt, reason, order) + tail)
        elif excerpt.type == "q":
            why = _MASS_CANCEL_REASONS.get(reason, _OTHER)
            body = fields((37, _NO_ORDER), (531, 0), (532, why), (533, 0))
            self._send("r", route + body + tail + echo)
        else:
            self._send("8", route + self._of_order(excerpt, reason) + tail + echo)

    def _of_order(self, excerpt: Excerpt, reason: Reason) -> str:
        asked_status = excerpt.type == "H"
        return fields(
            (37, _NO_ORDER),
            (17, "0" if asked_status else f"R{self._sent_count()}.{self._spec.name}"),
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
    # With the unit out of reach, the safe guess is that the order lives.
    guess = _OPEN if reason is Reason.UNAVAILABLE else _REJECTED
    return fields(
        (37, order.id if order else _NO_ORDER),
        (41, excerpt.original_id),
        (39, status_code(order) if order else guess),
        (434, 1 if excerpt.type == "F" else 2),
        (102, codes.REJECT_CODES[reason].cancel),
    )
