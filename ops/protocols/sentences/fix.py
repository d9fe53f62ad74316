"""Sentences for every version and dialect of FIX."""

import re

from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.codecs.fixed.catalog import Catalogs
from simvenue.ops.protocols.messages import WireMessage
from simvenue.ops.protocols.sentences.phrases import (
    MOST_CHARACTERS,
    amount,
    because,
    fill,
    order,
    words,
)

_SIDES = {"1": "buy", "2": "sell", "5": "sell short", "6": "sell short"}
_OUTCOMES = {  # by ExecType
    "0": "accepted",
    "3": "done for the day",
    "4": "cancelled",
    "5": "replaced",
    "6": "cancel pending",
    "9": "suspended",
    "A": "order pending",
    "C": "expired",
    "D": "restated",
    "E": "replace pending",
    "I": "status",
    "L": "triggered",
}
_AS_EXEC_TYPE = {"1": "H", "2": "G", "3": "I"}  # FIX 4.2 says these in ExecTransType


class _Values(dict[int | None, str]):
    """The first value of each tag, or blank."""

    def __missing__(self, _: int | None) -> str:
        return ""


def sentence(_: Catalogs, message: WireMessage) -> str:
    of = _Values({each.tag: str(each.value)[:MOST_CHARACTERS] for each in reversed(message.fields)})
    said = _of_the_session(of) or _of_orders(of) or _of_any(message.name, of)
    if of[Tag.PossDupFlag] == "Y" and of[Tag.MsgType] != MsgType.SequenceReset:
        said += " (possible duplicate)"
    elif of[Tag.PossResend] == "Y":
        said += " (possible resend)"
    return because(said, of[Tag.Text])


def _of_the_session(of: _Values) -> str:
    match of[Tag.MsgType]:
        case MsgType.Logon if of[Tag.ResetSeqNumFlag] == "Y":
            return "logon, with the numbers reset"
        case MsgType.ResendRequest:
            end = "on" if of[Tag.EndSeqNo] == "0" else f"to {of[Tag.EndSeqNo]}"
            return f"resend request from {of[Tag.BeginSeqNo]} {end}"
        case MsgType.SequenceReset:
            kind = "gap fill" if of[Tag.GapFillFlag] == "Y" else "hard reset"
            return f"{kind}, next number {of[Tag.NewSeqNo]}"
        case MsgType.Reject | MsgType.BusinessMessageReject:
            return words("message", of[Tag.RefSeqNum], "rejected")
    return ""


def _of_orders(of: _Values) -> str:
    match of[Tag.MsgType]:
        case MsgType.NewOrderSingle:
            return words("order to", _terms(of))
        case MsgType.OrderCancelReplaceRequest:
            return words("replace", of[Tag.OrigClOrdID] or of[Tag.OrderID], "with", _terms(of))
        case MsgType.OrderCancelRequest:
            return words("cancel", of[Tag.OrigClOrdID] or of[Tag.OrderID])
        case MsgType.OrderCancelReject:
            return "replace rejected" if of[Tag.CxlRejResponseTo] == "2" else "cancel rejected"
        case MsgType.ExecutionReport:
            return _report(of)
    return ""


def _report(of: _Values) -> str:
    kind = _AS_EXEC_TYPE.get(of[Tag.ExecTransType], of[Tag.ExecType])
    traded = of[Tag.LastQty], of[Tag.LastPx]
    match kind:
        case "1" | "2" | "F":
            return fill(*traded, of[Tag.LeavesQty])
        case "G":
            return words("fill corrected to", amount(*traded))
        case "H":
            return words("bust", amount(*traded))
        case "8":
            return "order rejected"
    return because(_OUTCOMES[kind], _terms(of)) if kind in _OUTCOMES else ""


def _terms(of: _Values) -> str:
    side, symbol = _SIDES.get(of[Tag.Side], "trade"), of[Tag.Symbol] or of[Tag.SecurityID]
    return order(side, of[Tag.OrderQty], symbol, of[Tag.Price], of[Tag.StopPx])


def _of_any(name: str, of: _Values) -> str:
    if name[:MOST_CHARACTERS] == of[Tag.MsgType]:
        return f"message of type {of[Tag.MsgType]}" if name else "message without a type"
    plain = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower()
    return words(plain, of[Tag.Symbol] and f"for {of[Tag.Symbol]}")
