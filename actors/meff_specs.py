"""What the MEFF side of a venue is made of."""

from dataclasses import dataclass
from datetime import time
from enum import StrEnum
from zoneinfo import ZoneInfo

from simvenue.codecs.contracts import Capacity, ContractKind, Hours

MADRID = ZoneInfo("Europe/Madrid")


class Cycle(StrEnum):
    """When a product's contracts expire."""

    MONTHLY = "monthly"  # the third Friday
    QUARTERLY = "quarterly"
    YEARLY = "yearly"
    BOND = "bond"  # two working days before the quarter's delivery on the 10th
    MONTH_END = "month-end"
    NEVER = "never"


@dataclass(frozen=True)
class Product:
    name: str
    kind: ContractKind
    underlying: str
    group: str
    tick: int
    reference_price: int  # an option's is its underlying's
    collar_bp: int
    multiplier: float
    cash_settled: bool
    hours: Hours
    cycle: Cycle
    expiries: int
    strike_step: int
    spreads: bool
    flexible: bool


@dataclass(frozen=True)
class Profile:
    """What a member may do."""

    clearer: str  # itself, if it is a clearing member
    capacities: frozenset[Capacity]
    dea: bool
    algorithmic: bool
    liquidity_provision: bool
    retail: bool
    complete_records: bool
    xrolling_clients: tuple[str, ...]


@dataclass(frozen=True)
class TraderSpec:
    code: str
    privileged: bool
    trades: bool
    manages_filters: bool
    mass_cancel_response: bool
    needs_taic: bool
    logon_hours: tuple[time, time] | None  # in Madrid; the first may be on the day before
