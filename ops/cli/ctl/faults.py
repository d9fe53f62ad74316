"""Commands for actors, links and sessions."""

from functools import partial
from typing import Annotated

import typer

from simvenue.codecs.events.supervisor import Direction
from simvenue.ops.cli.ctl.restores import report_restore
from simvenue.ops.cli.ctl.terminal import (
    Actor,
    Context,
    Gateway,
    Limit,
    OnePath,
    app,
    post,
    seconds_in,
    show,
    table,
)

faults = partial(app.command, rich_help_panel="Actors and links")
members = partial(app.command, rich_help_panel="Sessions")
_actors = table("name", "kind", "state", "restarts", "recovery_s", "last_failure")
_links = table("gateway", "unit", "state", "direction")
_sessions = table(
    *("name", "protocol", "member", "logged_on", "next_in", "next_out"),
    *("paths", "lagging", "cancel_on_disconnect"),
)
_filed = table("path", "message_id", "reference")

Wait = Annotated[str, typer.Option(help="How long to wait for it to come back. 0 does not wait.")]


@faults()
def actors(context: Context) -> None:
    """List the actors."""
    show(context, _actors, "actors")


@faults()
def kill(
    context: Context,
    actor: Actor,
    down: Annotated[str, typer.Option(help="Keep it down this long, such as 30s.")] = "0",
    wait: Wait = "60s",
) -> None:
    """Kill an actor, and say whether the supervisor has restored it from the journal."""
    down_s, wait_s = seconds_in(down), seconds_in(wait)
    killed = context.obj.api.post("actors", actor, "kill", down_s=down_s)
    report_restore(context.obj, _actors, killed, wait_s, f"{down_s:.10g} s" if down_s else "")


@faults()
def start(context: Context, actor: Actor, wait: Wait = "60s") -> None:
    """Restore, now, an actor that is being kept down."""
    wait_s = seconds_in(wait)
    report_restore(context.obj, _actors, context.obj.api.post("actors", actor, "start"), wait_s)


@faults()
def links(context: Context) -> None:
    """List the links between gateways and trading units."""
    show(context, _links, "links")


@faults()
def cut(context: Context, unit: str, gateway: Gateway = "ccg") -> None:
    """Cut a unit off from a gateway. At the CCG, orders are rejected and sweeps follow."""
    post(context, _links, "links", gateway, unit, "cut")


@faults()
def hold(
    context: Context, unit: str, direction: Direction = Direction.BOTH, gateway: Gateway = "ccg"
) -> None:
    """Hold a unit's link: messages wait, and neither end notices."""
    post(context, _links, "links", gateway, unit, "hold", direction=direction)


@faults()
def restore(context: Context, unit: str, gateway: Gateway = "ccg") -> None:
    """Restore a unit's link, and deliver what waited."""
    post(context, _links, "links", gateway, unit, "restore")


@faults("pass")
def pass_(context: Context, unit: str, steps: int = 1, gateway: Gateway = "ccg") -> None:
    """Let so many of a unit's steps through its held link, to each session."""
    post(context, _links, "links", gateway, unit, "pass", steps=steps)


@faults()
def deafen(context: Context, session: str) -> None:
    """Lose the data that comes on an MMTP session's IN path, until that connection ends."""
    post(context, _sessions, "sessions", session, "deafen")


@faults()
def lag(context: Context, session: str, path: OnePath = None) -> None:
    """Let an MMTP session's persist file lag, so that a fail-over loses its tail."""
    post(context, _sessions, "sessions", session, "lag", path=path)


@faults()
def catch_up(context: Context, session: str) -> None:
    """End a persist file's lag, with nothing lost."""
    post(context, _sessions, "sessions", session, "catch-up")


@members()
def ping(context: Context, session: str, path: OnePath = None) -> None:
    """Send a test request, or for MMTP a Ping."""
    post(context, _sessions, "sessions", session, "ping", path=path)


@members()
def sync(context: Context, session: str) -> None:
    """Send a SYNC-REQ on an MMTP session's OUT path."""
    post(context, _sessions, "sessions", session, "sync")


@members()
def persist_file(context: Context, session: str, limit: Limit = 100) -> None:
    """Show what an MMTP session's persist file holds of the day."""
    show(context, _filed, "sessions", session, "persist-file", limit=limit)


@members()
def sessions(context: Context, name: Annotated[str | None, typer.Argument()] = None) -> None:
    """List the sessions, or show one."""
    show(context, _sessions, "sessions", *([name] if name else []))


@members()
def logout(context: Context, session: str, path: OnePath = None) -> None:
    """Log a member out."""
    post(context, _sessions, "sessions", session, "logout", path=path)


@members()
def disconnect(context: Context, session: str, path: OnePath = None) -> None:
    """Close a member's connection without a word."""
    post(context, _sessions, "sessions", session, "disconnect", path=path)


@members()
def reset(context: Context, session: str) -> None:
    """Set a logged-out session's numbers back to 1. For MMTP, begin a new day."""
    post(context, _sessions, "sessions", session, "reset")
