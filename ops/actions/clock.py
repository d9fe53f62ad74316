"""Market time."""

from datetime import datetime
from typing import Annotated

from simvenue.codecs import operations as ops
from simvenue.codecs.instants import SECOND_NS
from simvenue.ops.actions.action import Group
from simvenue.ops.actions.parameters import About, BadRequestError, Seconds
from simvenue.ops.actions.results import Clock
from simvenue.ops.actions.venue import Venue
from simvenue.ops.inspection.tables import table

CLOCK = Group("Market time", table("market_time", "business_day", "ahead_s"))


@CLOCK.action("GET clock")
async def clock(venue: Venue) -> Clock:
    """Show market time and the business day."""
    return await venue.ask_supervisor(ops.ShowClock())


@CLOCK.action("POST clock/advance", usage="advance 15m|17:30|2030-01-31T09:00", wrapped=True)
async def advance(
    venue: Venue,
    *,
    seconds: Annotated[Seconds | None, About("By so much. Give either this or `to`.")] = None,
    to: Annotated[datetime | None, About("In the market's zone, unless it names one.")] = None,
) -> Clock:
    """Advance market time, through every phase and business day on the way."""
    if seconds is not None and to is None:
        return await venue.ask_supervisor(ops.AdvanceClock(round(seconds * SECOND_NS)))
    if to is not None and seconds is None:
        return await venue.ask_supervisor(ops.AdvanceClockTo(to))
    raise BadRequestError("give either 'seconds' or 'to'")


@CLOCK.action("POST clock/roll", ctl="roll")
async def roll_day(venue: Venue) -> Clock:
    """Advance market time to the start of the next business day."""
    return await venue.ask_supervisor(ops.RollDay())
