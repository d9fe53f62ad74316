"""The route for a session's newest wire messages."""

import asyncio
import json
from typing import Annotated, Any

from aiohttp import web
from msgspec import Meta

from simvenue.codecs.events.session import Received, Sent, Spoken
from simvenue.codecs.operations import NotFoundError
from simvenue.ops.api.calls import Call, Parameters, Routes
from simvenue.ops.inspection.lines import Line
from simvenue.ops.inspection.wire import Wire
from simvenue.ops.plain import iso_time, plain
from simvenue.store.errors import PrunedError
from simvenue.store.journal import Journal

routes = Routes()

JOURNAL = web.AppKey("journal", Journal)

_MAX_RECORDS = 2000  # many of a session's records hold no message
_MAX_FRAME_BYTES = 256 * 1024


class Tail(Parameters):
    after: Annotated[int, Meta(ge=0)] = 0
    limit: Annotated[int, Meta(ge=1, le=1000)] = 100


@routes("GET", "/api/sessions/{name}/messages")
async def messages(call: Call) -> object:
    """The newest decoded messages after a position of the journal, the oldest of them first."""
    name, tail = call.path("name"), call.parameters(Tail)
    if name not in call.venue.sessions:
        raise NotFoundError(f"there is no session {name!r}")
    journal, wire = call.request.app[JOURNAL], Wire(call.venue.catalogs)
    text = await asyncio.to_thread(lambda: json.dumps(newest(journal, wire, name, tail)))
    return web.json_response(text=text)


def newest(journal: Journal, wire: Wire, session: str, tail: Tail) -> dict[str, Any]:
    """Only the frames that it gives are decoded: one record may hold thousands."""
    head, budget = journal.head(), _MAX_FRAME_BYTES
    found: list[dict[str, Any]] = []

    def page(*, complete: bool) -> dict[str, Any]:
        return {"messages": found[::-1], "position": head, "complete": complete}

    try:
        records = journal.stream_backwards(session, head, tail.after)
        for count, (position, record) in enumerate(records):
            if count == _MAX_RECORDS:
                return page(complete=False)
            spoken = [each for each in record.events if isinstance(each, Received | Sent | Spoken)]
            frames = [(event, frame) for event in spoken for frame in event.frames]
            for index in reversed(range(len(frames))):
                if len(found) == tail.limit or budget <= 0:
                    return page(complete=False)
                event, frame = frames[index]
                budget -= len(frame)
                line = Line(position, record, event, (), wire.decode(event.protocol, frame))
                found.append(_shown(line, index))
    except PrunedError:
        return page(complete=False)
    return page(complete=journal.horizon().position <= tail.after)


def _shown(line: Line, index: int) -> dict[str, Any]:
    """Values are text, because JavaScript would round a 64-bit number."""
    assert line.wire is not None
    return {
        "position": line.position,
        "index": index,
        "time": iso_time(line.record.at_ns),
        "direction": "in" if line.inbound else "out",
        "path": line.path,
        "message": line.wire.name,
        "fields": [
            {"name": each.name, "tag": each.tag, "value": str(plain(each.value))}
            for each in line.wire.fields
        ],
    }
