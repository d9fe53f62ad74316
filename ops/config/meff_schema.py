"""The keys, types and ranges of the config's `[meff]` tables."""

from decimal import Decimal
from typing import Annotated, Literal

import msgspec
from msgspec import Meta

from simvenue.actors.meff_specs import Cycle
from simvenue.codecs.contracts import Capacity, Hours
from simvenue.codecs.market import UNIT_NUMBERS

CODE_PATTERNS = {
    "two": r"\A[A-Z0-9]{2}\Z",
    "three": r"\A[A-Z0-9]{3}\Z",
    "four": r"\A[A-Z0-9]{4}\Z",
    "one to eight": r"\A[A-Z0-9]{1,8}\Z",
}
Two = Annotated[str, Meta(pattern=CODE_PATTERNS["two"])]
Three = Annotated[str, Meta(pattern=CODE_PATTERNS["three"])]
Four = Annotated[str, Meta(pattern=CODE_PATTERNS["four"])]
Short = Annotated[str, Meta(pattern=CODE_PATTERNS["one to eight"])]
Port = Annotated[int, Meta(ge=1, le=65535)]
Rate = Annotated[int, Meta(ge=0, le=10**6)]


class Table(msgspec.Struct, forbid_unknown_fields=True):
    pass


class Market(Table):
    code: Two
    number: Annotated[int, Meta(ge=1, lt=UNIT_NUMBERS)]
    fix_ports: tuple[Port, Port]
    md_ports: tuple[Port, Port] | None = None
    binary_ports: tuple[Port, Port] | None = None


class Member(Table):
    code: Four
    clearer: str | None = None
    capacities: list[Capacity] = msgspec.field(default_factory=lambda: list(Capacity))
    dea: bool = True
    algorithmic: bool = True
    liquidity_provision: bool = True
    retail: bool = True
    complete_records: bool = False
    xrolling_clients: list[str] = msgspec.field(default_factory=list)


class Trader(Table):
    member: str
    code: Three
    password: Annotated[str, Meta(min_length=1)]
    markets: list[str] | None = None  # None is all
    privileged: bool = False
    trades: bool = True
    manages_filters: bool = True
    max_rate: Rate | None = None
    mass_cancel_response: bool = True


class Product(Table):
    name: Short
    group: Two
    tick: Decimal
    reference_price: Decimal
    market: str = "M3"
    kind: Literal["future", "option", "xrolling"] = "future"
    underlying: Short | None = None
    multiplier: Annotated[float, Meta(gt=0, le=10**6)] = 1
    delivery: Literal["cash", "physical"] = "cash"
    hours: Hours = Hours.NORMAL
    cycle: Cycle = Cycle.MONTHLY
    expiries: Annotated[int, Meta(ge=1, le=9)] = 2
    strike_step: Decimal | None = None
    collar_percent: Decimal = Decimal(10)
    spreads: bool = False
    flexible: bool = False


class Meff(Table):
    timetable: bool
    needs_taic: bool
    max_rate: Rate
    heartbeat_s: Annotated[int, Meta(ge=1, le=255)]
    markets: list[Market]
    members: list[Member]
    traders: list[Trader]
    products: list[Product]
