"""What the venue tells a member, in no protocol's words."""

from enum import Enum, auto
from typing import Any, NamedTuple


class Kind(Enum):
    LOGGED_ON = auto()
    LOGGED_OUT = auto()  # or refused, if it was not yet logged on
    HEARTBEAT = auto()  # that answers a test request
    NOTICE = auto()  # of dropped or pruned messages
    ACCEPTED = auto()
    REJECTED = auto()
    CHANGED = auto()
    FILLED = auto()
    BUSTED = auto()
    ENDED = auto()
    QUOTED = auto()  # one side of a quote
    MASS_CANCEL = auto()  # `quantity` counts its orders, and is negative as it begins
    REPEAT = auto()  # of a message that has come before, perhaps under another id
    EARLY = auto()  # it stands behind a gap, and will come again
    GAP = auto()  # a message is missing, and only a new logon will bring it
    UNEXPECTED = auto()  # by a member that only sends sound orders and cancels
    OTHER = auto()
    LOST = auto()  # the request never reached the venue
    UNDONE = auto()  # a fail-over has voided messages about the order, and `open` is what is left


class Report(NamedTuple):
    kind: Kind
    client_id: str = ""  # of the request that it answers
    original_id: str = ""  # of the order, if that request was a cancel
    order_id: str = ""  # the venue's
    symbol: str = ""
    side: str = ""
    open: int | None = None  # if the message says
    trade: int = 0
    quantity: int = 0
    price: int = 0
    text: str = ""
    message: Any = None  # as decoded, where it may say more than the rest does
