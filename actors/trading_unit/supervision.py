"""What market supervision does to trades."""

from msgspec.structs import replace

from simvenue.actors.specs import SessionSpec
from simvenue.actors.trading_unit import ledger
from simvenue.actors.trading_unit.admission import check_price, check_quantity
from simvenue.actors.trading_unit.book import Book
from simvenue.actors.trading_unit.ledger import Unit
from simvenue.codecs.events.unit import TradeAmended
from simvenue.codecs.market import (
    UNIT_NUMBERS,
    Order,
    OrderType,
    Side,
    Status,
    Terms,
    Trade,
    TradeKind,
)
from simvenue.codecs.operations import NotFoundError, RefusedError


def create_trade(
    unit: Unit, book: Book, buyer: SessionSpec, seller: SessionSpec, price: int, quantity: int
) -> Trade:
    """Each side gets an order that is born filled. The book and its last price are untouched."""
    check_price(book.instrument, price)
    check_quantity(book.instrument, quantity)

    def order(order_id: int, session: SessionSpec, side: Side) -> Order:
        unfilled = Order(
            id=order_id,
            session=session.name,
            member=session.member,
            client_id="",
            terms=Terms(book.instrument.symbol, side, OrderType.LIMIT, quantity, price),
            memo=(),
            cancel_on_disconnect=False,
            entry_day=unit.state.clock.day,
            received_ns=unit.now_ns,
            status=Status.BOOKED,
            priority=0,
            open=quantity,
            shown=0,
        )
        return ledger.filled(unfilled, price, quantity)

    first_id = unit.state.next_order_id()
    buy, sell = order(first_id, buyer, Side.BUY), order(first_id + UNIT_NUMBERS, seller, Side.SELL)
    return ledger.trade(unit, buy, sell, price, quantity, TradeKind.SUPERVISION)


def bust_trade(unit: Unit, trade_id: int) -> Trade:
    before = _standing(unit, trade_id)
    return _amend(unit, before, replace(before, busted=True))


def correct_trade(unit: Unit, trade_id: int, price: int | None, quantity: int | None) -> Trade:
    before = _standing(unit, trade_id)
    after = replace(
        before,
        price=before.price if price is None else price,
        quantity=before.quantity if quantity is None else quantity,
    )
    instrument = unit.state.books[before.symbol].instrument
    check_price(instrument, after.price)
    check_quantity(instrument, after.quantity)
    if after.quantity > before.quantity:
        raise RefusedError("a correction cannot raise the quantity: create a trade for the rest")
    if after == before:
        raise RefusedError("the correction changes neither the price nor the quantity")
    return _amend(unit, before, replace(after, number=unit.state.trade_count + 1))


def _standing(unit: Unit, trade_id: int) -> Trade:
    state = unit.state
    trade = state.trades.get(trade_id)
    if trade is None or trade.symbol not in state.books:
        raise NotFoundError(f"there is no trade {trade_id} among today's")
    if trade.busted:
        raise RefusedError(f"trade {trade_id} is already busted")
    if trade.buy_order not in state.orders or trade.sell_order not in state.orders:
        raise RefusedError(f"the orders of trade {trade_id} are no longer remembered")
    return trade


def _amend(unit: Unit, before: Trade, after: Trade) -> Trade:
    after = replace(after, version=before.version + 1)
    buy, sell = (
        _refilled(unit.state.orders[order_id], before, after)
        for order_id in (before.buy_order, before.sell_order)
    )
    unit.emit(TradeAmended(after, buy, sell, before), *ledger.owners(buy, sell))
    return after


def _refilled(order: Order, before: Trade, after: Trade) -> Order:
    """Quantity taken from a trade never returns to the book.

    So a live order's total shrinks by it, and a filled order counts as cancelled.
    """
    standing = 0 if after.busted else after.quantity
    taken = before.quantity - standing
    total = order.terms.quantity - taken if order.open else order.terms.quantity
    return replace(
        order,
        terms=replace(order.terms, quantity=total),
        status=Status.CANCELLED if taken and order.status is Status.FILLED else order.status,
        filled=order.filled - taken,
        turnover=order.turnover - before.price * before.quantity + after.price * standing,
        version=order.version + 1,
    )
