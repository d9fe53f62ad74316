"""What the exchange sees and does in a book, at Euronext and at MEFF."""

import sys
from collections.abc import Iterable
from typing import Protocol

from simvenue.actors.trading_unit.views import BookView
from simvenue.codecs import operations as ops
from simvenue.codecs.market import Instrument, OrderType, Phase, Side, Status, Terms, Trade
from simvenue.codecs.prices import parse_price
from simvenue.ops.certification.trial import NotRunError, Trial


class HasQuantity(Protocol):
    @property
    def quantity(self) -> int: ...


def total(orders: Iterable[HasQuantity]) -> int:
    return sum(each.quantity for each in orders)


async def trading_book(trial: Trial, instrument: Instrument) -> BookView:
    symbol = instrument.symbol
    book: BookView = (await trial.look(ops.ShowBooks(symbol, 1), trial.unit_of(symbol)))[0]
    if book.halted or book.phase is not Phase.CONTINUOUS:
        raise NotRunError(f"{book.symbol} is not in continuous trading")
    return book


async def without_market_orders(trial: Trial, instrument: Instrument) -> BookView:
    """One that waits in a lit book would trade with an order that is meant to rest."""
    book, symbol = await trading_book(trial, instrument), instrument.symbol
    if instrument.lit_symbol or all(level.price is not None for level in (*book.bids, *book.asks)):
        return book
    for order in await trial.look(ops.ShowOrders(symbol, "", sys.maxsize), trial.unit_of(symbol)):
        if order.terms.type is OrderType.MARKET and order.status is Status.BOOKED:
            await trial.supervise(ops.RemoveOrder(order.id), symbol)
    await trial.do(ops.ShowSession())
    return await trading_book(trial, instrument)


async def clear(trial: Trial, instrument: Instrument) -> None:
    """Of everyone's orders, so that what trades next is known."""
    await trading_book(trial, instrument)
    await trial.supervise(ops.RemoveOrders(instrument.symbol, ""), instrument.symbol)
    await trial.do(ops.ShowSession())


async def exchange_enters(
    trial: Trial, symbol: str, side: Side, quantity: int, price: str, session: str = ""
) -> int:
    """Its own order, or one on the session's behalf. Gives the order's id."""
    terms = Terms(symbol, side, OrderType.LIMIT, quantity, parse_price(price))
    return int((await trial.supervise(ops.EnterOrder(terms, session), symbol)).id)


async def last_trade(trial: Trial, symbol: str) -> Trade:
    trade: Trade = (await trial.look(ops.ShowTrades(symbol, 1), trial.unit_of(symbol)))[0]
    return trade
