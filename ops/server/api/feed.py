"""Routes for `simvenue feed`: many steps in a call, so that they share a commit."""

import asyncio
from decimal import Decimal
from typing import Annotated, Literal

from msgspec import Meta

from simvenue.actors.specs import Engine, UnitSpec
from simvenue.codecs import operations as ops
from simvenue.codecs.market import EXCHANGE, Order, OrderType, Side, Terms, Validity
from simvenue.ops.server.api.calls import BadRequestError, Call, Parameters, Routes, price_if_given

routes = Routes()

MEMBER = "FEED"


class Step(Parameters):
    do: Literal["enter", "modify", "cancel", "trade", "halt", "resume", "clear"]
    id: Annotated[int, Meta(ge=1, le=2**63 - 1)] | None = None
    side: Side | None = None
    quantity: int | None = None
    price: Decimal | None = None
    validity: Literal["day", "ioc", "fok", "gtc"] = "day"


class Batch(Parameters):
    steps: Annotated[list[Step], Meta(max_length=500)]


@routes("GET", "/api/feed/{symbol}")
async def instrument(call: Call) -> object:
    symbol, unit = call.path("symbol"), await _lit_unit(call)
    [book] = await call.ask(unit.name, ops.ShowBooks(symbol, 1))
    [listed] = (each for each in unit.instruments if each.symbol == symbol)
    return {"instrument": listed, "book": book}


@routes("POST", "/api/feed/{symbol}")
async def play(call: Call) -> object:
    """The steps happen in order, and one that is refused does not stop the next."""
    symbol, unit = call.path("symbol"), await _lit_unit(call)
    operations = [_operation(symbol, step) for step in call.parameters(Batch).steps]
    call.runtime.require([unit.name])
    asked = (call.ask(unit.name, each) for each in operations)
    return [_outcome(each) for each in await asyncio.gather(*asked, return_exceptions=True)]


async def _lit_unit(call: Call) -> UnitSpec:
    unit = call.venue.units[await call.unit_of(call.path("symbol"))]
    if unit.engine is not Engine.LIT:
        raise ops.RefusedError(
            f"a feed needs a lit book, and {unit.name}'s engine is {unit.engine}"
        )
    return unit


def _operation(symbol: str, step: Step) -> ops.Operation:
    price = price_if_given(step.price)
    match step:
        case Step(do="enter", side=Side() as side, quantity=int(quantity)):
            kind = OrderType.MARKET if price is None else OrderType.LIMIT
            terms = Terms(symbol, side, kind, quantity, price, Validity(step.validity))
            return ops.EnterOrder(terms, member=MEMBER)
        case Step(do="modify", id=int(order_id)):
            return ops.AmendOrder(order_id, price, step.quantity)
        case Step(do="cancel", id=int(order_id)):
            return ops.RemoveOrder(order_id)
        case Step(do="trade", quantity=int(quantity)) if price is not None:
            return ops.CreateTrade(symbol, EXCHANGE, EXCHANGE, price, quantity)
        case Step(do="halt" | "resume"):
            return ops.SetHalted(symbol, halted=step.do == "halt")
        case Step(do="clear"):
            return ops.RemoveOrders(symbol, EXCHANGE, MEMBER)
    needs = {"enter": "a side and a quantity", "trade": "a price and a quantity"}
    raise BadRequestError(f"the step {step.do!r} needs {needs.get(step.do, 'an id')}")


def _outcome(answer: object) -> dict[str, object]:
    if isinstance(answer, ops.RefusedError):
        gone = isinstance(answer, ops.NotFoundError) or " is already " in str(answer)
        return {"error": str(answer), "gone": gone}
    if isinstance(answer, BaseException):
        raise answer
    if isinstance(answer, Order):
        return {"id": answer.id, "open": answer.open, "filled": answer.filled}
    return {}
