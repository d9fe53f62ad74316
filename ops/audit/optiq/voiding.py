"""Which of the venue's earlier messages a SynchronizationTime makes void."""

from collections.abc import Mapping
from typing import NamedTuple

from simvenue.ops.protocols.messages import WireMessage

Values = Mapping[str, str | int]


class Voiding(NamedTuple):
    instruments: frozenset[str]  # by symbol index
    after_ns: int

    def covers(self, earlier: Values) -> bool:
        at_ns = int(earlier.get("bookIn") or earlier.get("tradeTime") or 0)
        return at_ns > self.after_ns and str(earlier.get("symbolIndex")) in self.instruments


class Synchronizations:
    """It is given each message that the venue makes."""

    def __init__(self) -> None:
        self._instruments: dict[str | int, set[str]] = {}  # by resynchronizationID

    def take(self, message: WireMessage) -> Voiding | None:
        if message.name == "InstrumentSynchronizationList":
            listed = (str(each.value) for each in message.fields if each.name == "symbolIndex")
            self._instruments.setdefault(message.get("resynchronizationID"), set()).update(listed)
        elif message.name == "SynchronizationTime":
            instruments = self._instruments.get(message.get("resynchronizationID"), ())
            return Voiding(frozenset(instruments), int(message.get("lastBookInTime") or 0))
        return None
