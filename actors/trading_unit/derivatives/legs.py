"""A trade in a strategy or a time spread is also a trade in each of its legs."""

from msgspec.structs import replace

from simvenue.actors.trading_unit.derivatives.market import Market
from simvenue.codecs.contracts import Leg
from simvenue.codecs.events.unit import LegTraded
from simvenue.codecs.market import Order, Trade, TradeKind


def trade_legs(unit: Market, parent: Trade, buy: Order, sell: Order) -> list[LegTraded]:
    legs, made = unit.contract(parent.symbol).legs, []
    for leg, price in zip(legs, _prices(unit, legs, parent.price), strict=True):
        buyer, seller = (buy, sell) if leg.buys else (sell, buy)
        trade = Trade(
            id=unit.state.next_trade_id(),
            symbol=leg.symbol,
            price=price,
            quantity=parent.quantity * leg.ratio,
            buy_order=buyer.id,
            sell_order=seller.id,
            kind=TradeKind.LEG,
            aggressor=None,
            at_ns=unit.now_ns,
            number=unit.state.trade_count + 1,
            parent=parent.id,
            contract=unit.contract(leg.symbol),
        )
        made.append(_tell(unit, trade, buyer, seller))
    return made


def bust_legs(unit: Market, parent: Trade, buy: Order, sell: Order) -> list[LegTraded]:
    standing = [t for t in unit.state.trades.values() if t.parent == parent.id and not t.busted]
    return [
        _tell(
            unit,
            replace(leg, busted=True, version=leg.version + 1),
            *((buy, sell) if leg.buy_order == buy.id else (sell, buy)),
        )
        for leg in standing
    ]


def _tell(unit: Market, trade: Trade, buy: Order, sell: Order) -> LegTraded:
    event = LegTraded(trade, buy, sell, unit.book(trade.symbol).instrument.code)
    unit.emit(event, *unit.hearers_of_both(buy.session, sell.session))
    return event


def _prices(unit: Market, legs: tuple[Leg, ...], price: int) -> list[int]:
    """Each leg starts at its last price. One that can take up the difference by rising does."""
    books = [unit.book(leg.symbol) for leg in legs]
    prices = [
        leg.cover_price or book.last_price or book.reference_price
        for leg, book in zip(legs, books, strict=True)
    ]
    weights = [leg.ratio * (1 if leg.buys else -1) * (leg.cover_price is None) for leg in legs]

    def difference() -> int:
        return price - sum(each * weight for each, weight in zip(prices, weights, strict=True))

    takers = [at for at, weight in enumerate(weights) if weight * difference() > 0]
    if not takers and difference():  # every leg is bought, and they must all fall
        total = price - difference()
        prices = [p * price // total if w else p for p, w in zip(prices, weights, strict=True)]
        takers = [at for at, weight in enumerate(weights) if weight]
    if takers:
        at = min(takers, key=lambda each: abs(weights[each]))
        prices[at] += difference() // weights[at]
    return prices
