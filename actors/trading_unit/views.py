"""A book as the operator sees it."""

from itertools import islice

from simvenue.actors.trading_unit.auction import Crossing, crossing
from simvenue.actors.trading_unit.book import CALL_PHASES, Book
from simvenue.actors.trading_unit.ladder import Level
from simvenue.actors.trading_unit.state import UnitState
from simvenue.codecs.market import Instrument, Phase, Side
from simvenue.codecs.prices import Price
from simvenue.codecs.value import Internal, Value


class BookView(Value, frozen=True):
    symbol: str
    unit: str
    phase: Phase
    halted: bool
    reference_price: Price
    low_price: Price | None
    high_price: Price | None
    last_price: Price | None
    indicative: Crossing | None
    bids: tuple[Level, ...]
    asks: tuple[Level, ...]
    midpoint_price: Price | None  # at which a dark book crosses
    one_side: Side | None
    waiting: int  # orders, for a warrant's provider
    instrument: Internal[Instrument]


def view_book(unit: str, state: UnitState, book: Book, depth: int) -> BookView:
    has_auction = book.phase in CALL_PHASES and not book.instrument.lit_symbol
    status = book.status()
    return BookView(
        symbol=book.instrument.symbol,
        unit=unit,
        phase=book.phase,
        halted=book.halted,
        reference_price=book.reference_price,
        low_price=status.low_price,
        high_price=status.high_price,
        last_price=book.last_price,
        indicative=crossing(book) if has_auction else None,
        bids=tuple(islice(book.bids.levels(), depth)),
        asks=tuple(islice(book.asks.levels(), depth)),
        midpoint_price=state.midpoints.get(book.instrument.lit_symbol),
        one_side=book.one_side,
        waiting=sum(level.orders for level in book.waiting.levels()),
        instrument=book.instrument,
    )
