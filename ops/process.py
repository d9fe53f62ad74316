"""A venue as a process of its own: signals, limits and the words on starting."""

import asyncio
import contextlib
import gc
import os
import resource
import shlex
import signal
import socket
import sys
from urllib.parse import quote

import uvloop

from simvenue.actors.specs import Protocol, Reset, SessionSpec
from simvenue.ops import commentary, ports
from simvenue.ops.config import Config
from simvenue.ops.folder import DataFolder
from simvenue.ops.tls import Identity
from simvenue.ops.venue import RunningVenue, running

# More than a batch of orders has alive at once, so that it is gone before the collector looks.
_YOUNG_OBJECTS = 20_000
# An order passes five threads, and each may wait this long for the interpreter. Python's is 0.005.
_SWITCH_INTERVAL_S = 0.001
_OPEN_FILES = 8192
_SYMBOLS_SHOWN = 5
_TITLES = {Protocol.FIX: "FIX", Protocol.MMTP: "MMTP", Protocol.UTP: "UTP Direct"}
_LOGINS = {Protocol.FIX: "SenderCompID", Protocol.MMTP: "subscriber", Protocol.UTP: "user"}


def serve(
    config: Config,
    folder: DataFolder,
    *,
    auto_ports: bool,
    tls: Identity | None = None,
    allow_default_credentials: bool = False,
) -> None:
    gc.set_threshold(_YOUNG_OBJECTS)
    sys.setswitchinterval(_SWITCH_INTERVAL_S)
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    with contextlib.suppress(ValueError):
        resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, min(hard, _OPEN_FILES)), hard))
    start = running(
        config,
        folder,
        auto_ports=auto_ports,
        tls=tls,
        allow_default_credentials=allow_default_credentials,
    )
    with commentary.on_standard_error():
        uvloop.run(_serve(config, folder, start))


async def _serve(
    config: Config, folder: DataFolder, start: contextlib.AbstractAsyncContextManager[RunningVenue]
) -> None:
    stop = asyncio.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        asyncio.get_running_loop().add_signal_handler(number, stop.set)
    async with start as venue:
        gc.freeze()  # the modules and the config need no more looking at
        print(_welcome(config, folder, venue), flush=True)
        _tell_systemd(b"READY=1")
        venue.failure.add_done_callback(lambda _: stop.set())
        await stop.wait()
    if venue.failure.done():
        raise venue.failure.result()


def _tell_systemd(news: bytes) -> None:
    if address := os.environ.get("NOTIFY_SOCKET"):
        with contextlib.suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as line:
            line.sendto(news, "\0" + address[1:] if address.startswith("@") else address)


def _welcome(config: Config, folder: DataFolder, venue: RunningVenue) -> str:
    sessions = list(config.venue.sessions.values())
    symbols = list(config.venue.unit_of)
    more = f" and {len(symbols) - _SYMBOLS_SHOWN} more" if len(symbols) > _SYMBOLS_SHOWN else ""
    over_tls = " Every port takes only TLS." if venue.url.startswith("https:") else ""
    lines = [f"simvenue is ready.{over_tls}", ""]
    for endpoint, bound in venue.endpoints.items():
        members = [session for session in sessions if session.endpoint == endpoint]
        if members and members[0].trader:
            places = [ports.address(config.host, port) for port in bound]
            users = ", ".join(each.user for each in members)
            lines.append(f"{endpoint:15}{places[0]}, secondary {places[1]}; users {users}")
        elif members:
            places = [ports.address(config.host, port) for port in bound]
            where = f"IN {places[0]}, OUT {places[1]}" if len(places) > 1 else places[0]
            lines.append(f"{_TITLES[members[0].protocol]:15}{where}")
            lines += (f"{'':15}{_describe(session)}" for session in members)
    lines += [
        f"Instruments    {', '.join(symbols[:_SYMBOLS_SHOWN])}{more}",
        f"HTTP           {venue.url}  (/metrics; /api/ needs {folder.token_file})",
        f"Console        {_console_link(folder, venue)}",
        f"Journal        {folder.journal}, {'synced' if venue.syncs else 'NOT synced'}",
        f"Operate it     simvenue ctl --data {shlex.quote(str(folder.path))} actors",
        "",
    ]
    return "\n".join(lines)


def _console_link(folder: DataFolder, venue: RunningVenue) -> str:
    """A browser sends no fragment to any server. Output that is no terminal may become a log."""
    if sys.stdout.isatty():
        return f"{venue.url}/#token={quote(folder.token(), safe='')}"
    return f"{venue.url}/  (it asks for the token)"


def _describe(session: SessionSpec) -> str:
    fix = session.fix if session.protocol is Protocol.FIX else None
    notes = [
        f"{_LOGINS[session.protocol]} {session.name}",
        f"TargetCompID {fix.venue_comp_id}, {fix.begin_string}" if fix else "",
        f"member {session.member}" if session.protocol is Protocol.MMTP else "",
        f"routes for {' '.join(session.routes_for)}" if session.routes_for else "",
        "with a password" if session.password else "",
        "cancel on disconnect" if session.cancel_on_disconnect else "",
        "Euronext's tags" if fix and fix.euronext_tags else "",
        f"numbers reset every {session.reset}" if session.reset is not Reset.NEVER else "",
    ]
    return ", ".join(filter(None, notes))
