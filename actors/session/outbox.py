"""The way out: a session's numbering and filing, and each connection's replays."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import chain, islice
from typing import TYPE_CHECKING

from simvenue.actors.core import Core
from simvenue.actors.effects import Close, Write
from simvenue.actors.history import Log
from simvenue.actors.session.receipts import Receipts
from simvenue.actors.session.state import SessionState
from simvenue.actors.signals import Replayed
from simvenue.actors.specs import SessionSpec
from simvenue.codecs.events.session import Path, ReplayAsked, Resent, Sent, Spoken

if TYPE_CHECKING:
    from simvenue.actors.session.faults.watch import Watch

MAX_QUEUED = 10_000  # frames and replays, behind a replay

_CONFIRM_EVERY_BYTES = 128 * 1024
_WINDOW_BYTES = 1024 * 1024
_RECORDS_SEARCHED = 20_000


class Filing:
    """Gathers a step's numbered frames into one event for the persist file."""

    def __init__(
        self,
        session: Core[SessionState],
        spec: SessionSpec,
        on_pruned: Callable[[Replayed], None] = lambda _: None,
    ) -> None:
        self.session, self.spec, self.on_pruned = session, spec, on_pruned
        self.receipts = Receipts(self)
        self.log: Log | None = None  # to see at a logon how far back the persist file reaches
        self.watch: Watch | None = None  # while the session has a fault on the wire
        self._unfiled: list[bytes] = []
        self._refused = 0  # the last number whose replay was refused, since it had been pruned

    @property
    def next_number(self) -> int:
        return self.session.state.next_out + len(self._unfiled)

    @property
    def sent_count(self) -> int:
        """Over the session's whole life."""
        return self.session.state.sent + len(self._unfiled)

    def add(self, frame: bytes) -> None:
        """The frame must bear `next_number`."""
        self._unfiled.append(frame)

    def add_all(self, frames: list[bytes]) -> None:
        self._unfiled += frames

    def latest(self, count: int) -> list[bytes]:
        """Of the frames that were added since the last flush."""
        return self._unfiled[-count:] if count else []

    def flush(self) -> None:
        if self._unfiled:
            state = self.session.state
            sent = Sent(self.spec.protocol, state.series, state.next_out, tuple(self._unfiled))
            self._unfiled = []
            self.session.emit(sent, self.spec.persist_file)

    def refuses_replay(self, first: int) -> int:
        """The last pruned number, if a replay from `first` would lack it. Else 0.

        It is also 0 for a member that asks the same again, and so is never locked out.
        """
        if first >= self.next_number or first == self._refused:
            return 0
        oldest = self._oldest_kept()
        if oldest <= first:
            return 0
        self._refused = first
        return oldest - 1

    def _oldest_kept(self) -> int:
        """1 if a short search does not tell. The replay itself will."""
        if self.log is None:
            return 1
        self.flush()
        session = self.session
        deliveries = self.log.inbox(self.spec.persist_file, {session.name: 0})
        steps = chain((each.events for each in deliveries), [session.output.events])
        for event in chain.from_iterable(islice(steps, _RECORDS_SEARCHED)):
            if isinstance(event, Sent) and event.series == session.state.series:
                return event.first
        return self.next_number if next(steps, None) is None else 1


@dataclass(slots=True)
class Replay:
    series: int
    first: int
    last: int
    asked: bool = False
    take: Callable[[Replayed], None] | None = None  # the first piece, which is not for the wire


