"""Where an exchange's rules for a session's orders differ from those of the CCG."""

from dataclasses import dataclass

from simvenue.codecs.instants import SECOND_NS

# Cancel on disconnect acts this long after a disconnection, unless the member is back.
SWEEP_DELAY_NS = SECOND_NS


@dataclass(frozen=True, slots=True)
class Rules:
    unique_ids: bool = True  # or else several of its orders may have one client id
    any_scale: bool = False  # it can carry fractional quantities and fine prices
    # An order that breaches a collar at once, or has no price to take, is accepted and then ended.
    acknowledges_first: bool = False
    told_when_called: bool = False  # of an order that joins the book for its auction
    sweep_delay_ns: int = SWEEP_DELAY_NS
    swept_when_unit_fails: bool = True
    # It is told of a unit's fail-over, and its member takes back what that makes void.
    synchronized: bool = False
