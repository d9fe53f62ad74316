"""Routes for TCS, in which the operator can be the counterparty."""

from decimal import Decimal
from operator import attrgetter

from simvenue.actors.specs import Engine
from simvenue.codecs import operations as ops
from simvenue.codecs.declarations import Answer, Deal, DeclarationKind
from simvenue.codecs.market import EXCHANGE, Phase, Side
from simvenue.ops.server.api.calls import Call, Page, Parameters, Routes, price

routes = Routes()


class NewDeclaration(Parameters):
    symbol: str
    side: Side
    quantity: int
    price: Decimal
    counterparty: str
    kind: DeclarationKind = DeclarationKind.OFF_BOOK
    member: str = EXCHANGE


@routes("POST", "/api/tcs/{action:start|end}")
async def set_session(call: Call) -> object:
    phase = Phase.CONTINUOUS if call.path("action") == "start" else Phase.CLOSED
    return await call.ask_each(_units(call), ops.SetPhase("", phase))


@routes("GET", "/api/tcs/declarations")
async def declarations(call: Call) -> object:
    limit = call.parameters(Page).limit
    found = await call.ask_each(_units(call), ops.ShowDeclarations(limit))
    return sorted(found, key=attrgetter("entered_ns", "id"))[-limit:]


@routes("POST", "/api/tcs/declarations")
async def declare(call: Call) -> object:
    new = call.parameters(NewDeclaration)
    terms = (new.symbol, new.side, new.quantity, price(new.price), new.kind)
    deal = Deal(*terms, new.member, new.counterparty)
    return await call.ask(await call.unit_of(new.symbol), ops.DeclareAsCounterparty(deal))


@routes("POST", "/api/tcs/declarations/{id}/{action:match|bust|" + "|".join(Answer) + "}")
async def act_on_declaration(call: Call) -> object:
    (unit, number), action = call.owner_of_id("declaration"), call.path("action")
    if action == "match":
        return await call.ask(unit, ops.MatchDeclaration(number))
    if action == "bust":
        return await call.ask(unit, ops.BustDeclaredTrade(number))
    return await call.ask(unit, ops.AnswerAsCounterparty(number, Answer(action)))


def _units(call: Call) -> list[str]:
    units = [unit.name for unit in call.venue.units.values() if unit.engine is Engine.TCS]
    if not units:
        raise ops.NotFoundError("the venue has no unit whose engine is tcs")
    return units
