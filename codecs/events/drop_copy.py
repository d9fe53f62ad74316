"""What a session tells its member's drop copy sessions. The trading units tell them the rest."""

from simvenue.codecs.commands import Refusal
from simvenue.codecs.instants import Instant
from simvenue.codecs.market import Memo, Order
from simvenue.codecs.value import Event


class RejectCopied(Event, frozen=True):
    """A FIX session has rejected a new order."""

    session: str
    exec_id: str
    refusal: Refusal
    memo: Memo
    order: Order | None  # the one whose client id was used again
    at_ns: Instant
