"""Each step of a lit unit is played again in the reference book, from the orders that it found.

The two must make the same trades, and leave the same orders in the same priority. The reference
book knows nothing of the house, the roll, a change of the instrument or the undoing of a lost tail,
and skips those steps.
"""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from simvenue.actors.core import State
from simvenue.actors.trading_unit.book import Book
from simvenue.actors.trading_unit.conditions import WOULD_TRADE_TEXT
from simvenue.actors.trading_unit.state import UnitState
from simvenue.codecs.business_faults import HOUSE
from simvenue.codecs.commands import NewOrder
from simvenue.codecs.conditions import Conditions
from simvenue.codecs.events import unit as events
from simvenue.codecs.market import Cause, Instrument, Order, Phase, Side, Status, Terms, Validity
from simvenue.codecs.records import Record
from simvenue.codecs.scales import MAX_PRICE_DECIMALS, MAX_QUANTITY_DECIMALS, Scale
from simvenue.codecs.value import Event
from simvenue.ops.chaos.names import LIT_BOOKS
from simvenue.ops.chaos.reference import conditions as reference
from simvenue.ops.chaos.trace import Invariant, ViolationError

_BY_MATCHING = (Cause.NOT_EXECUTABLE, Cause.SELF_MATCH)
_NO_CONDITIONS = Conditions()


class _Before(NamedTuple):
    """A book, as a step found it."""

    instrument: Instrument
    orders: list[Order]
    last_price: int | None
    usual_price: int
    is_calling: bool
    halted: bool


class Matching:
    def __init__(self, counts: Counter[str]) -> None:
        self._counts = counts
        self._books: dict[str, _Before] = {}

    def read(self, position: int, record: Record, state: State) -> None:
        if not isinstance(state, UnitState) or not record.events:
            return
        symbols = [each for each in LIT_BOOKS if each in state.books]
        concerned = list(map(_symbol_of, record.events)) if symbols else []
        live = [each for each in state.orders.values() if each.open] if symbols else []
        for symbol in symbols:
            orders = [each for each in live if each.terms.symbol == symbol]
            before, after = self._books.get(symbol), _before(state.books[symbol], orders)
            own = [e for e, s in zip(record.events, concerned, strict=True) if s in (symbol, "")]
            if own and before and before.instrument == after.instrument and _is_known(own):
                self._counts["steps in the reference book"] += 1
                if difference := _Trial(before).difference(own, after.orders):
                    text = f"in {symbol} at position {position}, {difference}"
                    raise ViolationError(Invariant.MATCHED, text)
            self._books[symbol] = after


