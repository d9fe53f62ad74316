"""Books and their phases."""

from decimal import Decimal
from typing import Annotated

from simvenue.codecs import operations as ops
from simvenue.codecs.market import Phase
from simvenue.ops.actions.action import Group
from simvenue.ops.actions.parameters import About, Count, OneSession, OneSymbol, OneUnit, scaled
from simvenue.ops.actions.results import Asked, Book
from simvenue.ops.actions.venue import Venue
from simvenue.ops.inspection.tables import print_book, print_books, table

BOOKS = Group("Books and phases", print_books)

Depth = Annotated[Count, About("Price levels to show.", least=1)]


@BOOKS.action("GET books")
async def books(venue: Venue, depth: Depth = 10) -> list[Book]:
    """List the instruments, with their phases and best prices."""
    return await venue.ask_units(ops.ShowBooks("", depth))


@BOOKS.action("GET books/{symbol}", show=print_book)
async def book(venue: Venue, symbol: str, depth: Depth = 10) -> Book:
    """Show one book."""
    return (await venue.ask_units(ops.ShowBooks(symbol, depth), symbol))[0]


@BOOKS.action("POST books/{symbol}/reference", ctl="reference", show=print_book)
async def set_reference_price(venue: Venue, symbol: str, price: Decimal) -> Book:
    """Set the reference price, and so the collars."""
    given = scaled(price)
    operation = ops.SetReferencePrice(symbol, given.price, given.scale)
    return (await venue.ask_units(operation, symbol))[0]


@BOOKS.action("POST market/phase", ctl="phase")
async def set_phase(
    venue: Venue, phase: Phase, symbol: OneSymbol = "", *, unit: OneUnit = ""
) -> list[Book]:
    """Change the phase. Leaving a call phase runs its auction."""
    return await venue.ask_units(ops.SetPhase(symbol, phase), symbol, unit)


@BOOKS.action("POST market/halt")
async def halt(venue: Venue, symbol: OneSymbol = "", *, unit: OneUnit = "") -> list[Book]:
    """Halt trading. Members can still cancel."""
    return await venue.ask_units(ops.SetHalted(symbol, halted=True), symbol, unit)


@BOOKS.action("POST market/resume")
async def resume(venue: Venue, symbol: OneSymbol = "", *, unit: OneUnit = "") -> list[Book]:
    """Resume after a halt."""
    return await venue.ask_units(ops.SetHalted(symbol, halted=False), symbol, unit)


@BOOKS.action("POST market/announce")
async def announce(venue: Venue, symbol: OneSymbol = "", *, session: OneSession = "") -> list[Book]:
    """Send the state notices again, as at the start of a day."""
    return await venue.ask_units(ops.Announce(symbol, session), symbol)


@BOOKS.action("POST books/{symbol}/ask-for-quote", show=table("asked"), gives="asked")
async def ask_for_quote(venue: Venue, symbol: str) -> Asked:
    """Ask a warrant's liquidity provider for a quote, and say which sessions were asked."""
    return await venue.ask_unit_of(symbol, ops.AskForQuote(symbol))
