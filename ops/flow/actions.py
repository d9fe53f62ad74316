"""The operator's actions on the generated order flow."""

from typing import TYPE_CHECKING

from simvenue.codecs.operations import RefusedError
from simvenue.ops.actions.action import Group
from simvenue.ops.actions.results import Flow
from simvenue.ops.actions.venue import Venue
from simvenue.ops.flow.conditions import Crash, Disorder, Drought, Storm
from simvenue.ops.inspection.tables import table

if TYPE_CHECKING:
    from simvenue.ops.flow.instrument import InstrumentFlow

FLOW = Group(
    "Generated order flow",
    table("symbol", "unit", "condition", "note"),
    ctl="flow",
    help="Show the generated order flow, or make it disorderly.",
)


@FLOW.action("GET flow", usage=" ")  # `ctl flow` alone
async def flow(venue: Venue) -> list[Flow]:
    """List the instruments that have generated flow, with their conditions."""
    return [_view(each) for each in _instruments(venue).values()]


@FLOW.action("POST flow/crash")
async def crash(venue: Venue, how: Crash) -> Flow:
    """Sell through every bid, as far as the collar allows."""
    return await _provoke(venue, how)


@FLOW.action("POST flow/drought")
async def drought(venue: Venue, how: Drought) -> Flow:
    """Withdraw the makers, and leave the takers."""
    return await _provoke(venue, how)


@FLOW.action("POST flow/storm")
async def storm(venue: Venue, how: Storm) -> Flow:
    """Flood the book with changes and one-lot orders."""
    return await _provoke(venue, how)


async def _provoke(venue: Venue, disorder: Disorder) -> Flow:
    symbol, instruments = disorder.symbol, _instruments(venue)
    if symbol not in instruments:
        await venue.unit_of(symbol)
        others = f"only {', '.join(instruments)}" if instruments else "none, or is not enabled"
        raise RefusedError(f"{symbol} has no generated flow: the config's [flow] lists {others}")
    await instruments[symbol].provoke(disorder)
    return _view(instruments[symbol])


def _instruments(venue: Venue) -> dict[str, "InstrumentFlow"]:
    from simvenue.ops.flow import flow

    return venue.service(flow.Flow).instruments


def _view(instrument: "InstrumentFlow") -> Flow:
    return Flow(instrument.symbol, instrument.unit, instrument.condition, instrument.note)
