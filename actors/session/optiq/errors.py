"""Why a request is refused, as an errorCode. A Reject has no text, so the log alone shows that."""

from simvenue.actors.optiq.assumptions import ErrorCodes
from simvenue.codecs.market import Reason, RejectionError

_NAMES = {Reason.TOO_LATE: "unknown_order", Reason.NO_LIQUIDITY: "phase"}


class FieldError(RejectionError):
    """Its code says more than its reason does. `name` is one of ErrorCodes."""

    def __init__(self, name: str, text: str) -> None:
        super().__init__(Reason.MALFORMED, text)
        self.name = name


def missing(field: str) -> FieldError:
    return FieldError("missing_field", f"{field} is required")


def unsupported(what: str) -> RejectionError:
    return RejectionError(Reason.UNSUPPORTED, f"{what} is not supported")


def code_for(codes: ErrorCodes, cause: Reason | RejectionError) -> int:
    if isinstance(cause, FieldError):
        name = cause.name
    else:
        reason = cause.reason if isinstance(cause, RejectionError) else cause
        name = _NAMES.get(reason, reason.value)
    return getattr(codes, name, codes.other)