class Outbox:
    """Frames and replays leave strictly in the order given, so no replay overtakes its original.

    While a replay runs, or the member is a window behind in reading, the outbox is not `ready`.
    Reports then wait in the journal and take no memory.
    """

    def __init__(
        self,
        filing: Filing,
        connection: int,
        restamp: Callable[[Replayed], list[bytes]],
        path: Path | None = None,
    ) -> None:
        self.connection = connection
        self.path = path
        self.handled_bytes = 0
        self.ordered_ns = 0
        self.published_bytes = 0  # of market data in this step: one event can make a great deal
        self.whole = True  # no replay has been abandoned, and no fault has spoilt a frame
        self.closing = False
        self.delayed_bytes = 0  # that faults keep waiting
        self._filing = filing
        self._session = filing.session
        self._restamp = restamp
        self._wire: list[bytes] = []
        self._resent: set[bytes] = set()  # of those on the wire, while there is a watch
        self._queue: deque[bytes | Replay] = deque()
        self._unasked_bytes = 0
        self._unconfirmed_bytes = 0

    @property
    def queued(self) -> int:
        return len(self._queue)

    @property
    def ready(self) -> bool:
        behind = self._unconfirmed_bytes + self.delayed_bytes + self.published_bytes
        return not self._queue and behind < _WINDOW_BYTES

    def send(self, frame: bytes) -> None:
        """A numbered frame, which is filed."""
        self._filing.add(frame)
        (self._queue or self._wire).append(frame)

    def send_all(self, frames: list[bytes]) -> None:
        self._filing.add_all(frames)
        (self._queue or self._wire).extend(frames)

    def say(self, frame: bytes, *, in_turn: bool = False) -> None:
        """A frame that is not filed. Unless it goes `in_turn`, it need not wait for a replay."""
        self._filing.flush()  # so that the journal has both kinds in order
        protocol = self._filing.spec.protocol
        self._session.emit(Spoken(protocol, (frame,), self.connection, self.path))
        (self._queue if in_turn and self._queue else self._wire).append(frame)

    def replay(self, first: int, last: int, series: int | None = None) -> None:
        """Of the present series, unless another is named."""
        series = self._session.state.series if series is None else series
        self._queue.append(Replay(series, first, last))

    def fetch(self, series: int, first: int, last: int, take: Callable[[Replayed], None]) -> None:
        """Read one piece from the persist file, in its turn, and send nothing of it."""
        self._queue.append(Replay(series, first, last, take=take))

    def replay_later(self, number: int) -> None:
        """Leave the next frame in the persist file, until the member is ready for it."""
        replay = self._queue[-1] if self._queue else None
        follows = self._session.state.series, number - 1
        if (
            isinstance(replay, Replay)
            and not replay.take
            and (replay.series, replay.last) == follows
        ):
            replay.last = number
        else:
            self.replay(number, number)

    def set_aside(self) -> list[bytes | Replay]:
        """Empty the queue, so that another replay can go first. `take_up` puts it back."""
        items = [e if isinstance(e, bytes) else replace(e, asked=False) for e in self._queue]
        self._queue.clear()
        return items

    def take_up(self, items: list[bytes | Replay]) -> None:
        self._queue += items

    def abandon_replays(self) -> None:
        self.whole &= not self._queue
        self._wire += (item for item in self._queue if isinstance(item, bytes))
        self._queue.clear()

    def on_replayed(self, piece: Replayed) -> None:
        replay = self._queue[0] if self._queue else None
        if not isinstance(replay, Replay) or not replay.asked:
            return
        if (piece.series, piece.first) != (replay.series, replay.first):
            return
        if not replay.take and (frames := self._restamp(piece)):
            self._wire += frames
            if self._filing.watch is not None:
                self._resent.update(frames)
            self._session.emit(Resent(piece.first, piece.last))
        replay.first, replay.asked = piece.last + 1, False
        if replay.take or replay.first > replay.last:
            self._queue.popleft()
            while self._queue and isinstance(frame := self._queue[0], bytes):
                self._wire.append(frame)
                self._queue.popleft()
        if replay.take:
            replay.take(piece)
        elif piece.pruned:
            self._filing.on_pruned(piece)

    def on_drained(self, size: int) -> None:
        self._unconfirmed_bytes -= size

    def flush(self) -> bool:
        """End the step with one write. True if the session has said anything."""
        self._filing.flush()
        spoke, handled = bool(self._wire), self.handled_bytes
        if (watch := self._filing.watch) is not None:
            self._wire, self._resent = watch.pass_out(self, self._wire, self._resent), set()
            # Reading pauses, or the answers would pile up without end.
            handled *= self.delayed_bytes < _WINDOW_BYTES
        if (receipts := self._filing.receipts).outbox is self:
            receipts.on_step(self, heard=self.handled_bytes > 0)
        self.published_bytes = 0
        data, confirm = b"".join(self._wire), 0
        if data:
            self._wire = []
            self._unasked_bytes += len(data)
        if self._unasked_bytes >= _CONFIRM_EVERY_BYTES:
            confirm, self._unasked_bytes = self._unasked_bytes, 0
            self._unconfirmed_bytes += confirm
        if data or handled:
            self._session.perform(Write(self.connection, data, handled, confirm, self.ordered_ns))
            self.handled_bytes -= handled
            self.ordered_ns = 0
        if self._queue:
            self._ask_for_next_piece(self._queue[0])
        return spoke

    def close(self) -> None:
        self.closing, watch = True, self._filing.watch
        self.abandon_replays()
        self._filing.receipts.part(self)
        self.flush()
        self._session.perform(Close(self.connection, reset=watch is not None and watch.part(self)))

    def _ask_for_next_piece(self, replay: bytes | Replay) -> None:
        if not isinstance(replay, Replay) or replay.asked:
            return
        if self._unconfirmed_bytes + self.delayed_bytes < _WINDOW_BYTES:
            replay.asked = True
            asked = ReplayAsked(self.connection, replay.series, replay.first, replay.last)
            self._session.emit(asked, self._filing.spec.persist_file)
