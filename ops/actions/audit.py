"""The auditor, on a running venue."""

import asyncio
import sys
from typing import Any
from weakref import WeakKeyDictionary

import msgspec

from simvenue.codecs.operations import RefusedError
from simvenue.ops.actions.action import Group
from simvenue.ops.actions.sessions import Name
from simvenue.ops.actions.venue import Venue
from simvenue.ops.audit.results import Audit
from simvenue.ops.audit.text import as_text

_TURNS: WeakKeyDictionary[asyncio.AbstractEventLoop, asyncio.Lock] = WeakKeyDictionary()


def _show(answer: Any) -> None:
    print(as_text(msgspec.convert(answer, Audit)))


AUDIT = Group("The auditor", _show)


@AUDIT.action("GET sessions/{name}/audit")
async def audit(venue: Venue, session: Name) -> Audit:
    """Judge what a session's member has done so far. One audit runs at a time, in a process of
    its own.
    """
    options = (f"--data={venue.journal.path.parent}", f"--session={venue.session(session).name}")
    async with _TURNS.setdefault(asyncio.get_running_loop(), asyncio.Lock()):
        child = await asyncio.create_subprocess_exec(
            *(sys.executable, "-P", "-m", "simvenue.ops", "audit", *options, "--json=-"),
            stdin=asyncio.subprocess.DEVNULL,
            stdout=asyncio.subprocess.PIPE,
            stderr=asyncio.subprocess.PIPE,
        )
        try:
            answer, complaint = await child.communicate()
        finally:
            if child.returncode is None:  # the caller has gone, or the venue is stopping
                child.kill()
    if not answer:
        cause = complaint.decode(errors="replace").strip().rpartition("\n")[2]
        raise RefusedError(f"the audit failed: {cause.removeprefix('simvenue: ')}")
    return msgspec.json.decode(answer, type=Audit)
