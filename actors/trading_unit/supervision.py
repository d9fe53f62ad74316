"""What market supervision does to orders and trades."""

from collections.abc import Iterable
from itertools import islice

from msgspec.structs import replace

from simvenue.actors.trading_unit import ledger, phases, rescaling
from simvenue.actors.trading_unit.admission import check_price, check_quantity
from simvenue.actors.trading_unit.book import Book
from simvenue.actors.trading_unit.carrying import carriers, check_carried
from simvenue.actors.trading_unit.unit import Unit
from simvenue.codecs.contracts import ClientData
from simvenue.codecs.events.unit import TradeAmended
from simvenue.codecs.market import (
    EXCHANGE,
    UNIT_NUMBERS,
    Cause,
    Order,
    OrderType,
    Side,
    Status,
    Terms,
    Trade,
    TradeKind,
)
from simvenue.codecs.operations import NotFoundError, RefusedError
from simvenue.codecs.scales import Scale, total

Party = tuple[str, str]  # a session and a member
_TEXTS = {
    Cause.SUPERVISION: "Cancelled by market supervision",
    Cause.GLOBAL_CANCEL: "Global cancellation by the exchange",
    Cause.CORPORATE_EVENT: "Eliminated by a corporate event",
    Cause.BOOK_CLEARED: "Market operations have cleared the book",
}


def check_session(unit: Unit, session: str) -> None:
    if session not in ("", EXCHANGE) and session not in unit.venue.sessions:
        raise NotFoundError(f"there is no session {session!r}")


def live_orders(unit: Unit, symbol: str, session: str, member: str = "") -> list[Order]:
    found = oldest_live_orders(unit, symbol, session)
    return [order for order in found if member in ("", order.member)]


def oldest_live_orders(
    unit: Unit, symbol: str, session: str, limit: int | None = None
) -> list[Order]:
    """It stops looking once it has enough, unless the session has few to look through."""
    check_session(unit, session)
    orders: Iterable[Order] = unit.state.every_live_order()
    if session and len(unit.indexes.live[session]) < len(unit.state.orders) // 2:
        orders = unit.state.live_orders(session)
    live = (order for order in orders if session in ("", order.session))
    return list(islice((order for order in live if symbol in ("", order.terms.symbol)), limit))


def live_order(unit: Unit, order_id: int) -> Order:
    order = unit.state.orders.get(order_id)
    if order is None:
        raise NotFoundError(f"there is no order {order_id}")
    if not order.open:
        raise RefusedError(f"order {order_id} is already {order.status}")
    return order


def remove(unit: Unit, found: list[Order], cause: Cause) -> list[int]:
    ledger.end_each(unit, found, cause, _TEXTS[cause])
    return [order.id for order in found]


def corporate_event(unit: Unit, book: Book, reference_price: int | None) -> list[int]:
    if reference_price is not None:
        check_price(book.instrument, reference_price)
    removed = remove(unit, live_orders(unit, book.instrument.symbol, ""), Cause.CORPORATE_EVENT)
    if reference_price is not None:
        phases.set_reference_price(unit, book, reference_price)
    return removed


def create_trade(
    unit: Unit,
    book: Book,
    buyer: Party,
    seller: Party,
    price: int,
    quantity: int,
    kind: TradeKind = TradeKind.SUPERVISION,
    accounts: tuple[str, str] = ("", ""),
) -> Trade:
    """Each side gets an order that is born filled. The book and its last price are untouched."""
    check_price(book.instrument, price)
    check_quantity(book.instrument, quantity)
    for session, _ in (buyer, seller):
        check_carried(unit.venue, book.instrument, session)

    def order(order_id: int, party: Party, side: Side) -> Order:
        account = accounts[side is Side.SELL]
        data = ClientData(account=account) if account else None
        unfilled = Order(
            id=order_id,
            session=party[0],
            member=party[1],
            client_id="",
            terms=Terms(
                book.instrument.symbol,
                side,
                OrderType.LIMIT,
                quantity,
                price,
                client_data=data,
                scale=book.instrument.scale,
            ),
            memo=(),
            cancel_on_disconnect=False,
            entry_day=unit.state.clock.day,
            received_ns=unit.now_ns,
            status=Status.BOOKED,
            priority=0,
            open=quantity,
            shown=0,
            code=book.instrument.code,
        )
        return ledger.filled(unfilled, price, quantity)

    first_id = unit.state.next_order_id()
    buy, sell = order(first_id, buyer, Side.BUY), order(first_id + UNIT_NUMBERS, seller, Side.SELL)
    return ledger.trade(unit, buy, sell, price, quantity, kind)


def bust_trade(unit: Unit, trade_id: int, text: str = "") -> Trade:
    before = _standing(unit, trade_id)
    return _amend(unit, before, replace(before, busted=True), text)


def correct_trade(
    unit: Unit, trade_id: int, price: int | None, quantity: int | None, scale: Scale
) -> Trade:
    before = _standing(unit, trade_id)
    instrument = unit.state.books[before.symbol].instrument
    if before.scale != instrument.scale:
        raise RefusedError(f"the tick or the lot has changed since trade {trade_id}: bust it")
    price = rescaling.price(instrument, price, scale)
    quantity = rescaling.quantity(instrument, quantity, scale)
    after = replace(
        before,
        price=before.price if price is None else price,
        quantity=before.quantity if quantity is None else quantity,
    )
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
    if trade.parent:
        raise RefusedError(f"trade {trade_id} is a leg: act on its strategy's, {trade.parent}")
    if trade.busted:
        raise RefusedError(f"trade {trade_id} is already busted")
    if trade.buy_order not in state.orders or trade.sell_order not in state.orders:
        raise RefusedError(f"the orders of trade {trade_id} are no longer remembered")
    return trade


def _amend(unit: Unit, before: Trade, after: Trade, text: str = "") -> Trade:
    after = replace(after, version=before.version + 1)
    buy, sell = (
        refilled(unit.state.orders[order_id], before, after)
        for order_id in (before.buy_order, before.sell_order)
    )
    amended = TradeAmended(after, buy, sell, before, text)
    told = unit.recipients_of_both(buy.session, sell.session)
    unit.emit(amended, *carriers(unit.venue, after, told))  # a session may have changed protocol
    unit.amended(before, after, buy, sell)
    return after


def refilled(order: Order, before: Trade, after: Trade) -> Order:
    """Quantity taken from a trade never returns to the book.

    So a live order's total shrinks by it, and a filled order counts as cancelled.
    """
    standing = 0 if after.busted else after.quantity
    taken = before.quantity - standing
    turnover = int(order.turnover) - before.price * before.quantity + after.price * standing
    quantity = order.terms.quantity - taken if order.open else order.terms.quantity
    return replace(
        order,
        terms=replace(order.terms, quantity=quantity),
        status=Status.CANCELLED if taken and order.status is Status.FILLED else order.status,
        filled=order.filled - taken,
        turnover=total(turnover),
        version=order.version + 1,
    )
