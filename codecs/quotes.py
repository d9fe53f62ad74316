"""Quotes, and what else a liquidity provider says and hears. A quote's sides are orders."""

from enum import StrEnum, auto

from simvenue.codecs.contracts import ClientData
from simvenue.codecs.instants import Instant
from simvenue.codecs.market import NO_LABELS, Labels, Memo, Order, Side
from simvenue.codecs.prices import Price
from simvenue.codecs.value import Event, Value


class QuoteSide(Value, frozen=True):
    price: Price
    quantity: int


class QuoteEntry(Value, frozen=True):
    """It replaces the last one whole. With neither side, it cancels that."""

    symbol: str
    bid: QuoteSide | None
    ask: QuoteSide | None

    def sides(self) -> list[tuple[Side, QuoteSide | None]]:
        return [(Side.BUY, self.bid), (Side.SELL, self.ask)]


class EnterQuotes(Event, frozen=True):
    """All of the entries, or none."""

    session: str
    request_id: str
    memo: Memo
    member: str
    entries: tuple[QuoteEntry, ...]
    cancel_on_disconnect: bool
    key: str = "1"  # a session has one quote for each instrument and key
    labels: Labels = NO_LABELS
    client_data: ClientData | None = None
    keeps_quantities: bool = False  # only the prices change

    @property
    def symbol(self) -> str:
        return self.entries[0].symbol


class QuoteChange(Value, frozen=True):
    before: Order | None  # live
    after: Order | None  # live, or just withdrawn


class Quoted(Event, frozen=True):
    """The news of the order events just before it, which go to nobody."""

    session: str
    request_id: str
    memo: Memo
    symbol: str
    bid: QuoteChange
    ask: QuoteChange


class SetOneSide(Event, frozen=True):
    session: str
    memo: Memo
    member: str
    symbol: str
    side: Side | None  # the only one that the provider will quote; None for both


class OneSideSet(Event, frozen=True):
    command: SetOneSide


class ChangeReference(Event, frozen=True):
    session: str
    memo: Memo
    member: str
    symbol: str
    price: Price


class ReferenceChanged(Event, frozen=True):
    command: ChangeReference


class ExecutionRequested(Event, frozen=True):
    """Orders wait until the provider quotes again, or until this market time."""

    symbol: str
    until_ns: Instant
    wait_ms: int


class WaitEnded(Event, frozen=True):
    symbol: str


class Lack(StrEnum):
    """Why a provider is asked for a quote."""

    CANCELLED = auto()
    TRADED = auto()
    ORDER = auto()  # one came, and there is no quote
    OPERATOR = auto()


class QuoteAsked(Event, frozen=True):
    symbol: str
    lack: Lack
