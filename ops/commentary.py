"""The running venue's few lines on standard error: logons, refusals and failures."""

import contextlib
import logging
import queue
import sys
import threading
import time
from collections.abc import Iterator

from simvenue.actors.specs import VenueSpec
from simvenue.codecs.events import gateway, session, supervisor
from simvenue.codecs.records import Record
from simvenue.codecs.value import Event
from simvenue.ops.metrics import Metrics

log = logging.getLogger("simvenue")

_MAX_WAITING_LINES = 200
_MAX_LINES_PER_S = 50

_NOTEWORTHY = frozenset(
    {
        gateway.ConnectionRefused,
        session.Disconnected,
        session.LoggedOn,
        session.LogonRefused,
        supervisor.ActorKilled,
        supervisor.ActorRestored,
        supervisor.GatewayPromoted,
        supervisor.InputSetAside,
    }
)


class Commentator(Metrics):
    """The venue's observer: the metrics, and a line for each noteworthy event once it is ready."""

    def __init__(self, venue: VenueSpec) -> None:
        super().__init__(venue)
        self.speaking = False

    def stepped(self, record: Record) -> None:
        super().stepped(record)
        if self.speaking and not _NOTEWORTHY.isdisjoint(map(type, record.events)):
            for event in record.events:
                _comment(record.actor, event)


def _comment(actor: str, event: Event) -> None:
    match event:
        case session.LoggedOn():
            log.info("%s logged on", actor)
        case session.Disconnected():
            log.info("%s disconnected: %s", actor, event.text)
        case session.LogonRefused() | gateway.ConnectionRefused():
            log.warning("%s refused a connection: %s", actor, event.text)
        case supervisor.ActorKilled():
            log.warning("%s is down: %s", event.actor, event.text)
        case supervisor.ActorRestored():
            log.info("%s restored in %.0f ms", event.actor, event.recovery_ns / 1e6)
        case supervisor.GatewayPromoted():
            log.info("%s now serves %s", event.node, event.gateway)
        case supervisor.InputSetAside():
            log.error("%s set aside an input that kept killing it", actor)


class _Lossy(logging.Handler):
    """Drops lines before it lets a full pipe or a flood hold up an actor. The journal has all."""

    def __init__(self) -> None:
        super().__init__()
        self.lines: queue.Queue[str] = queue.Queue(_MAX_WAITING_LINES)

    def emit(self, record: logging.LogRecord) -> None:
        with contextlib.suppress(queue.Full):
            self.lines.put_nowait(self.format(record))

    def write_lines(self) -> None:
        # Unbuffered: a thread stuck in sys.stderr would hold its lock at exit.
        with contextlib.suppress(OSError), open(sys.stderr.fileno(), "wb", 0, closefd=False) as out:
            while True:
                out.write(self.lines.get().encode() + b"\n")
                time.sleep(1 / _MAX_LINES_PER_S)


@contextlib.contextmanager
def on_standard_error() -> Iterator[None]:
    handler = _Lossy()
    formatter = logging.Formatter("%(asctime)sZ %(levelname)s %(message)s", "%Y-%m-%dT%H:%M:%S")
    formatter.converter = time.gmtime
    handler.setFormatter(formatter)
    threading.Thread(target=handler.write_lines, name="log-writer", daemon=True).start()
    log.setLevel(logging.INFO)
    logging.root.addHandler(handler)
    try:
        yield
    finally:
        logging.root.removeHandler(handler)
