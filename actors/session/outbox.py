"""One connection's way out: numbering, filing, replays and pace."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

from simvenue.actors.core import Core
from simvenue.actors.effects import Write
from simvenue.actors.session.state import SessionState
from simvenue.actors.signals import Replayed
from simvenue.codecs.events.session import ReplayAsked, Resent, Sent

# Given the first number and the frames of a piece, and the last number that the piece must
# cover, gives what goes on the wire.
Restamp = Callable[[int, tuple[bytes, ...], int], list[bytes]]

MAX_QUEUED = 10_000  # frames and replays, behind a replay

_CONFIRM_EVERY_BYTES = 128 * 1024
_WINDOW_BYTES = 1024 * 1024


@dataclass(slots=True)
class _Replay:
    first: int
    last: int
    asked: bool = False


class Outbox:
    """Frames and replays leave strictly in the order given, so no replay overtakes its original.

    While a replay runs, or the member is a window behind in reading, the outbox is not `ready`.
    Reports then wait in the journal and take no memory.
    """

    def __init__(
        self,
        session: Core[SessionState],
        connection: int,
        protocol: str,
        persist_file: str,
        restamp: Restamp,
    ) -> None:
        self.connection = connection
        self.handled_bytes = 0
        self.ordered_ns = 0
        self._session = session
        self._protocol = protocol
        self._persist_file = persist_file
        self._restamp = restamp
        self._unfiled: list[bytes] = []
        self._wire: list[bytes] = []
        self._queue: deque[bytes | _Replay] = deque()
        self._unasked_bytes = 0
        self._unconfirmed_bytes = 0

    @property
    def next_number(self) -> int:
        return self._session.state.next_out + len(self._unfiled)

    @property
    def sent_count(self) -> int:
        """Over the session's whole life."""
        return self._session.state.sent + len(self._unfiled)

    @property
    def queued(self) -> int:
        return len(self._queue)

    @property
    def ready(self) -> bool:
        return not self._queue and self._unconfirmed_bytes < _WINDOW_BYTES

    def send(self, frame: bytes) -> None:
        """The frame must bear `next_number`."""
        self._unfiled.append(frame)
        (self._queue or self._wire).append(frame)

    def replay(self, first: int, last: int) -> None:
        self._queue.append(_Replay(first, last))

    def abandon_replays(self) -> None:
        self._wire += (item for item in self._queue if isinstance(item, bytes))
        self._queue.clear()

    def on_replayed(self, piece: Replayed) -> None:
        replay = self._queue[0] if self._queue else None
        if not isinstance(replay, _Replay) or not replay.asked:
            return
        if (piece.series, piece.first) != (self._session.state.series, replay.first):
            return
        last = piece.first + len(piece.frames) - 1 if piece.frames else replay.last
        self._wire += self._restamp(piece.first, piece.frames, last)
        self._session.emit(Resent(piece.first, last))
        replay.first, replay.asked = last + 1, False
        if replay.first > replay.last:
            self._queue.popleft()
            while self._queue and isinstance(frame := self._queue[0], bytes):
                self._wire.append(frame)
                self._queue.popleft()

    def on_drained(self, size: int) -> None:
        self._unconfirmed_bytes -= size

    def file(self) -> None:
        if self._unfiled:
            state = self._session.state
            sent = Sent(self._protocol, state.series, state.next_out, tuple(self._unfiled))
            self._unfiled = []
            self._session.emit(sent, self._persist_file)

    def flush(self) -> bool:
        """End the step with one event and one write. True if anything goes to the member."""
        self.file()
        data = b"".join(self._wire)
        self._wire = []
        self._unasked_bytes += len(data)
        confirm = self._unasked_bytes if self._unasked_bytes >= _CONFIRM_EVERY_BYTES else 0
        self._unasked_bytes -= confirm
        self._unconfirmed_bytes += confirm
        if data or self.handled_bytes:
            write = Write(self.connection, data, self.handled_bytes, confirm, self.ordered_ns)
            self._session.perform(write)
            self.handled_bytes = self.ordered_ns = 0
        self._ask_for_next_piece()
        return bool(data)

    def _ask_for_next_piece(self) -> None:
        replay = self._queue[0] if self._queue else None
        if not isinstance(replay, _Replay) or replay.asked:
            return
        if self._unconfirmed_bytes < _WINDOW_BYTES:
            replay.asked = True
            series = self._session.state.series
            asked = ReplayAsked(self.connection, series, replay.first, replay.last)
            self._session.emit(asked, self._persist_file)
