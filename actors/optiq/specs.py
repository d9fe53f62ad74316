"""What the Optiq side of a venue is made of. The config's `[optiq]` table is read into these."""

from dataclasses import dataclass, field, replace
from functools import cached_property

from simvenue.actors.optiq.assumptions import Assumptions
from simvenue.actors.optiq.ids import derived_index
from simvenue.actors.specs import SessionSpec, VenueSpec
from simvenue.codecs.market import Instrument
from simvenue.codecs.scales import PLAIN, Scale

OPTIQ = "optiq"  # the protocol, and its table in the config
EXCHANGE_ID = "EURONEXT"
USUAL_DECIMALS = 4  # of a price
CENTRAL_BOOK = 1  # the only EMM that is served


@dataclass(frozen=True)
class Listed:
    """An instrument as Optiq knows it. A quantity is the same on the wire and in the book."""

    index: int
    instrument: Instrument
    unit: str
    partition: int
    price_decimals: int
    price_factor: int  # a price on the wire, times this, is the price in the book

    @property
    def quantity_decimals(self) -> int:
        return self.instrument.scale.quantity_decimals

    @cached_property
    def max_price(self) -> int:
        return self.instrument.scale.max_price


@dataclass(frozen=True)
class Partition:
    id: int
    segment: str
    units: tuple[str, ...]  # whose instruments are at home here

    @property
    def gateway(self) -> str:
        return f"optiq-{self.id}"

    @property
    def nodes(self) -> tuple[str, str]:
        return f"{self.gateway}-a", f"{self.gateway}-b"

    @property
    def endpoint(self) -> str:
        return f"optiq-oeg/{self.id}"


@dataclass(frozen=True)
class Login:
    """A session's pair of logical access and partition."""

    access: int
    partition: int
    segment: str
    enabled: bool

    @property
    def session(self) -> str:
        return f"OPTIQ{self.access}.{self.partition}"


@dataclass(frozen=True)
class OptiqSpec:
    partitions: dict[int, Partition]
    by_symbol: dict[str, Listed]
    assumed: Assumptions
    indexes: dict[str, int] = field(default_factory=dict)  # all that the config gives, by symbol

    def listed(self, symbol: str, scale: Scale | None = None) -> Listed:
        """For a report, which may be about an instrument that only an earlier config had."""
        found = self.by_symbol.get(symbol)
        if found is not None and scale in (found.instrument.scale, None):
            return found
        scale = scale or PLAIN
        if found is None:
            index = self.indexes.get(symbol, derived_index(symbol))
            found = Listed(index, Instrument(symbol, "", 1, 1, 1, 0), "", 0, USUAL_DECIMALS, 1)
        return replace(
            found, price_factor=10 ** max(scale.price_decimals - found.price_decimals, 0)
        )

    @cached_property
    def by_index(self) -> dict[int, Listed]:
        return {each.index: each for each in self.by_symbol.values()}

    @cached_property
    def segments(self) -> dict[str, dict[int, Listed]]:
        """The instruments that a session of each segment reaches, by symbol index."""
        found: dict[str, dict[int, Listed]] = {p.segment: {} for p in self.partitions.values()}
        for each in self.by_symbol.values():
            found[self.partitions[each.partition].segment][each.index] = each
        return found


def optiq_of(venue: VenueSpec) -> OptiqSpec:
    """It has no partitions if the config has no Optiq."""
    spec = venue.own[OPTIQ]
    assert isinstance(spec, OptiqSpec)
    return spec


def login_of(session: SessionSpec) -> Login:
    assert isinstance(session.own, Login), f"{session.name} is no session of Optiq"
    return session.own
