"""Reads a session's newest wire messages from the journal."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from msgspec.structs import replace

from simvenue.actors.session.faults.state import Armed
from simvenue.actors.specs import VenueSpec
from simvenue.codecs.events.faults import (
    FaultArmed,
    FaultCleared,
    FaultEnded,
    FaultStruck,
    Intercepted,
    NumberSet,
)
from simvenue.codecs.events.gateway import ConnectionRefused
from simvenue.codecs.events.session import LogonRefused, Received, Resent
from simvenue.codecs.instants import to_datetime
from simvenue.codecs.records import Record
from simvenue.codecs.value import Event
from simvenue.ops.actions.message_fates import Fated, Fates
from simvenue.ops.actions.results import (
    MessageField,
    MessageNote,
    MessagePage,
    RefusedLogon,
    WireMessage,
)
from simvenue.ops.inspection.fault_lines import fault_in_words
from simvenue.ops.inspection.lines import Line
from simvenue.ops.inspection.plain import plain
from simvenue.ops.inspection.wire import Wire
from simvenue.store.errors import PrunedError
from simvenue.store.journal import Journal

_MAX_RECORDS = 2000  # many of a session's records hold no message
_MAX_FRAME_BYTES = 256 * 1024
_NOTED = (FaultArmed, FaultStruck, FaultEnded, FaultCleared, NumberSet, Resent)


class Window(NamedTuple):
    after: int = 0
    limit: int = 100


def read_page(
    journal: Journal, venue: VenueSpec, session: str, window: Window, faults: Iterable[Armed]
) -> MessagePage:
    page = newest(journal, Wire(venue.catalogs), session, window, faults)
    refusals = [
        *page.refusals,
        *_refused_by_gateways(journal, venue, session, page.position, window),
    ]
    refusals.sort(key=lambda each: (each.position, each.index))
    return replace(page, refusals=refusals[-window.limit :])


def newest(
    journal: Journal, wire: Wire, session: str, window: Window, faults: Iterable[Armed] = ()
) -> MessagePage:
    """Only the frames that it gives are decoded: one record may hold thousands."""
    head, budget, fates = journal.head(), _MAX_FRAME_BYTES, Fates(faults)
    found: list[WireMessage] = []
    refusals: list[RefusedLogon] = []
    notes: list[MessageNote] = []

    def page(*, complete: bool) -> MessagePage:
        return MessagePage(found[::-1], head, complete, refusals, notes[::-1])

    try:
        records = journal.stream_backwards(session, head, window.after)
        for count, (position, record) in enumerate(records):
            if count == _MAX_RECORDS:
                return page(complete=False)
            time = to_datetime(record.at_ns)
            refusals += (
                RefusedLogon(position, place, time, session, event.text)
                for place, event in enumerate(record.events)
                if isinstance(event, LogonRefused)
            )
            parts = list(fates.newest_first(record))
            index = sum(isinstance(each, Fated) for each in parts)
            for part in parts:
                if isinstance(part, Fated):
                    if len(found) == window.limit or budget <= 0:
                        return page(complete=False)
                    budget, index = budget - len(part.frame), index - 1
                    found.append(_shown(wire, position, record, index, part))
                elif isinstance(part, _NOTED):
                    if len(notes) == window.limit:
                        return page(complete=False)
                    notes.append(MessageNote(position, index, time, _note(wire, part)))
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


def _shown(wire: Wire, position: int, record: Record, index: int, fated: Fated) -> WireMessage:
    """Values are text, because JavaScript would round a 64-bit number."""
    event, frame, fate = fated
    message = wire.decode(event.protocol, frame)
    return WireMessage(
        position=position,
        index=index,
        time=to_datetime(record.at_ns),
        direction="in" if isinstance(event, Received | Intercepted) else "out",
        path=Line(position, record, event, (), message).path,
        message=message.name,
        fields=[MessageField(e.name, e.tag, str(plain(e.value))) for e in message.fields],
        summary=wire.sentence(event.protocol, message),
        fate=fate,
    )


def _note(wire: Wire, event: Event) -> str:
    if isinstance(event, Resent):
        return f"the venue resent the numbers from {event.first} to {event.last}"
    return fault_in_words(event, lambda of, frame: wire.sentence(of, wire.decode(of, frame)))
