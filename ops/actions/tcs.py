"""TCS, in which the operator can be the counterparty."""

from decimal import Decimal
from operator import attrgetter
from typing import Annotated

from simvenue.codecs import operations as ops
from simvenue.codecs.declarations import Answer, Deal, DeclarationKind
from simvenue.codecs.market import EXCHANGE, Phase, Side
from simvenue.ops.actions.action import Group
from simvenue.ops.actions.parameters import About, Limit, exact
from simvenue.ops.actions.results import Book, Declaration
from simvenue.ops.actions.venue import Venue
from simvenue.ops.inspection.tables import print_books, table

TCS = Group(
    "TCS",
    table(
        *("id", "member", "side", "quantity", "symbol", "price", "kind"),
        *("counterparty", "standing", "partner"),
        flat=lambda declaration: {**declaration, **declaration["deal"]},
    ),
    part="tcs",
    ctl="tcs",
    help="Operate TCS, and act as the counterparty.",
)

Id = Annotated[int, About(http="id", noun="declaration")]


@TCS.action("POST tcs/start", show=print_books)
async def start(venue: Venue) -> list[Book]:
    """Start the TCS session."""
    return await venue.ask_each(_units(venue), ops.SetPhase("", Phase.CONTINUOUS))


@TCS.action("POST tcs/end", show=print_books)
async def end(venue: Venue) -> list[Book]:
    """End the TCS session, and eliminate what is pending."""
    return await venue.ask_each(_units(venue), ops.SetPhase("", Phase.CLOSED))


@TCS.action("GET tcs/declarations")
async def declarations(venue: Venue, limit: Limit = 100) -> list[Declaration]:
    """List today's latest declarations."""
    found = await venue.ask_each(_units(venue), ops.ShowDeclarations(limit))
    return sorted(found, key=attrgetter("entered_ns", "id"))[-limit:]


@TCS.action("POST tcs/declarations")
async def declare(
    venue: Venue,
    symbol: str,
    side: Side,
    quantity: int,
    price: Decimal,
    *,
    counterparty: Annotated[str, About("The member that it is addressed to.")],
    kind: DeclarationKind = DeclarationKind.OFF_BOOK,
    member: Annotated[str, About("Who declares.")] = EXCHANGE,
) -> Declaration:
    """Send a declaration to a member."""
    deal = Deal(symbol, side, quantity, exact(price), kind, member, counterparty)
    return await venue.ask_unit_of(symbol, ops.DeclareAsCounterparty(deal))


@TCS.action("POST tcs/declarations/{id}/match")
async def match(venue: Venue, declaration_id: Id) -> Declaration:
    """Send the counterparty's matching declaration."""
    unit = venue.issuer_of("declaration", declaration_id)
    return await venue.ask(unit, ops.MatchDeclaration(declaration_id))


@TCS.action("POST tcs/declarations/{id}/refuse")
async def refuse(venue: Venue, declaration_id: Id) -> Declaration:
    """Refuse a pending declaration, as its counterparty."""
    return await _answer(venue, declaration_id, Answer.REFUSE)


@TCS.action("POST tcs/declarations/{id}/cancel")
async def cancel(venue: Venue, declaration_id: Id) -> Declaration:
    """Cancel a pending declaration, as its sender."""
    return await _answer(venue, declaration_id, Answer.CANCEL)


@TCS.action("POST tcs/declarations/{id}/cancel-trade")
async def cancel_trade(venue: Venue, declaration_id: Id) -> Declaration:
    """Ask to cancel a trade: for the operator's side, or else this declaration's."""
    return await _answer(venue, declaration_id, Answer.CANCEL_TRADE)


@TCS.action("POST tcs/declarations/{id}/bust")
async def bust(venue: Venue, declaration_id: Id) -> Declaration:
    """Cancel a trade, as the exchange."""
    unit = venue.issuer_of("declaration", declaration_id)
    return await venue.ask(unit, ops.BustDeclaredTrade(declaration_id))


async def _answer(venue: Venue, number: int, answer: Answer) -> Declaration:
    unit = venue.issuer_of("declaration", number)
    return await venue.ask(unit, ops.AnswerAsCounterparty(number, answer))


def _units(venue: Venue) -> list[str]:
    if units := venue.units_with("tcs"):
        return units
    raise ops.NotFoundError("the venue has no unit whose engine is tcs")
