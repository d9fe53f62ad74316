"""Members' sessions."""

import asyncio
from typing import Annotated, Any

from msgspec import Meta

from simvenue.codecs import operations as ops
from simvenue.codecs.events.session import Path
from simvenue.ops.actions.action import Group
from simvenue.ops.actions.parameters import About, Limit, OneMember, OneSymbol
from simvenue.ops.actions.results import FiledMessage, MessagePage, Session
from simvenue.ops.actions.venue import Venue, as_result
from simvenue.ops.inspection.plain import plain
from simvenue.ops.inspection.tables import table

SESSIONS = Group(
    "Sessions",
    table(
        *("name", "protocol", "member", "logged_on", "next_in", "next_out"),
        *("paths", "lagging", "cancel_on_disconnect"),
    ),
)

Name = Annotated[str, About(http="name")]
OnePath = Annotated[Path | None, About("Only this MMTP path.")]
AnyPath = Annotated[Path | None, About(route_only=True)]


@SESSIONS.action("GET sessions", usage="sessions")
async def sessions(venue: Venue) -> list[Session]:
    """List the sessions."""
    return await asyncio.gather(*(session(venue, name) for name in venue.spec.sessions))


@SESSIONS.action("GET sessions/{name}", usage="sessions NAME")
async def session(venue: Venue, name: str) -> Session:
    """Show a session. One that is down cannot tell its numbers."""
    view = await venue.ask_if_up(venue.session(name).name, ops.ShowSession())
    return _with_settings(venue, name, plain(view) or {"logged_on": False})


@SESSIONS.action("POST sessions/{name}/logout", ctl="logout")
async def log_out(venue: Venue, session: Name, path: OnePath = None) -> Session:
    """Log a member out."""
    return await _ask(venue, session, ops.LogOut("Logged out by the operator", path=path))


@SESSIONS.action("POST sessions/{name}/disconnect")
async def disconnect(venue: Venue, session: Name, path: OnePath = None) -> Session:
    """Close a member's connection without a word."""
    return await _ask(venue, session, ops.Disconnect(path))


@SESSIONS.action("POST sessions/{name}/reset", ctl="reset")
async def reset_numbers(venue: Venue, session: Name, path: AnyPath = None) -> Session:
    """Set a logged-out session's numbers back to 1. For MMTP, begin a new day."""
    return await _ask(venue, session, ops.ResetNumbers())


@SESSIONS.action("POST sessions/{name}/ping")
async def ping(venue: Venue, session: Name, path: OnePath = None) -> Session:
    """Send a test request, or for MMTP a Ping."""
    return await _ask(venue, session, ops.Probe(path))


@SESSIONS.action("POST sessions/{name}/sync")
async def sync(venue: Venue, session: Name, path: AnyPath = None) -> Session:
    """Send a SYNC-REQ on an MMTP session's OUT path."""
    return await _ask(venue, session, ops.Probe(sync=True))


@SESSIONS.action("POST sessions/{name}/deafen")
async def deafen(venue: Venue, session: Name, path: AnyPath = None) -> Session:
    """Lose the data that comes on an MMTP session's IN path, until that connection ends."""
    return await _ask(venue, session, ops.Deafen())


@SESSIONS.action("POST sessions/{name}/lag")
async def lag(venue: Venue, session: Name, path: OnePath = None) -> Session:
    """Let an MMTP session's persist file lag, so that a fail-over loses its tail."""
    return await _ask(venue, session, ops.Lag(path))


@SESSIONS.action("POST sessions/{name}/catch-up")
async def catch_up(venue: Venue, session: Name, path: AnyPath = None) -> Session:
    """End a persist file's lag, with nothing lost."""
    return await _ask(venue, session, ops.EndLag())


@SESSIONS.action("POST sessions/{name}/mass-cancel", show=lambda _: print("Sent."))
async def mass_cancel(
    venue: Venue, session: Name, *, symbol: OneSymbol = "", member: OneMember = ""
) -> Session:
    """Send a global cancellation as if the session's member had."""
    return await _ask(venue, session, ops.CancelForMember(symbol, member))


@SESSIONS.action("GET sessions/{name}/persist-file", show=table("path", "message_id", "reference"))
async def persist_file(venue: Venue, session: Name, limit: Limit = 100) -> list[FiledMessage]:
    """Show what an MMTP session's persist file holds of the day."""
    from simvenue.ops.protocols import PROTOCOLS

    spec = venue.session(session)
    listing = PROTOCOLS[spec.protocol].persist_file
    if listing is None:
        raise ops.RefusedError(f"{session} is not an MMTP session: see `simvenue log --wire`")
    held = await venue.ask(spec.persist_file, ops.ShowFile(limit))
    return as_result(listing(venue.spec.catalogs, held), list[FiledMessage])


@SESSIONS.action("GET sessions/{name}/messages", ctl=None)
async def messages(
    venue: Venue,
    session: Name,
    *,
    after: Annotated[int, Meta(ge=0), About("A position in the journal.")] = 0,
    limit: Annotated[int, Meta(ge=1, le=1000), About("The most to show.")] = 100,
) -> MessagePage:
    """List a session's newest wire messages, decoded, with the oldest of them first."""
    from simvenue.ops.actions.messages import Window, read_page

    name, window = venue.session(session).name, Window(after, limit)
    faults = await venue.ask_if_up(name, ops.ShowFaults()) or ()
    return await asyncio.to_thread(read_page, venue.journal, venue.spec, name, window, faults)


async def _ask(venue: Venue, name: str, operation: ops.Operation) -> Session:
    return _with_settings(venue, name, plain(await venue.ask(venue.session(name).name, operation)))


def _with_settings(venue: Venue, name: str, view: dict[str, Any]) -> Session:
    spec = venue.session(name)
    settings = {
        "name": name,
        "member": spec.member,
        "protocol": spec.protocol,
        "endpoint": spec.endpoint,
        "markets": sorted(spec.markets),
        "routes_for": spec.routes_for,
        "cancel_on_disconnect": sorted(spec.cancel_on_disconnect),
    }
    return as_result(settings | view, Session)
