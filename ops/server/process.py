"""A venue as a process of its own: signals, limits and systemd."""

import asyncio
import contextlib
import gc
import os
import resource
import signal
import socket
import sys

import uvloop

from simvenue.ops.catalog import ACTIONS
from simvenue.ops.config import Config, load_config
from simvenue.ops.folder import DataFolder
from simvenue.ops.server import commentary
from simvenue.ops.server.api.routes import compile_patterns
from simvenue.ops.server.console.views import VIEWS
from simvenue.ops.server.tls import Identity
from simvenue.ops.server.venue import RunningVenue, running
from simvenue.ops.server.welcome import welcome

# The event loop may wait this long for a worker to give up the interpreter. Python's is 0.005.
_SWITCH_INTERVAL_S = 0.001
_OPEN_FILES = 8192


def warm_up() -> None:
    """What every start does alike, for a process that forks venues. It starts no thread."""
    load_config()  # which imports the protocols' sessions, and reads their tables
    compile_patterns([*ACTIONS.values(), *VIEWS.actions])


def serve(
    config: Config,
    folder: DataFolder,
    *,
    auto_ports: bool,
    tls: Identity | None = None,
    allow_default_credentials: bool = False,
    accept_loss: bool = False,
) -> None:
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
        accept_loss=accept_loss,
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
        print(welcome(config, folder, venue), flush=True)
        _tell_systemd(b"READY=1")
        venue.failure.add_done_callback(lambda _: stop.set())
        await stop.wait()
    if venue.failure.done():
        raise venue.failure.result()


def _tell_systemd(news: bytes) -> None:
    if address := os.environ.get("NOTIFY_SOCKET"):
        with contextlib.suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as line:
            line.sendto(news, "\0" + address[1:] if address.startswith("@") else address)
