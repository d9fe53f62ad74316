"""A trade in a strategy or a time spread is also a trade in each of its legs."""

from math import gcd

from msgspec.structs import replace

from simvenue.actors.trading_unit.admission import check_open, check_quantity
from simvenue.actors.trading_unit.derivatives.market import Market
from simvenue.codecs.contracts import Leg
from simvenue.codecs.events.unit import LegTraded
from simvenue.codecs.market import Instrument, Order, Trade, TradeKind


def check(unit: Market, instrument: Instrument, quantity: int) -> None:
    """Each leg must be able to trade its share."""
    for leg in instrument.contract.legs if instrument.contract else ():
        book = unit.book(leg.symbol)
        check_open(book)
        check_quantity(book.instrument, quantity * leg.ratio, f"quantity in {leg.symbol}")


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
    unit.emit(event, *unit.recipients_of_both(buy.session, sell.session))
    return event


def _prices(unit: Market, legs: tuple[Leg, ...], price: int) -> list[int]:
    priced = [(leg, unit.book(leg.symbol)) for leg in legs if leg.cover_price is None]
    shares = split(
        price,
        [leg.ratio * (1 if leg.buys else -1) for leg, _ in priced],
        [book.last_price or book.reference_price for _, book in priced],
        [book.instrument.tick for _, book in priced],
    )
    return [leg.cover_price or shares.pop(0) for leg in legs]


def split(price: int, weights: list[int], last: list[int], ticks: list[int]) -> list[int]:
    """Prices above 0 that add up exactly: near the last ones, and on their ticks if they can be."""
    finest = [1] * len(ticks)
    for start, steps in ((last, ticks), (last, finest), (finest, finest)):
        if min(prices := _fitted(price, weights, start, steps)) > 0:
            break
    return prices


def _fitted(price: int, weights: list[int], start: list[int], ticks: list[int]) -> list[int]:
    """One leg takes up the difference by rising. The others first make it whole ticks of that."""
    prices = list(start)

    def difference() -> int:
        return price - sum(each * weight for each, weight in zip(prices, weights, strict=True))

    if min(weights) > 0 > difference():  # every leg is bought, and they must all fall
        total = price - difference()
        prices = [max(p * price // total // t, 1) * t for p, t in zip(prices, ticks, strict=True)]
    steps = [weight * tick for weight, tick in zip(weights, ticks, strict=True)]
    *others, taker = sorted(
        range(len(steps)), key=lambda at: (steps[at] * difference() > 0, -abs(steps[at]))
    )
    while others:
        at = others.pop()
        rest = gcd(steps[taker], *(steps[each] for each in others))
        shared = gcd(steps[at], rest)
        inverse = pow(steps[at] // shared, -1, rest // shared)
        prices[at] += difference() // shared * inverse % (rest // shared) * ticks[at]
    prices[taker] += difference() // weights[taker]
    return prices
