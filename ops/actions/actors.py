"""Actors, and the links between them."""

from typing import Annotated

from msgspec import Meta

from simvenue.codecs import operations as ops
from simvenue.codecs.events.supervisor import Direction, LinkChanged, LinkState
from simvenue.codecs.instants import SECOND_NS
from simvenue.ops.actions.action import Group
from simvenue.ops.actions.parameters import About, BadRequestError, Seconds
from simvenue.ops.actions.results import Actor, Link
from simvenue.ops.actions.venue import Venue
from simvenue.ops.inspection.tables import table

ACTORS = Group("Actors", table("name", "kind", "state", "restarts", "recovery_s", "last_failure"))
LINKS = Group("Links", table("gateway", "unit", "state", "direction"))

ActorName = Annotated[str, About("As `actors` lists it. `ccg` is the serving node.", http="name")]
Gateway = Annotated[str, About("The gateway at the link's other end, such as meff-fix-1.")]
BothWays = Annotated[Direction, About(route_only=True)]


@ACTORS.action("GET actors")
async def actors(venue: Venue) -> list[Actor]:
    """List the actors."""
    return await venue.ask_supervisor(ops.ShowActors())


@ACTORS.action("POST actors/{name}/kill", usage="kill ACTOR [--down] [--wait]", wrapped=True)
async def kill(
    venue: Venue,
    actor: ActorName,
    *,
    down_s: Annotated[Seconds, About("Keep it down this long.")] = 0,
) -> Actor:
    """Kill an actor, which the supervisor then restores from the journal."""
    return await venue.ask_supervisor(ops.KillActor(actor, round(down_s * SECOND_NS)))


@ACTORS.action("POST actors/{name}/start", usage="start ACTOR [--wait]", wrapped=True)
async def start_actor(venue: Venue, actor: ActorName) -> Actor:
    """Restore, now, an actor that is being kept down."""
    return await venue.ask_supervisor(ops.StartActor(actor))


@LINKS.action("GET links")
async def links(venue: Venue) -> list[Link]:
    """List the links between gateways and trading units."""
    return await venue.ask_supervisor(ops.ShowLinks())


@LINKS.action("POST links/{gateway}/{unit}/cut")
async def cut(
    venue: Venue, unit: str, *, gateway: Gateway = "ccg", direction: BothWays = Direction.BOTH
) -> Link:
    """Cut a unit off from a gateway. At the CCG, orders are rejected and sweeps follow."""
    return await _change(venue, LinkChanged(gateway, unit, LinkState.CUT, direction))


@LINKS.action("POST links/{gateway}/{unit}/hold")
async def hold(
    venue: Venue, unit: str, direction: Direction = Direction.BOTH, *, gateway: Gateway = "ccg"
) -> Link:
    """Hold a unit's link: messages wait, and neither end notices."""
    return await _change(venue, LinkChanged(gateway, unit, LinkState.HELD, direction))


@LINKS.action("POST links/{gateway}/{unit}/restore")
async def restore(
    venue: Venue, unit: str, *, gateway: Gateway = "ccg", direction: BothWays = Direction.BOTH
) -> Link:
    """Restore a unit's link, and deliver what waited."""
    return await _change(venue, LinkChanged(gateway, unit, LinkState.UP, direction))


@LINKS.action("POST links/{gateway}/{unit}/pass", ctl="pass")
async def let_pass(
    venue: Venue,
    unit: str,
    steps: Annotated[int, Meta(ge=1, le=10**6)] = 1,
    *,
    gateway: Gateway = "ccg",
) -> Link:
    """Let so many of a unit's steps through its held link, to each session."""
    return await venue.ask_supervisor(ops.PassOnLink(gateway, unit, steps))


async def _change(venue: Venue, link: LinkChanged) -> Link:
    if link.state is not LinkState.HELD and link.direction is not Direction.BOTH:
        raise BadRequestError("only a hold has a direction")
    return await venue.ask_supervisor(ops.ChangeLink(link))
