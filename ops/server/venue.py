"""Puts a venue together: folder, ports, journal, actors and HTTP."""

import asyncio
import socket
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager
from dataclasses import dataclass, replace

from simvenue.actors.runtime.runtime import Runtime
from simvenue.ops.actions.venue import Venue
from simvenue.ops.audit.monitor import Monitor
from simvenue.ops.certification.certifier import Certifier
from simvenue.ops.certification.trial import Exchange
from simvenue.ops.config import Config
from simvenue.ops.config.admission import Admissions
from simvenue.ops.config.flow import quiet_part
from simvenue.ops.errors import UserError
from simvenue.ops.flow.flow import Flow
from simvenue.ops.folder import DataFolder, Endpoints
from simvenue.ops.server import ports
from simvenue.ops.server.api import routes
from simvenue.ops.server.api.listener import listening
from simvenue.ops.server.api.server import make_app
from simvenue.ops.server.commentary import Commentator
from simvenue.ops.server.console import page
from simvenue.ops.server.console.views import VIEWS
from simvenue.ops.server.exposure import refuse_default_credentials
from simvenue.ops.server.hints import Hints
from simvenue.ops.server.preflight import Preflight
from simvenue.ops.server.tls import Identity
from simvenue.store.journal import Journal
from simvenue.store.lock import locked


@dataclass(frozen=True)
class RunningVenue:
    endpoints: Endpoints
    url: str
    syncs: bool
    failure: asyncio.Future[Exception]  # set if the venue cannot go on
    notes: tuple[str, ...] = ()  # on what the config has changed in the folder


@asynccontextmanager
async def running(
    config: Config,
    folder: DataFolder,
    *,
    auto_ports: bool = False,
    tls: Identity | None = None,
    allow_default_credentials: bool = False,
    accept_loss: bool = False,
) -> AsyncIterator[RunningVenue]:
    """All that can refuse a start comes before the first write."""
    if not allow_default_credentials:
        refuse_default_credentials(config)
    async with AsyncExitStack() as stack:
        try:
            sockets = _claim(stack, config, folder, auto_ports)
            journal = stack.enter_context(
                Journal(folder.journal, sync=config.sync, max_bytes=config.max_journal_bytes)
            )
            preflight = Preflight(journal, config, folder)
            preflight.judge(accept_loss=accept_loss)
            folder.make_private()
            preflight.amend()
            bound = {listener: each.getsockname()[1] for listener, each in sockets.items()}
            folder.withdraw()
            token = folder.token()
            folder.keep_layouts(config.layout_overrides)
            folder.keep_wire(config.venue.catalogs.own)
            if free := {
                name: port
                for name, port in bound.items()
                if auto_ports or port != config.ports[name]
            }:
                folder.keep_ports(folder.kept_ports() | free)
        except OSError as error:
            raise UserError(f"cannot use the folder {folder.path}: {error.strerror}") from None

        observer = Commentator(config.venue, Hints(Admissions(config, bound)))
        venue = replace(config.venue, former_units=preflight.former_units)
        histories = preflight.histories()
        watched = {
            e for e in venue.sessions if e in histories and histories[e].state.faults.watched
        }
        monitor = Monitor(venue, journal, observer.registry, watched)
        runtime = Runtime(venue, journal, histories, observer)
        stack.callback(runtime.close)
        observer.watch_mailboxes(runtime.mailbox_depths)
        observer.journal_size.set_function(journal.size_bytes)
        observer.journal_used.set_function(journal.used_bytes)
        observer.journal_stalled.set_function(lambda: bool(runtime.stalled))
        observer.journal_limit.set(config.max_journal_bytes)
        observer.watch_disk(folder.path)
        observer.certificate_expiry.set(tls.expires_s if tls else 0)

        endpoints: Endpoints = {"http": [bound["http"]]}
        for name, listener in config.venue.listeners.items():
            endpoints.setdefault(listener.endpoint, []).append(bound[name])
        exchange = Exchange(quiet_part(config.venue, config.flow), runtime, journal, endpoints)
        certifier = Certifier(exchange, folder.certifications)
        stack.push_async_callback(certifier.stop)
        flow = Flow(config.flow, config.venue, runtime, folder.flow_halts)
        stack.push_async_callback(flow.stop)
        operated = Venue(config.venue, runtime, journal, (certifier, flow, monitor))
        app = make_app(operated, observer.registry, token)
        routes.mount(app, operated, VIEWS.actions)
        page.mount(app)
        context = tls.context if tls else None
        http = listening(app, sockets.pop("http"), context, config.venue.limits)
        await stack.enter_async_context(http)
        await runtime.start(sockets, context)
        preflight.record()
        certifier.carry_on()
        flow.start()
        stack.callback(asyncio.create_task(monitor.run()).cancel)

        scheme = "https" if tls else "http"
        url = f"{scheme}://{ports.address(ports.reachable(config.host), bound['http'])}"
        observer.speaking = True
        folder.publish(endpoints, url, tls.certificate if tls else "")
        stack.callback(folder.withdraw)
        notes = (*preflight.notes, *(() if auto_ports else ports.moves(config, bound)))
        yield RunningVenue(endpoints, url, journal.syncs(), runtime.failure, notes)
        await certifier.stop()
        if not runtime.failure.done():
            await flow.wind_down()
            await runtime.wind_down()


def _claim(
    stack: AsyncExitStack, config: Config, folder: DataFolder, auto_ports: bool
) -> dict[str, socket.socket]:
    """A second venue on a folder should hear of the lock, and a port in use leave no folder."""
    existed = folder.path.exists()
    if existed:
        stack.enter_context(locked(folder.path))
    fixed = {} if auto_ports else {name: port for name, port in config.ports.items() if port}
    sockets = ports.bind_all(stack, config, fixed, folder.kept_ports())
    if not existed:
        folder.path.mkdir(mode=0o755, parents=True, exist_ok=True)
        stack.enter_context(locked(folder.path))
    return sockets
