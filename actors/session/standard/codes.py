"""How the market's words are spelled in each version of standard FIX."""

from functools import cache

from simvenue.actors.session.fix import codes, executions
from simvenue.codecs.fix.encoder import fields
from simvenue.codecs.fix.standard.releases import Release
from simvenue.codecs.fix.tags import Tag
from simvenue.codecs.market import SELL, Reason

SIDES = codes.SIDES | dict.fromkeys("56", SELL)  # a short sale, and an exempt one
NO_SYMBOL, NO_SIDE = "[N/A]", "7"  # the standard's words for them
TRIGGERED = "L"  # an ExecType of FIX 5.0

_TRADE = "F"
_EXEC_TYPES = {codes.BUST: "H", codes.CORRECT: "G", codes.STATUS: "I"}  # by ExecTransType

# Of each reason's codes, the first that the member's dictionary lists is sent.
ORDER_REASONS = {
    Reason.UNKNOWN_INSTRUMENT: "1",
    Reason.PHASE: "2",
    Reason.LIMIT: "3",
    Reason.TOO_LATE: "4",
    Reason.UNKNOWN_ORDER: "5",
    Reason.DUPLICATE: "6",
    Reason.UNSUPPORTED: "11",
    Reason.QUANTITY: "13",
    Reason.COLLAR: "16",
}
OTHER_ORDER_REASONS = ("99", "0")
CHANGE_REASONS = {
    Reason.TOO_LATE: "0",
    Reason.UNKNOWN_ORDER: "1",
    Reason.UNKNOWN_INSTRUMENT: "1",
    Reason.DUPLICATE: "6",
    Reason.COLLAR: "8",
}
OTHER_CHANGE_REASONS = ("99", "2")
MASS_CANCEL_REASONS = {Reason.UNSUPPORTED: "0", Reason.UNKNOWN_INSTRUMENT: "1"}


@cache
def state_fields(release: Release, action: str, exec_type: str, status: str) -> str:
    """ExecType and OrdStatus, from the three codes of FIX 4.2."""
    if release is Release.FIX42:
        return fields(
            (Tag.ExecTransType, action), (Tag.ExecType, exec_type), (Tag.OrdStatus, status)
        )
    traded = exec_type in (executions.PARTLY_FILLED, executions.FILLED)
    exec_type = _EXEC_TYPES.get(action, _TRADE if traded else exec_type)
    status = executions.NEW if status == executions.REPLACED else status
    return fields((Tag.ExecType, exec_type), (Tag.OrdStatus, status))
