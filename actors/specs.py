"""What a venue is made of. The config is read into these; they never enter the journal."""

import hmac
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import time
from enum import StrEnum
from functools import cached_property
from typing import TYPE_CHECKING, Any
from zoneinfo import ZoneInfo

from simvenue.actors.meff_specs import Product, Profile, TraderSpec
from simvenue.actors.rules import SWEEP_DELAY_NS as SWEEP_DELAY_NS
from simvenue.actors.rules import Rules
from simvenue.codecs.contracts import Hours
from simvenue.codecs.discretion import Discretion, Secrets
from simvenue.codecs.events.session import Path
from simvenue.codecs.events.supervisor import Kind
from simvenue.codecs.faults.frames import Frames
from simvenue.codecs.fix.layouts import Version
from simvenue.codecs.fixed.catalog import Catalogs
from simvenue.codecs.framing import Framer
from simvenue.codecs.instants import SECOND_NS
from simvenue.codecs.market import Instrument, Phase

if TYPE_CHECKING:
    from simvenue.actors.logons import LogonReader

SUPERVISOR = "supervisor"


def persist_file_of(session: str) -> str:
    return f"{session}.persist"


class Reset(StrEnum):
    """When a session's sequence numbers start again, without the member's asking."""

    NEVER = "never"
    LOGON = "logon"
    DAY = "day"


class Protocol(StrEnum):
    """Those that an exchange's rules single out. Any other is known only by its name."""

    FIX = "fix"
    STANDARD_FIX = "standard-fix"
    MMTP = "mmtp"
    MEFF_FIX = "meff-fix"
    MEFF_MD = "meff-md"
    MEFF_BINARY = "meff-binary"


class Engine(StrEnum):
    LIT = "lit"
    MIDPOINT = "midpoint"
    WARRANTS = "warrants"
    TCS = "tcs"
    DERIVATIVES = "derivatives"


class Remainder(StrEnum):
    """What becomes of the part of a market order that finds nothing to trade with."""

    WAIT = "wait"
    CANCEL = "cancel"


@dataclass(frozen=True)
class Limits:
    max_frame_bytes: int
    logon_timeout_ns: int
    max_waiting_connections: int
    slow_reader_ns: int
    max_clock_skew_ns: int
    max_live_orders: int
    remembered_orders: int
    snapshot_every_events: int


@dataclass(frozen=True)
class Retention:
    days: int  # business days, of which today is one
    size_bytes: int
    owed_days: int = 7  # for which reports wait for a member that is away, if that is longer


@dataclass(frozen=True)
class Chaos:
    seed: int
    mean_interval_ns: int
    victims: tuple[str, ...]


@dataclass(frozen=True)
class Timetable:
    weekdays: frozenset[int]  # Monday is 0
    steps: tuple[tuple[time, Phase], ...]  # in order; the last one closes
    zone: ZoneInfo | None = None  # if not the venue's


@dataclass(frozen=True)
class Listing:
    """How a unit lists the symbols that the config does not name."""

    most: int
    template: Instrument  # its reference price holds until an order has a price
    plain_template: Instrument  # for a protocol without fractional quantities or fine prices


@dataclass(frozen=True)
class UnitSpec:
    name: str
    number: int
    market: str
    instruments: tuple[Instrument, ...]
    timetable: Timetable | None
    engine: Engine = Engine.LIT
    execution_wait_ns: int = SECOND_NS  # for a warrant's provider
    products: tuple[Product, ...] = ()  # a derivatives unit lists its own instruments
    hours: tuple[tuple[Hours, Timetable], ...] = ()
    market_remainder: Remainder = Remainder.CANCEL
    listing: Listing | None = None

    @property
    def timetables(self) -> dict[str, Timetable | None]:
        """By the hours that its contracts keep. Blank for a unit of any other engine."""
        if self.engine is not Engine.DERIVATIVES:
            return {"": self.timetable}
        return {hours: dict(self.hours).get(hours) for hours in Hours}


@dataclass(frozen=True)
class FixSpec:
    begin_string: str  # blank if the member's logon chooses
    venue_comp_id: str
    euronext_tags: bool
    member_comp_id: str
    drop_copy: tuple[str, ...] = ()  # the members whose reports it is sent
    self_trade_prevention: str = "none"  # for an order that does not say
    echo_custom_tags: bool = True
    username: str = ""  # that a logon must give
    dictionary: Version | None = None  # the member's own
    routing: tuple[tuple[int, str], ...] = ()  # the sub and location ids that a logon must give


@dataclass(frozen=True)
class ProtocolSpec:
    """The actors' part of a protocol's descriptor, which says what each field is."""

    framer: Callable[[int], Framer]
    logon_reader: Callable[["VenueSpec", "ListenerSpec"], "LogonReader"]
    secrets: Callable[[Catalogs], Secrets]
    session: Callable[["VenueSpec", str, Any], Any]
    frames: Callable[[Catalogs], Frames]


@dataclass(frozen=True)
class ListenerSpec:
    """One port. An MMTP subscriber's endpoint has two, and so has each of MEFF's."""

    endpoint: str
    protocol: str
    path: Path | None = None
    place: str = ""  # primary or secondary

    @property
    def name(self) -> str:
        return "/".join(filter(None, (self.endpoint, self.path, self.place)))


