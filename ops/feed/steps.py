"""What a row of a file asks of the venue."""

from collections import Counter
from collections.abc import Iterator
from typing import Literal, NamedTuple, Protocol

from simvenue.codecs.market import Side

MAX_FILE_BYTES = 16 * 2**30


class Step(NamedTuple):
    """`reduce` takes the quantity off an order, and `trim` leaves it at most that much open."""

    do: Literal["enter", "modify", "reduce", "trim", "cancel", "trade", "halt", "resume"]
    name: str = ""  # the file's, for an order
    side: Side | None = None
    quantity: int | None = None
    price: int | None = None
    validity: str = "day"


class Event(NamedTuple):
    line: int
    time_s: float
    steps: list[Step]


class Script(Protocol):
    """One reading of a file. It raises UserError at the first row that is wrong."""

    counts: Counter[str]  # for the summary
    needs_continuous: bool

    def __iter__(self) -> Iterator[Event]: ...

    def notes(self) -> list[str]:
        """What the reading skipped or assumed."""
