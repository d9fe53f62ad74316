"""Commands for books, phases and market time."""

from datetime import datetime, time, timedelta
from functools import partial
from typing import Annotated

import typer

from simvenue.codecs.market import Phase
from simvenue.ops.cli.ctl.terminal import (
    Context,
    OneSession,
    OneSymbol,
    OneUnit,
    app,
    post,
    seconds_in,
    show,
    table,
)
from simvenue.ops.cli.options import Depth
from simvenue.ops.errors import UserError
from simvenue.ops.inspection.tables import print_book, print_books

market = partial(app.command, rich_help_panel="Books, phases and market time")
_clock = table("market_time", "business_day", "ahead_s")


@market()
def books(context: Context) -> None:
    """List the instruments, with their phases and best prices."""
    show(context, print_books, "books")


@market()
def book(context: Context, symbol: str, depth: Depth = 10) -> None:
    """Show one book."""
    show(context, print_book, "books", symbol, depth=depth)


@market()
def phase(context: Context, phase: Phase, symbol: OneSymbol = None, unit: OneUnit = None) -> None:
    """Change the phase. Leaving a call phase runs its auction."""
    post(context, print_books, "market", "phase", phase=phase, symbol=symbol, unit=unit)


@market()
def halt(context: Context, symbol: OneSymbol = None, unit: OneUnit = None) -> None:
    """Halt trading. Members can still cancel."""
    post(context, print_books, "market", "halt", symbol=symbol, unit=unit)


@market()
def resume(context: Context, symbol: OneSymbol = None, unit: OneUnit = None) -> None:
    """Resume after a halt."""
    post(context, print_books, "market", "resume", symbol=symbol, unit=unit)


@market()
def announce(context: Context, symbol: OneSymbol = None, session: OneSession = None) -> None:
    """Send the state notices again, as at the start of a day."""
    post(context, print_books, "market", "announce", symbol=symbol, session=session)


@market()
def reference(context: Context, symbol: str, price: str) -> None:
    """Set the reference price, and so the collars."""
    post(context, print_book, "books", symbol, "reference", price=price)


@market()
def clock(context: Context) -> None:
    """Show market time and the business day."""
    show(context, _clock, "clock")


@market()
def advance(
    context: Context,
    when: Annotated[str, typer.Argument(help="By 15m, to the next 17:30, or to 2030-01-31T09:00.")],
) -> None:
    """Advance market time, through every phase and business day on the way."""
    if ":" not in when:
        post(context, _clock, "clock", "advance", seconds=seconds_in(when))
        return
    try:
        if "-" in when:
            moment = datetime.fromisoformat(when)
        else:
            now = datetime.fromisoformat(context.obj.api.get("clock")["market_time"])
            moment = datetime.combine(now.date(), time.fromisoformat(when.zfill(5)))
            moment += timedelta(days=moment.time() <= now.time())
    except ValueError:
        raise UserError(f"{when!r} is not a time such as 17:30 or 2030-01-31T09:00") from None
    post(context, _clock, "clock", "advance", to=moment.isoformat())


@market()
def roll(context: Context) -> None:
    """Advance market time to the start of the next business day."""
    post(context, _clock, "clock", "roll")
