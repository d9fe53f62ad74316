"""The running venue's few lines on standard error: logons, refusals, faults and failures."""

import contextlib
import logging
import queue
import sys
import threading
import time
from collections.abc import Iterator
from datetime import timedelta

from simvenue.actors.runtime.clock import sleep
from simvenue.actors.specs import VenueSpec
from simvenue.codecs.business_faults import FaultMissed
from simvenue.codecs.events import faults, gateway, session, supervisor
from simvenue.codecs.instants import SECOND_NS
from simvenue.codecs.records import Record
from simvenue.codecs.value import Event
from simvenue.ops.inspection.fault_lines import fault_in_words
from simvenue.ops.server.hints import Hints
from simvenue.ops.server.metrics import Metrics

log = logging.getLogger("simvenue")

_MAX_WAITING_LINES = 200
_MAX_LINES_PER_S = 50

_NOTEWORTHY = frozenset(
    {
        FaultMissed,
        faults.FaultEnded,
        faults.FaultStruck,
        gateway.ConnectionRefused,
        session.Disconnected,
        session.LoggedOn,
        session.LogonRefused,
        session.MessageRefused,
        supervisor.ActorGivenUp,
        supervisor.ActorKilled,
        supervisor.ActorRestored,
        supervisor.GatewayPromoted,
        supervisor.InputSetAside,
        supervisor.WallClockStepped,
    }
)


class Commentator(Metrics):
    """The venue's observer: the metrics, and a line for each noteworthy event once it is ready."""

    def __init__(self, venue: VenueSpec, hints: Hints) -> None:
        super().__init__(venue)
        self._hints = hints
        self.speaking = False
        self._fault_told_s: dict[tuple[str, type, str], int] = {}  # by actor, event and kind

    def stepped(self, record: Record) -> None:
        super().stepped(record)
        if not _NOTEWORTHY.isdisjoint(map(type, record.events)):
            for event in record.events:
                if isinstance(event, faults.FaultStruck | faults.FaultEnded | FaultMissed):
                    self._tell_of_fault(record, event)
                elif self.speaking or isinstance(event, supervisor.WallClockStepped):
                    _comment(record.actor, event)
            for hint in self._hints.on(record) if self.speaking else ():
                log.info("%s", hint)

    def _tell_of_fault(
        self, record: Record, event: faults.FaultStruck | faults.FaultEnded | FaultMissed
    ) -> None:
        """Once a second at most, or one that strikes every message would drown all else."""
        kind = event.fault.kind if isinstance(event, faults.FaultStruck) else event.kind
        key, second = (record.actor, type(event), kind), record.at_ns // SECOND_NS
        if self.speaking and self._fault_told_s.get(key) != second:
            self._fault_told_s[key] = second
            log.info("%s: %s", record.actor, fault_in_words(event))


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
        case supervisor.ActorGivenUp(name, text):
            log.error("%s stays down, %s. `simvenue ctl start %s` tries again", name, text, name)
        case supervisor.WallClockStepped():
            log.warning("%s", _step_in_words(event))


def _step_in_words(stepped: supervisor.WallClockStepped) -> str:
    def length(nanoseconds: int) -> str:
        seconds = abs(nanoseconds) / SECOND_NS
        return f"{seconds:.2f} s" if seconds < 3600 else str(timedelta(seconds=round(seconds)))

    way = "back" if stepped.step_ns < 0 else "forward"
    moved_ns = stepped.step_ns + stepped.made_up_ns
    outcome = "goes on from where it stood"
    if moved_ns > SECOND_NS // 100:
        outcome = f"moves forward by {length(moved_ns)}"
    return f"the wall clock has stepped {way} by {length(stepped.step_ns)}; market time {outcome}"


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
                sleep(1 / _MAX_LINES_PER_S)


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
