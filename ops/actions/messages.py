"""Reads a session's newest wire messages from the journal."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from msgspec.structs import replace

from simvenue.actors.specs import VenueSpec
from simvenue.codecs.events.gateway import ConnectionRefused
from simvenue.codecs.events.session import LogonRefused, Received, Sent, Spoken
from simvenue.codecs.instants import to_datetime
from simvenue.ops.actions.results import MessageField, MessagePage, RefusedLogon, WireMessage
from simvenue.ops.inspection.lines import Line
from simvenue.ops.inspection.plain import plain
from simvenue.ops.inspection.wire import Wire
from simvenue.store.errors import PrunedError
from simvenue.store.journal import Journal

_MAX_RECORDS = 2000  # many of a session's records hold no message
_MAX_FRAME_BYTES = 256 * 1024


class Window(NamedTuple):
    after: int = 0
    limit: int = 100


def read_page(journal: Journal, venue: VenueSpec, session: str, window: Window) -> MessagePage:
    page = newest(journal, Wire(venue.catalogs), session, window)
    refusals = [
        *page.refusals,
        *_refused_by_gateways(journal, venue, session, page.position, window),
    ]
    refusals.sort(key=lambda each: (each.position, each.index))
    return replace(page, refusals=refusals[-window.limit :])


def newest(journal: Journal, wire: Wire, session: str, window: Window) -> MessagePage:
    """Only the frames that it gives are decoded: one record may hold thousands."""
    head, budget = journal.head(), _MAX_FRAME_BYTES
    found: list[WireMessage] = []
    refusals: list[RefusedLogon] = []

    def page(*, complete: bool) -> MessagePage:
        return MessagePage(found[::-1], head, complete, refusals)

    try:
        records = journal.stream_backwards(session, head, window.after)
        for count, (position, record) in enumerate(records):
            if count == _MAX_RECORDS:
                return page(complete=False)
            refusals += (
                RefusedLogon(position, place, to_datetime(record.at_ns), session, event.text)
                for place, event in enumerate(record.events)
                if isinstance(event, LogonRefused)
            )
            spoken = [each for each in record.events if isinstance(each, Received | Sent | Spoken)]
            frames = [(event, frame) for event in spoken for frame in event.frames]
            for index in reversed(range(len(frames))):
                if len(found) == window.limit or budget <= 0:
                    return page(complete=False)
                event, frame = frames[index]
                budget -= len(frame)
                line = Line(position, record, event, (), wire.decode(event.protocol, frame))
                found.append(_shown(line, index))
    except PrunedError:
        return page(complete=False)
    return page(complete=journal.horizon().position <= window.after)


def _refused_by_gateways(
    journal: Journal, venue: VenueSpec, session: str, head: int, window: Window
) -> Iterator[RefusedLogon]:
    """With the logons in its protocol that name no session: its member may have mistyped."""
    spec = venue.sessions[session]
    gateways = filter(None, (spec.gateway, spec.second_gateway))
    for node in (node for gateway in gateways for node in venue.gateways[gateway].nodes):
        with suppress(PrunedError):
            records = journal.stream_backwards(node, head, window.after)
            for position, record in islice(records, _MAX_RECORDS):
                for place, event in enumerate(record.events):
                    if not isinstance(event, ConnectionRefused) or event.protocol != spec.protocol:
                        continue
                    if event.session == session or (event.frames and not event.session):
                        time = to_datetime(record.at_ns)
                        yield RefusedLogon(position, place, time, event.session, event.text)


def _shown(line: Line, index: int) -> WireMessage:
    """Values are text, because JavaScript would round a 64-bit number."""
    assert line.wire is not None
    return WireMessage(
        position=line.position,
        index=index,
        time=to_datetime(line.record.at_ns),
        direction="in" if line.inbound else "out",
        path=line.path,
        message=line.wire.name,
        fields=[MessageField(e.name, e.tag, str(plain(e.value))) for e in line.wire.fields],
    )
