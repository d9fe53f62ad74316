"""How the market's words are spelled in the CCG's FIX."""

from simvenue.codecs.market import Phase, Reason
from simvenue.codecs.value import Value

# TradSesStatus and ClassStatus
PHASE_CODES = {
    Phase.CONTINUOUS: (2, "COCO"),
    Phase.CLOSED: (3, "CLSD"),
    Phase.OPENING_CALL: (4, "COCA"),
    Phase.CLOSING_CALL: (5, "CLCA"),
}
HALTED_CODES = (1, "HALT")


class RejectCodes(Value, frozen=True):
    error_code: int  # These numbers are simvenue's own.
    order: int = 0  # OrdRejReason
    cancel: int = 2  # CxlRejReason


REJECT_CODES = {
    Reason.UNKNOWN_INSTRUMENT: RejectCodes(90001, order=1, cancel=1),
    Reason.UNKNOWN_ORDER: RejectCodes(90002, order=5, cancel=1),
    Reason.TOO_LATE: RejectCodes(90003, order=4, cancel=0),
    Reason.DUPLICATE: RejectCodes(90004, order=6),
    Reason.PRICE: RejectCodes(90005),
    Reason.QUANTITY: RejectCodes(90006),
    Reason.VALIDITY: RejectCodes(90007),
    Reason.COLLAR: RejectCodes(90008),
    Reason.PHASE: RejectCodes(90009, order=2),
    Reason.NO_LIQUIDITY: RejectCodes(90010),
    Reason.MISMATCH: RejectCodes(90011),
    Reason.UNSUPPORTED: RejectCodes(90012),
    Reason.LIMIT: RejectCodes(90013, order=3),
    Reason.UNAVAILABLE: RejectCodes(90014),
    Reason.SET_ASIDE: RejectCodes(90015),
    Reason.PERMISSION: RejectCodes(90017),
    Reason.ONE_SIDE: RejectCodes(90018),
    Reason.OTHER: RejectCodes(90020),
}