@dataclass(frozen=True)
class SessionSpec:
    name: str
    member: str
    gateway: str
    protocol: str
    endpoint: str
    password: str = field(repr=False)
    cancel_on_disconnect: frozenset[str]  # markets
    reset: Reset
    max_rate: int
    heartbeat_ns: int  # where the protocol does not let the member choose
    fix: FixSpec
    markets: frozenset[str]
    routes_for: tuple[str, ...] = ()  # a service bureau's other members
    trader: TraderSpec | None = None  # at MEFF
    second_gateway: str = ""
    ids_go_on: bool = False  # from day to day, though each day has only its own messages
    rules: Rules = field(default_factory=Rules)
    own: object = None  # what only its protocol reads
    only_units: frozenset[str] | None = None  # if it does not reach all those of its markets

    def reaches(self, unit: UnitSpec) -> bool:
        listed = self.only_units is None or unit.name in self.only_units
        return listed and unit.market in self.markets

    @property
    def user(self) -> str:
        return self.member + self.trader.code if self.trader else self.fix.member_comp_id

    @property
    def members(self) -> tuple[str, ...]:
        return self.member, *self.routes_for

    def accepts(self, password: str) -> bool:
        """The password as a codec gives it, in Latin-1. A session without one accepts any."""
        given = password.encode("latin-1")
        return not self.password or hmac.compare_digest(given, self.password.encode())

    @property
    def persist_file(self) -> str:
        return persist_file_of(self.name)


@dataclass(frozen=True)
class GatewaySpec:
    """Nodes that stand in for each other on the same ports. The first is preferred."""

    name: str
    nodes: tuple[str, ...]
    listeners: tuple[str, ...]
    units: tuple[str, ...]  # that it has links to


@dataclass(frozen=True)
class VenueSpec:
    zone: ZoneInfo
    limits: Limits
    catalogs: Catalogs = field(compare=False)
    protocols: dict[str, ProtocolSpec]  # those of its listeners
    listeners: dict[str, ListenerSpec]
    gateways: dict[str, GatewaySpec]
    sessions: dict[str, SessionSpec]
    units: dict[str, UnitSpec]
    profiles: dict[str, Profile]  # of MEFF's members
    retention: Retention
    chaos: Chaos | None = None
    former_units: tuple[str, ...] = ()  # of earlier configs, which may still owe reports
    own: dict[str, object] = field(default_factory=dict)  # from each protocol's own table
    feeds: dict[str, object] = field(default_factory=dict)  # each public feed's spec, by its actor

    @cached_property
    def kinds(self) -> dict[str, Kind]:
        """Every supervised actor, by name."""
        return (
            dict.fromkeys(self.gateway_of, Kind.GATEWAY)
            | dict.fromkeys(self.sessions, Kind.SESSION)
            | {session.persist_file: Kind.PERSIST_FILE for session in self.sessions.values()}
            | dict.fromkeys(self.units, Kind.TRADING_UNIT)
            | dict.fromkeys(self.feeds, Kind.MARKET_DATA)
        )

    @cached_property
    def gateway_of(self) -> dict[str, GatewaySpec]:
        return {node: gateway for gateway in self.gateways.values() for node in gateway.nodes}

    @cached_property
    def unit_of(self) -> dict[str, UnitSpec]:
        """By symbol."""
        return {each.symbol: unit for unit in self.units.values() for each in unit.instruments}

    @cached_property
    def listing_unit(self) -> UnitSpec | None:
        return next((unit for unit in self.units.values() if unit.listing), None)

    def unit_for(self, symbol: str) -> UnitSpec | None:
        """The one that has the symbol, or may have listed it at its first order."""
        return self.unit_of.get(symbol) or self.listing_unit

    @cached_property
    def discretion(self) -> Discretion:
        names: list[str] = []
        for each in self.sessions.values():
            names += each.user, each.member, each.fix.member_comp_id, each.fix.venue_comp_id
            names += each.fix.begin_string, each.trader.code if each.trader else each.name
        return Discretion(names, (each.password for each in self.sessions.values()))

    def subscribers(self, unit: UnitSpec) -> list[SessionSpec]:
        return [session for session in self.sessions.values() if session.reaches(unit)]

    def units_of(self, session: SessionSpec) -> list[UnitSpec]:
        return [unit for unit in self.units.values() if session.reaches(unit)]

    def linked_units(self, session: SessionSpec) -> list[UnitSpec]:
        """With those that it subscribed to under an earlier config, which may owe it reports."""
        return [self.units[name] for name in self.gateways[session.gateway].units]

    def lit_units(self, dark: UnitSpec) -> tuple[str, ...]:
        """Those whose midpoints the unit needs."""
        followed = (each.lit_symbol for each in dark.instruments if each.lit_symbol)
        return tuple(dict.fromkeys(self.unit_of[symbol].name for symbol in followed))

    def dark_units(self, lit: UnitSpec) -> dict[str, list[str]]:
        """By the symbol of the unit's that they follow."""
        followers: dict[str, list[str]] = {}
        for dark in self.units.values():
            for symbol in dict.fromkeys(each.lit_symbol for each in dark.instruments):
                if self.unit_of.get(symbol) is lit:
                    followers.setdefault(symbol, []).append(dark.name)
        return followers

    def sessions_behind(self, gateway: str) -> list[SessionSpec]:
        return [s for s in self.sessions.values() if gateway in (s.gateway, s.second_gateway)]

    def swept_units(self, session: SessionSpec) -> tuple[str, ...]:
        """The units on which cancel on disconnect covers the session."""
        with_orders = (unit for unit in self.units_of(session) if unit.engine is not Engine.TCS)
        return tuple(
            each.name for each in with_orders if each.market in session.cancel_on_disconnect
        )
