"""Routes for books, phases and supervision."""

from decimal import Decimal
from operator import attrgetter
from typing import Annotated, Literal

from msgspec import Meta, Struct

from simvenue.codecs import operations as ops
from simvenue.codecs.market import OrderType, Phase, Side, Terms, Validity
from simvenue.ops.server.api.calls import Call, Limit, Parameters, Routes, price, price_if_given

routes = Routes()


class Depth(Parameters):
    depth: Limit = 10


class Books(Parameters):
    symbol: str = ""
    unit: str = ""


class NewPhase(Books, kw_only=True):
    phase: Phase


class NewReference(Parameters):
    price: Decimal


class Orders(Parameters):
    symbol: str = ""
    session: str = ""


class MembersOrders(Orders):
    member: str = ""


class NewOrder(Parameters):
    symbol: str
    side: Side
    quantity: int
    price: Decimal | None = None
    validity: Literal["day", "ioc", "gtc"] = "day"
    session: str = ""
    member: str = ""


class Remainder(Parameters):
    session: Annotated[str, Meta(min_length=1)]
    lots: Annotated[int, Meta(ge=1, le=10**6)] = 10


class CorporateEvent(Parameters):
    price: Decimal | None = None


class OrdersPage(Orders):
    limit: Limit = 100


class TradesPage(Parameters):
    symbol: str = ""
    limit: Limit = 100


class NewTrade(Parameters):
    symbol: str
    buyer: str
    seller: str
    price: Decimal
    quantity: int


class Correction(Parameters):
    price: Decimal | None = None
    quantity: int | None = None


class Cancelled(Struct):
    cancelled: list[int]


@routes("GET", "/api/books")
async def books(call: Call) -> object:
    return await call.ask_units(ops.ShowBooks("", call.parameters(Depth).depth))


@routes("GET", "/api/books/{symbol}")
async def book(call: Call) -> object:
    symbol = call.path("symbol")
    [view] = await call.ask_units(ops.ShowBooks(symbol, call.parameters(Depth).depth), symbol)
    return view


@routes("POST", "/api/books/{symbol}/reference")
async def set_reference_price(call: Call) -> object:
    symbol, wanted = call.path("symbol"), price(call.parameters(NewReference).price)
    [view] = await call.ask_units(ops.SetReferencePrice(symbol, wanted), symbol)
    return view


@routes("POST", "/api/market/phase")
async def set_phase(call: Call) -> object:
    wanted = call.parameters(NewPhase)
    operation = ops.SetPhase(wanted.symbol, wanted.phase)
    return await call.ask_units(operation, wanted.symbol, wanted.unit)


@routes("POST", "/api/market/{action:halt|resume}")
async def set_halted(call: Call) -> object:
    chosen = call.parameters(Books)
    operation = ops.SetHalted(chosen.symbol, halted=call.path("action") == "halt")
    return await call.ask_units(operation, chosen.symbol, chosen.unit)


@routes("POST", "/api/market/announce")
async def announce(call: Call) -> object:
    chosen = call.parameters(Orders)
    return await call.ask_units(ops.Announce(chosen.symbol, chosen.session), chosen.symbol)


@routes("GET", "/api/orders")
async def orders(call: Call) -> object:
    page = call.parameters(OrdersPage)
    found = await call.ask_units(ops.ShowOrders(page.symbol, page.session, page.limit), page.symbol)
    return sorted(found, key=attrgetter("received_ns", "id"))[: page.limit]


@routes("POST", "/api/orders")
async def enter_order(call: Call) -> object:
    new = call.parameters(NewOrder)
    kind = OrderType.MARKET if new.price is None else OrderType.LIMIT
    limit = price_if_given(new.price)
    terms = Terms(new.symbol, new.side, kind, new.quantity, limit, Validity(new.validity))
    return await call.ask(
        await call.unit_of(new.symbol), ops.EnterOrder(terms, new.session, new.member)
    )


@routes("POST", "/api/orders/{id}/modify")
async def modify_order(call: Call) -> object:
    (unit, order_id), wanted = call.owner_of_id("order"), call.parameters(Correction)
    operation = ops.AmendOrder(order_id, price_if_given(wanted.price), wanted.quantity)
    return await call.ask(unit, operation)


@routes("POST", "/api/books/{symbol}/{flow:collar-breach|ioc-remainder}")
async def provoke_remainder(call: Call) -> object:
    symbol, asked = call.path("symbol"), call.parameters(Remainder)
    collar = call.path("flow") == "collar-breach"
    operation = ops.ProvokeRemainder(symbol, asked.session, collar, asked.lots)
    return await call.ask(await call.unit_of(symbol), operation)


@routes("POST", "/api/books/{symbol}/corporate-event")
async def corporate_event(call: Call) -> object:
    symbol, new_price = call.path("symbol"), call.parameters(CorporateEvent).price
    operation = ops.CorporateEvent(symbol, price_if_given(new_price))
    return Cancelled(await call.ask_units(operation, symbol))


@routes("POST", "/api/books/{symbol}/ask-for-quote")
async def ask_for_quote(call: Call) -> object:
    symbol = call.path("symbol")
    return await call.ask(await call.unit_of(symbol), ops.AskForQuote(symbol))


@routes("POST", "/api/orders/{action:cancel|global-cancel}")
async def cancel_orders(call: Call) -> object:
    chosen, globally = call.parameters(MembersOrders), call.path("action") == "global-cancel"
    operation = ops.RemoveOrders(chosen.symbol, chosen.session, chosen.member, globally)
    return Cancelled(await call.ask_units(operation, chosen.symbol))


@routes("POST", "/api/orders/{id}/cancel")
async def cancel_order(call: Call) -> object:
    unit, order_id = call.owner_of_id("order")
    return Cancelled(await call.ask(unit, ops.RemoveOrder(order_id)))


@routes("GET", "/api/trades")
async def trades(call: Call) -> object:
    page = call.parameters(TradesPage)
    found = await call.ask_units(ops.ShowTrades(page.symbol, page.limit), page.symbol)
    return sorted(found, key=attrgetter("at_ns", "id"))[-page.limit :]


@routes("POST", "/api/trades")
async def create_trade(call: Call) -> object:
    new = call.parameters(NewTrade)
    operation = ops.CreateTrade(new.symbol, new.buyer, new.seller, price(new.price), new.quantity)
    return await call.ask(await call.unit_of(new.symbol), operation)


@routes("POST", "/api/trades/{id}/bust")
async def bust_trade(call: Call) -> object:
    unit, trade_id = call.owner_of_id("trade")
    return await call.ask(unit, ops.BustTrade(trade_id))


@routes("POST", "/api/trades/{id}/correct")
async def correct_trade(call: Call) -> object:
    unit, trade_id = call.owner_of_id("trade")
    wanted = call.parameters(Correction)
    operation = ops.CorrectTrade(trade_id, price_if_given(wanted.price), wanted.quantity)
    return await call.ask(unit, operation)
