"""What a seed switches on, and how often it has each thing happen."""

from collections.abc import Collection
from dataclasses import dataclass
from enum import StrEnum
from random import Random

from simvenue.actors.specs import Protocol
from simvenue.ops.protocols import PROTOCOLS


class Feature(StrEnum):
    MEFF = "meff"
    OPTIQ = "optiq"
    # What the members send, besides limit orders and cancels
    REPLACES = "replaces"
    MASS_CANCELS = "mass-cancels"
    MARKET_ORDERS = "market-orders"
    STOPS = "stops"
    ICEBERGS = "icebergs"
    MINIMUMS = "minimums"
    CONDITIONS = "conditions"
    FRACTIONS = "fractions"
    LISTING = "listing"
    QUOTES = "quotes"
    MARKET_DATA = "market-data"
    MDG = "mdg"
    DROP_COPY = "drop-copy"
    # What the operator does to the market
    AUCTIONS = "auctions"
    HALTS = "halts"
    BUSTS = "busts"
    FILTERS = "filters"
    BLOCKS = "blocks"
    # What breaks
    KILLS = "kills"
    CRASHES = "crashes"
    HANG_UPS = "hang-ups"
    LINKS = "links"
    LAGS = "lags"
    FAIL_OVERS = "fail-overs"
    LOST_TAILS = "lost-tails"
    ROLLS = "rolls"
    PRUNING = "pruning"
    ABSENCES = "absences"
    CONFIG_EDITS = "config-edits"
    DISK = "disk"
    WIRE_FAULTS = "wire-faults"
    BUSINESS_FAULTS = "business-faults"
    AUDIT = "audit"


# Of the seeds that have a feature. A run's cost goes by the number of its sessions.
_PROTOCOL_SHARE = 0.4
_SHARES: dict[str, float] = dict.fromkeys(Feature, 0.6)
_SHARES |= {Protocol.STANDARD_FIX: 0.65, Feature.MEFF: _PROTOCOL_SHARE, Feature.AUDIT: 0.2}
_SHARES |= dict.fromkeys((Feature.KILLS, Feature.CRASHES, Feature.ROLLS, Feature.HANG_UPS), 0.85)
_SHARES |= {Feature.ABSENCES: 0.2, Feature.OPTIQ: _PROTOCOL_SHARE}
_OF_OPTIQ = (Feature.FAIL_OVERS, Feature.LOST_TAILS, Feature.MDG)
_RATES = (0.3, 1, 1, 2.5)


def features() -> list[str]:
    """Each protocol is one too, but for the CCG's FIX, whose members are in every run."""
    own = (e.name for e in PROTOCOLS.values() if e.member.chaos and not e.configured_elsewhere)
    return [*(str(name) for name in own if name != Protocol.FIX), *map(str, Feature)]


@dataclass(frozen=True)
class Plan:
    seed: int
    rounds: tuple[int, ...]  # each is a burst of requests, and then a fault
    drawn_rates: dict[str, float]  # of the seed's features, against their usual frequency
    without: frozenset[str] = frozenset()  # those of them that are left out all the same

    def has(self, feature: str) -> bool:
        return feature in self.drawn_rates and feature not in self.without

    @property
    def drops_reports(self) -> bool:
        return self.has(Feature.ABSENCES) and self.has(Feature.PRUNING)

    @property
    def has_listener(self) -> bool:
        return self.has(Feature.MDG) and self.has(Feature.OPTIQ)

    def rate(self, feature: str) -> float:
        return self.drawn_rates[feature] if self.has(feature) else 0


def draw_plan(
    seed: int, fault_count: int, without: Collection[str] = (), only: Collection[int] = ()
) -> Plan:
    """Each feature has a draw of its own, so that a new feature changes no other."""
    rates = {}
    for name in features():
        random = Random(f"{name} {seed}")
        if random.random() < _SHARES.get(name, _PROTOCOL_SHARE):
            rates[name] = random.choice(_RATES)
    if Feature.OPTIQ not in rates:  # or its faults would take rounds from the others
        rates = {name: rate for name, rate in rates.items() if name not in _OF_OPTIQ}
    rounds = (each for each in range(1, fault_count + 1) if each in only or not only)
    return Plan(seed, tuple(rounds), rates, frozenset(without))
