"""The two things that end or shrink an order, as events to their owners."""

from msgspec.structs import replace

from simvenue.actors.trading_unit.admission import collar_text
from simvenue.actors.trading_unit.book import Book, visible
from simvenue.actors.trading_unit.jobs import job_for_each_order
from simvenue.actors.trading_unit.unit import Unit
from simvenue.codecs.events.unit import OrderEnded, Traded
from simvenue.codecs.market import Cause, Order, Side, Status, Trade, TradeKind
from simvenue.codecs.scales import total

_ENDINGS = {Cause.EXPIRY: Status.EXPIRED, Cause.COLLAR: Status.REJECTED}
_FILLED = Status.FILLED


def end(
    unit: Unit, order: Order, cause: Cause, text: str = "", collar_price: int | None = None
) -> None:
    event = OrderEnded(ended(order, cause), cause, text, collar_price)
    unit.emit(event, *unit.recipients(order.session))


@job_for_each_order("end-orders")
def end_each(unit: Unit, order: Order, cause: Cause, text: str) -> None:
    end(unit, order, cause, text)


def ended(order: Order, cause: Cause) -> Order:
    status = _ENDINGS.get(cause, Status.CANCELLED)
    return replace(order, status=status, open=0, shown=0, version=order.version + 1)


def end_at_collar(unit: Unit, book: Book, order: Order) -> None:
    end(unit, order, Cause.COLLAR, collar_text(book), book.collar_of(order.terms.side))


def filled(order: Order, price: int, quantity: int) -> Order:
    """The order after a fill, showing as much as its terms allow."""
    left = order.open - quantity
    return replace(
        order,
        status=order.status if left else _FILLED,
        open=left,
        shown=left and visible(order.terms, left),
        filled=order.filled + quantity,
        turnover=total(int(order.turnover) + price * quantity),
        version=order.version + 1,
    )


def trade(
    unit: Unit,
    buy: Order,
    sell: Order,
    price: int,
    quantity: int,
    kind: TradeKind,
    aggressor: Side | None = None,
) -> Trade:
    """`buy` and `sell` are the orders after their fills."""
    made = Trade(
        unit.state.next_trade_id(),
        buy.terms.symbol,
        price,
        quantity,
        buy.id,
        sell.id,
        kind,
        aggressor,
        unit.now_ns,
        number=unit.state.trade_count + 1,
        contract=unit.state.books[buy.terms.symbol].instrument.contract,
        scale=buy.terms.scale,
    )
    unit.emit_to(Traded(made, buy, sell), unit.recipients_of_both(buy.session, sell.session))
    unit.traded(made, buy, sell)
    return made


def requeued(unit: Unit, order: Order, **changes: object) -> Order:
    """The order with these changes, behind every other at its price."""
    priority = unit.state.last_priority + 1
    return replace(order, priority=priority, version=order.version + 1, **changes)