class _Trial:
    """Prices are in ticks, and quantities in billionths."""

    def __init__(self, before: _Before) -> None:
        instrument, self._halted = before.instrument, before.halted
        self._scale = scale = instrument.scale
        self._newest = 0  # the id of the step's last order
        self._tick = instrument.tick * 10 ** (MAX_PRICE_DECIMALS - scale.price_decimals)
        market = self._market = reference.Market(before.usual_price // instrument.tick, True)
        market.last, market.calling = self._ticks(before.last_price, scale), before.is_calling
        market.orders = [self._resting(each) for each in before.orders]
        market.time = max((each.priority for each in before.orders), default=0)

    def difference(self, step: list[Event], after: list[Order]) -> str:
        market = self._market
        for event in step:
            self._play(event)
        self._settle()
        if (traded := list(self._trades_in(step))) != market.trades:
            return f"the trades are {traded}, and not {market.trades}"
        real, due = _standing(list(map(self._resting, after))), _standing(market.orders)
        return f"the orders are {real}, and not {due}" if real != due else ""

    def _play(self, event: Event) -> None:
        """Only what came from outside. All else is what the reference book must do by itself."""
        market = self._market
        match event:
            case events.OrderAccepted(order):
                self._settle()
                self._newest = order.id
                market.enter(self._asked(str(order.id), order.member, order.terms))
            case events.Rejected(NewOrder() as command):
                self._settle()
                market.enter(self._asked("rejected", command.member, command.terms))
            case events.OrderModified(order):
                self._settle()
                if order.open:
                    market.modify(str(order.id), self._resting(order))
                else:
                    market.cancel(str(order.id))
            case events.OrderEnded(order, cause) if cause not in _BY_MATCHING:
                is_struck = cause is Cause.SUPERVISION and order.id == self._newest  # at its entry
                if cause is Cause.MEMBER or is_struck:
                    self._settle()
                market.cancel(str(order.id))
            case events.TradeAmended():
                for order in (event.buy, event.sell):
                    for own in (each for each in market.orders if each.name == str(order.id)):
                        own.total, own.filled = (
                            (resting := self._resting(order)).total,
                            resting.filled,
                        )
            case events.PhaseChanged():
                self._settle()
                self._halted, is_calling = event.halted, event.phase is not Phase.CONTINUOUS
                if market.calling and not is_calling:
                    market.end_call()
                market.calling = is_calling
            case events.MassCancelBegun():
                self._settle()

    def _settle(self) -> None:
        if not self._halted:
            self._market.settle()

    def _trades_in(self, step: list[Event]) -> Iterator[tuple[str, str, int, int | None]]:
        for trade in (each.trade for each in step if isinstance(each, events.Traded)):
            terms = _billionths(trade.quantity, self._scale), self._ticks(trade.price, self._scale)
            yield str(trade.buy_order), str(trade.sell_order), *terms

    def _asked(self, name: str, member: str, terms: Terms) -> reference.Order:
        scale, asked = terms.scale, terms.conditions or _NO_CONDITIONS
        return reference.Order(
            name=name,
            buys=terms.side is Side.BUY,
            total=_billionths(terms.quantity, scale),
            price=self._ticks(terms.price, scale),
            stop=self._ticks(terms.stop_price, scale),
            validity=Validity.DAY if terms.validity is Validity.GTC else terms.validity,
            minimum=_billionths(terms.min_quantity, scale),
            display=_billionths(terms.display_quantity, scale),
            member=member,
            post_only=asked.post_only,
            whole=asked.all_or_none,
            cancels=asked.self_match,
            own_id=asked.self_match_id,
        )

    def _resting(self, order: Order) -> reference.Order:
        own = self._asked(str(order.id), order.member, order.terms)
        own.filled, own.shown = (_billionths(n, order.scale) for n in (order.filled, order.shown))
        own.stop, own.time = (
            own.stop if order.status is Status.UNTRIGGERED else None,
            order.priority,
        )
        return own

    def _ticks(self, price: int | None, scale: Scale) -> int | None:
        return price and price * 10 ** (MAX_PRICE_DECIMALS - scale.price_decimals) // self._tick


def _before(book: Book, orders: list[Order]) -> _Before:
    usual_price, is_calling = book.carried_price or book.reference_price, book.phase != "continuous"
    return _Before(book.instrument, orders, book.last_price, usual_price, is_calling, book.halted)


def _symbol_of(event: Event) -> str | None:
    """Blank for one that concerns every book, and None for one that concerns no matching."""
    match event:
        case events.Rejected(NewOrder(terms=terms), text=text) if text == WOULD_TRADE_TEXT:
            return terms.symbol
        case events.OrderAccepted(order) | events.OrderModified(order) | events.OrderEnded(order):
            return order.terms.symbol
        case events.Traded(trade) | events.TradeAmended(trade):
            return trade.symbol
        case events.PhaseChanged(symbol) | events.LastPriceCarried(symbol):
            return symbol
        case events.InstrumentListed(instrument):
            return instrument.symbol
        case events.MassCancelBegun() | events.TailUndone():
            return ""
    return None


def _is_known(step: list[Event]) -> bool:
    return not any(
        isinstance(each, events.LastPriceCarried | events.InstrumentListed | events.TailUndone)
        or (isinstance(each, events.OrderAccepted) and each.order.member == HOUSE)
        for each in step
    )


def _billionths(quantity: int, scale: Scale) -> int:
    return int(quantity * 10 ** (MAX_QUANTITY_DECIMALS - scale.quantity_decimals))


def _standing(orders: list[reference.Order]) -> list[tuple[str, int, int]]:
    """Each order with what is open and shown. Time counts only among those in one queue."""
    ranked = sorted(orders, key=lambda o: (o.buys, o.stop or 0, o.hidden, o.price or 0, o.time))
    return [(each.name, each.left, each.shown) for each in ranked]
