"""What `simvenue feed` asks: many steps in a call, so that they share a commit."""

import asyncio
from decimal import Decimal
from typing import Annotated, Literal

from msgspec import Meta, Struct, convert

from simvenue.codecs import operations as ops
from simvenue.codecs.market import EXCHANGE, Order, OrderType, Side, Terms, Validity
from simvenue.ops.actions.action import Group
from simvenue.ops.actions.meff_results import Instrument
from simvenue.ops.actions.parameters import BadRequestError, Fields, Quantity, scaled
from simvenue.ops.actions.results import Book
from simvenue.ops.actions.venue import Venue, as_result
from simvenue.ops.inspection.plain import plain_quantity

FEED = Group("Feeds", ctl=None)

MEMBER = "FEED"


class Step(Fields):
    do: Literal["enter", "modify", "cancel", "trade", "halt", "resume", "clear"]
    id: Annotated[int, Meta(ge=1, le=2**63 - 1)] | None = None
    side: Side | None = None
    quantity: Quantity | None = None
    price: Decimal | None = None
    validity: Literal["day", "ioc", "fok", "gtc"] = "day"


class Listing(Struct, frozen=True):
    instrument: Instrument
    book: Book


class Outcome(Struct, frozen=True, omit_defaults=True):
    id: int | None = None  # with the next two, if the step leaves an order
    open: Quantity | None = None
    filled: Quantity | None = None
    error: str | None = None  # with the next, if it was refused
    gone: bool | None = None


@FEED.action("GET feed/{symbol}", gives="json")
async def instrument(venue: Venue, symbol: str) -> Listing:
    """Show a lit instrument's terms, and the top of its book."""
    unit = await _lit_unit(venue, symbol)
    [book] = await venue.ask(unit, ops.ShowBooks(symbol, 1))
    return Listing(as_result(book.instrument, Instrument), as_result(book, Book))


@FEED.action("POST feed/{symbol}", gives="json")
async def feed(
    venue: Venue, symbol: str, steps: Annotated[list[Step], Meta(max_length=500)]
) -> list[Outcome]:
    """Play up to 500 steps in order. One that is refused does not stop the next."""
    unit = await _lit_unit(venue, symbol)
    operations = [_operation(symbol, step) for step in steps]
    venue.runtime.require([unit])
    asked = (venue.ask(unit, each) for each in operations)
    return [_outcome(each) for each in await asyncio.gather(*asked, return_exceptions=True)]


async def _lit_unit(venue: Venue, symbol: str) -> str:
    unit = await venue.unit_of(symbol)
    if unit not in venue.units_with("lit"):
        engine = venue.spec.units[unit].engine
        raise ops.RefusedError(f"a feed needs a lit book, and {unit}'s engine is {engine}")
    return unit


def _operation(symbol: str, step: Step) -> ops.Operation:
    price, quantity, scale = scaled(step.price, step.quantity)
    match step:
        case Step(do="enter", side=Side() as side) if quantity is not None:
            kind = OrderType.MARKET if price is None else OrderType.LIMIT
            terms = Terms(symbol, side, kind, quantity, price, Validity(step.validity), scale=scale)
            return ops.EnterOrder(terms, member=MEMBER)
        case Step(do="modify", id=int(order_id)):
            return ops.AmendOrder(order_id, price, quantity, scale)
        case Step(do="cancel", id=int(order_id)):
            return ops.RemoveOrder(order_id)
        case Step(do="trade") if price is not None and quantity is not None:
            return ops.CreateTrade(symbol, EXCHANGE, EXCHANGE, price, quantity, scale)
        case Step(do="halt" | "resume"):
            return ops.SetHalted(symbol, halted=step.do == "halt")
        case Step(do="clear"):
            return ops.RemoveOrders(symbol, EXCHANGE, MEMBER)
    needs = {"enter": "a side and a quantity", "trade": "a price and a quantity"}
    raise BadRequestError(f"the step {step.do!r} needs {needs.get(step.do, 'an id')}")


def _outcome(answer: object) -> Outcome:
    if isinstance(answer, ops.RefusedError):
        gone = isinstance(answer, ops.NotFoundError) or " is already " in str(answer)
        return Outcome(error=str(answer), gone=gone)
    if isinstance(answer, BaseException):
        raise answer
    if isinstance(answer, Order):
        left, filled = (plain_quantity(each, answer.scale) for each in (answer.open, answer.filled))
        return convert({"id": answer.id, "open": left, "filled": filled}, Outcome)
    return Outcome()
