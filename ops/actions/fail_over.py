"""Optiq's fail-over, and the standby whose lag makes it lose something."""

from datetime import datetime
from typing import Annotated

from msgspec import Struct

from simvenue.codecs import operations as ops
from simvenue.codecs.instants import SECOND_NS
from simvenue.ops.actions.action import Group
from simvenue.ops.actions.actors import ACTORS
from simvenue.ops.actions.orders import print_cancelled
from simvenue.ops.actions.parameters import About, Seconds
from simvenue.ops.actions.results import Actor, Cancelled
from simvenue.ops.actions.venue import Venue
from simvenue.ops.inspection.tables import table

FAIL_OVER = Group("Fail-over", table("unit", "lagging", "since", "orders", "trades"))

Partition = Annotated[int, About("One of Optiq's.", noun="partition")]
HomeUnit = Annotated[str, About("Of the partition's trading units, kill only this one.")]


class Standby(Struct, frozen=True):
    """A trading unit's. The counts are of what it lacks, which a fail-over would undo."""

    unit: str
    lagging: bool
    since: datetime | None
    orders: int
    trades: int


@FAIL_OVER.action("POST partitions/{partition}/fail-over", show=ACTORS.show, wrapped=True)
async def fail_over(
    venue: Venue,
    partition: Partition,
    *,
    unit: HomeUnit = "",
    down_s: Annotated[Seconds, About("Keep them down this long.")] = 0,
) -> list[Actor]:
    """Kill a partition's serving gateway node and its trading units, so that standbys take over."""
    from simvenue.actors.optiq.specs import optiq_of

    found = optiq_of(venue.spec).partitions.get(partition)
    if found is None:
        raise ops.NotFoundError(f"there is no partition '{partition}'")
    if unit and unit not in found.units:
        units = ", ".join(found.units)
        raise ops.NotFoundError(f"partition {partition} has no unit {unit!r}: it has {units}")
    victims = (found.gateway, *([unit] if unit else found.units))
    return await venue.ask_supervisor(ops.KillActors(victims, round(down_s * SECOND_NS)))


@FAIL_OVER.action("GET standbys")
async def standbys(venue: Venue) -> list[Standby]:
    """List the standbys of the lit trading units that are up, with what each lacks."""
    answers = [await venue.ask_if_up(each, ops.ShowStandby()) for each in venue.units_with("lit")]
    return [each for each in answers if each is not None]


@FAIL_OVER.action("POST standbys/{unit}/lag")
async def lag_standby(venue: Venue, unit: str) -> Standby:
    """Make a unit's standby lag. The unit's next death undoes all that it does from now on."""
    return await venue.ask(_known(venue, unit), ops.LagStandby())


@FAIL_OVER.action("POST standbys/{unit}/catch-up")
async def catch_up_standby(venue: Venue, unit: str) -> Standby:
    """End the lag of a unit's standby, and lose nothing."""
    return await venue.ask(_known(venue, unit), ops.CatchUpStandby())


@FAIL_OVER.action("POST books/{symbol}/clear", show=print_cancelled, gives="cancelled")
async def clear_book(venue: Venue, symbol: str) -> Cancelled:
    """Empty a book, as market operations do. Optiq's members get ClearBook, and others cancels."""
    return Cancelled(await venue.ask_unit_of(symbol, ops.ClearBook(symbol)))


def _known(venue: Venue, unit: str) -> str:
    if unit not in venue.spec.units:
        raise ops.NotFoundError(f"there is no trading unit {unit!r}")
    return unit
