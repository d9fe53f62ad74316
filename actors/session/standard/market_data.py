"""The standard gateway's market data."""

from typing import TYPE_CHECKING

from simvenue.codecs.fix.decoder import Message
from simvenue.codecs.value import Event

if TYPE_CHECKING:
    from simvenue.actors.session.standard.dialect import StandardDialect


class MarketData:
    TYPES = frozenset[str]()

    def __init__(self, dialect: "StandardDialect") -> None:
        self._dialect = dialect

    def take(self, message: Message, received_ns: int) -> None:
        """A valid message of one of its types."""

    def report(self, event: Event, at_ns: int) -> bool:
        """Whether the event was market data."""
        return False
