"""What an order may ask of a lit book beyond its type and validity."""

from simvenue.codecs.contracts import SelfMatch
from simvenue.codecs.value import Value


class Conditions(Value, frozen=True):
    """An order that asks for none of them has no `Conditions` at all."""

    post_only: bool = False
    all_or_none: bool = False
    self_match: SelfMatch | None = None  # which order goes, if this one meets its member's own
    self_match_id: str = ""  # if given, only the member's orders with the same id count as its own
