"""The config's keys, types and ranges. The defaults of its tables are in default.toml."""

from datetime import time
from decimal import Decimal
from enum import StrEnum
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Annotated, Literal

import msgspec
from msgspec import Meta

from simvenue.actors.specs import Engine, Remainder, Reset
from simvenue.codecs.events.supervisor import Kind
from simvenue.codecs.market import UNIT_NUMBERS, Phase
from simvenue.codecs.symbols import SYMBOL_PATTERN
from simvenue.ops.config.meff_schema import Meff, Port, Table, Three
from simvenue.ops.protocols import OWN_TABLES, PROTOCOLS

NAME_PATTERN = r"\A[A-Za-z0-9][A-Za-z0-9_.-]{0,31}\Z"
CLOCK_PATTERN = r"\A([01]?[0-9]|2[0-3]):[0-5][0-9](:[0-5][0-9])?\Z"
COMP_ID_PATTERN = r"\A[!-~]([ -~]{0,126}[!-~])?\Z"

CompId = Annotated[str, Meta(pattern=COMP_ID_PATTERN)]
Name = Annotated[str, Meta(pattern=NAME_PATTERN)]
Symbol = Annotated[str, Meta(pattern=SYMBOL_PATTERN)]
Lot = int | Decimal
Count = Annotated[int, Meta(ge=1, le=10**9)]
Seconds = Annotated[float, Meta(gt=0, le=10**9)]
Weekday = Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"]

DEFAULT_PORTS = {each.endpoint: each.port for each in PROTOCOLS.values() if each.port}
if TYPE_CHECKING:
    ProtocolName = str
    Ports = Table
    OwnTables = Table
else:
    ProtocolName = StrEnum("Protocol", {name: str(name) for name in PROTOCOLS})
    _KEYS = {f"port_{at}": name for at, name in enumerate(("http", *DEFAULT_PORTS))}
    Ports = msgspec.defstruct("Ports", [(f, Port) for f in _KEYS], bases=(Table,), rename=_KEYS)
    _OWN = [(name, resolve_name(table.schema)) for name, table in OWN_TABLES.items()]
    OwnTables = msgspec.defstruct("OwnTables", _OWN, bases=(Table,), kw_only=True)


class Listen(Table):
    host: Annotated[str, Meta(min_length=1)]


class Store(Table):
    sync: bool
    max_size_mb: Count
    snapshot_every_events: Count
    keep_days: Count
    keep_mb: Count
    keep_owed_days: Count = 7


class Chaos(Table):
    enabled: bool
    seed: Annotated[int, Meta(ge=0, le=2**63 - 1)]
    mean_interval_s: Annotated[float, Meta(ge=0.01, le=10**6)]
    kinds: Annotated[list[Kind], Meta(min_length=1)]
    actors: list[str]


class Flow(Table):
    enabled: bool
    seed: Annotated[int, Meta(ge=0, le=2**63 - 1)]
    symbols: list[Symbol]
    rate: Annotated[float, Meta(ge=0.01, le=20)]


class Limits(Table):
    max_frame_bytes: Annotated[int, Meta(ge=512, le=2**20)]
    logon_timeout_s: Seconds
    max_waiting_connections: Count
    slow_reader_s: Seconds
    max_clock_skew_s: Seconds
    max_live_orders: Count
    remembered_orders: Annotated[int, Meta(ge=2, le=10**9)]


class Fix(Table):
    comp_id: Name


class Step(Table):
    at: Annotated[str, Meta(pattern=CLOCK_PATTERN)]
    phase: Phase

    @property
    def time(self) -> time:
        hour, minute, second = map(int, f"{self.at}:0".split(":")[:3])
        return time(hour, minute, second)


class Timetable(Table):
    steps: Annotated[list[Step], Meta(min_length=2)]
    weekdays: Annotated[list[Weekday], Meta(min_length=1)] = msgspec.field(
        default_factory=lambda: ["mon", "tue", "wed", "thu", "fri"]
    )


class Unit(Table):
    name: Name
    number: Annotated[int, Meta(ge=1, lt=UNIT_NUMBERS)] | None = None
    market: Name = "RM"
    timetable: str | None = None
    engine: Engine = Engine.LIT
    execution_wait_ms: Annotated[int, Meta(ge=1, le=999_999)] | None = None
    market_remainder: Remainder | None = None


class Instrument(Table):
    symbol: Symbol
    unit: str
    tick: Decimal
    reference_price: Decimal
    lot: Lot = 1
    collar_percent: Decimal = Decimal(10)
    group: Name = "00"
    provider: Name | None = None
    lit_symbol: Symbol | None = None
    dutch_fund: bool = False
    currency: Three = "EUR"
    security_id: Symbol | None = None


class InstrumentDefaults(Table):
    unit: str | None = None
    tick: Decimal | None = None
    reference_price: Decimal | None = None
    lot: Lot | None = None
    collar_percent: Decimal | None = None
    group: Name | None = None
    currency: Three | None = None
    named_by: Literal["symbol", "isin"] = "symbol"


class Listing(Table):
    unknown_symbols: Annotated[int, Meta(ge=0, le=10_000)]
    tick: Decimal
    lot: Decimal
    collar_percent: Decimal
    default_price: Decimal
    unit: str | None = None


class Session(Table):
    name: Name
    protocol: ProtocolName = ProtocolName(next(iter(PROTOCOLS)))
    member: Name | None = None
    ports: tuple[Port, Port] | None = None
    heartbeat_s: Annotated[float, Meta(ge=0.1, le=86_400)] | None = None
    password: str = ""
    cancel_on_disconnect: bool | list[str] = False
    reset: Reset = Reset.NEVER
    max_rate: Annotated[int, Meta(ge=0, le=10**6)] = 0
    begin_string: Literal["FIX.4.2", "FIX.4.4", "FIXT.1.1"] | None = None
    euronext_tags: bool = True
    markets: list[str] | None = None
    routes_for: list[Name] = msgspec.field(default_factory=list)
    sender_comp_id: CompId | None = None
    target_comp_id: CompId | None = None
    username: str | None = None
    dictionary: str | None = None
    transport_dictionary: str | None = None
    drop_copy: bool | list[Name] = False
    self_trade_prevention: (
        Literal["none", "cancel-newest", "cancel-oldest", "cancel-both"] | None
    ) = None
    echo_custom_tags: bool | None = None
    port: Port | None = None
    sender_sub_id: CompId | None = None
    sender_location_id: CompId | None = None
    target_sub_id: CompId | None = None
    target_location_id: CompId | None = None

    @property
    def endpoint(self) -> str:
        shared = PROTOCOLS[self.protocol].endpoint_of(self.name)
        return f"{shared}/{self.port}" if self.port else shared


class Document(OwnTables):
    timezone: str
    listen: Listen
    ports: Ports
    store: Store
    chaos: Chaos
    flow: Flow
    limits: Limits
    listing: Listing
    fix: Fix
    timetables: dict[str, Timetable]
    units: Annotated[list[Unit], Meta(min_length=1)]
    instruments: list[Instrument]
    sessions: list[Session]
    meff: Meff
    layouts: str | None = None
    instrument_defaults: InstrumentDefaults = msgspec.field(default_factory=InstrumentDefaults)
    more_instruments: list[Instrument] = msgspec.field(default_factory=list)
    more_sessions: list[Session] = msgspec.field(default_factory=list)
