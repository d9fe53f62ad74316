"""Writes market data as the member's dictionary has it, and knows which of it has gone stale."""

from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

from simvenue.actors.session.standard.codes import NO_SYMBOL
from simvenue.actors.session.standard.instruments import NAMING_TAGS, Instruments
from simvenue.codecs.fix.layouts import Slot, Version
from simvenue.codecs.fix.standard.releases import Release
from simvenue.codecs.fix.standard.tables import stock
from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.codecs.market import Instrument

if TYPE_CHECKING:
    from simvenue.actors.session.standard.dialect import StandardDialect

# By tag. A list is a group's entries, and a tuple is codes of which the first that is listed goes.
Body = dict[int, object]
_Places = dict[int, tuple[int, "_Places"]]  # of each tag, with those of a group's members

_ECHOED = NAMING_TAGS | {Tag.Symbol, Tag.IDSource, Tag.MaturityDay, Tag.SecurityExchange}
_PUBLISHED = frozenset(
    {
        MsgType.MarketDataSnapshotFullRefresh,
        MsgType.MarketDataIncrementalRefresh,
        MsgType.MarketDataRequestReject,
        MsgType.SecurityList,
        MsgType.SecurityListUpdateReport,
        MsgType.SecurityDefinition,
        MsgType.SecurityStatus,
        MsgType.TradingSessionStatus,
    }
)
_ISIN, _EXCHANGE_SYMBOL = "4", "8"  # IDSource
_ISIN_LENGTH = 12


class Entries(NamedTuple):
    """A group's entries, already encoded."""

    number: int
    text: str


class Publisher:
    def __init__(self, dialect: "StandardDialect") -> None:
        self._dialect = dialect
        self.symbol_in = Instruments(dialect.layer.router.instruments).symbol_in
        self._began: tuple[int | None, int, int] | None = None  # connection, series, first number

    def has(self, kind: str) -> bool:
        return kind in self._dialect.sent.layouts

    def send(self, kind: str, route: str, body: Body) -> None:
        """Fields go in the dictionary's order, and those that it does not have are left out."""
        dialect, state = self._dialect, self._dialect.layer.state
        if self._began is None or self._began[:2] != (state.connection, state.series):
            self._began = state.connection, state.series, dialect.numbering.next_out
        version = self.version(kind)
        rest = route + _encode(version, _places_in(version, kind), body)
        dialect.layer.outbox.published_bytes += len(rest)
        dialect.send(kind, rest)

    def entry(self, kind: str, group: int, body: Body) -> str:
        """One entry of a group, which `send` then takes as it is."""
        return entry_in(self.version(kind), kind, group, body)

    def is_stale(self, kind: str, number: int) -> bool:
        """Market data is sent again only on the connection that asked for it."""
        if kind not in _PUBLISHED:
            return False
        state, began = self._dialect.layer.state, self._began
        return began is None or began[:2] != (state.connection, state.series) or number < began[2]

    def naming(self, symbol: str, given: Mapping[int, str] | None = None) -> Body:
        """The instrument as the request named it, or else as the venue does."""
        if given:
            return {Tag.Symbol: symbol, **given}
        instrument = self._dialect.layer.router.instruments.get(symbol)
        return naming_of(instrument) if instrument else {Tag.Symbol: symbol}

    def version(self, kind: str) -> Version:
        dialect = self._dialect
        return dialect.sent if self.has(kind) else stock(max(dialect.release, Release.FIX44))


def entry_in(version: Version, kind: str, group: int, body: Body) -> str:
    return _encode(version, _places_in(version, kind)[group][1], body)


def naming_in(fields: Mapping[int, str]) -> dict[int, str]:
    return {tag: fields[tag] for tag in _ECHOED if fields.get(tag, NO_SYMBOL) != NO_SYMBOL}


def naming_of(instrument: Instrument) -> Body:
    name = instrument.security_id
    is_isin = len(name) == _ISIN_LENGTH and name[:2].isalpha() and name.isalnum()
    source = name and (_ISIN if is_isin else _EXCHANGE_SYMBOL)
    return {Tag.Symbol: instrument.symbol, Tag.SecurityID: name, Tag.IDSource: source}


@lru_cache(maxsize=256)
def _places_in(version: Version, kind: str) -> _Places:
    return _places(version.layouts[kind].slots.values())


def _places(slots: Iterable[Slot]) -> _Places:
    return {slot.tag: (place, _places(slot.members)) for place, slot in enumerate(slots)}


def _encode(version: Version, places: _Places, body: Body) -> str:
    parts: list[str] = []
    for tag in sorted(body.keys() & places, key=lambda tag: places[tag][0]):
        value, listed = body[tag], version.fields[tag].values
        if isinstance(value, Entries):
            parts += (f"{tag}={value.number}\x01", value.text)
            continue
        if isinstance(value, list):
            entries = (e if type(e) is str else _encode(version, places[tag][1], e) for e in value)
            parts += (f"{tag}={len(value)}\x01", *entries)
            continue
        for choice in value if isinstance(value, tuple) else (value,):
            if choice not in (None, "") and (not listed or str(choice) in listed):
                parts.append(f"{tag}={choice}\x01")
                break
    return "".join(parts)
