"""What faults do to the frames that the venue writes to one connection."""

from collections import deque
from dataclasses import dataclass

from simvenue.actors.session.faults.state import Armed
from simvenue.actors.session.faults.tap import CUTS, MS_NS, Tap
from simvenue.codecs.events.faults import Wrote
from simvenue.codecs.faults import fix_frames
from simvenue.codecs.faults.kinds import OUT
from simvenue.codecs.fix.timestamps import format_timestamp

# The tags change first, because that makes the length and the checksum right again.
_CHANGES = ("set-tag", "add-tag", "remove-tag", "bad-length", "bad-checksum")
_LOSSES = ("lose-outbound", "gap-in-resend")


@dataclass(slots=True)
class _Waiting:
    frame: bytes
    due_ns: int
    causes: tuple[int, ...] = ()  # the ids of the faults that make it wait
    piece_bytes: int = 0  # if it is split
    pause_ns: int = 0
    written_bytes: int = 0
    joins: int = 0  # it need not wait until `joined_by_ns` once so many are waiting
    joined_by_ns: int = 0


class WayOut:
    """Frames leave in the order given. Those that wait count against the outbox's window."""

    def __init__(self, tap: Tap) -> None:
        self._tap, self._session = tap, tap.session
        self._waiting: deque[_Waiting] = deque()
        self._spoilt = False  # the latest frame, so the journal is yet to show what follows it

    def take(self, frame: bytes, *, resent: bool, exempt: bool) -> list[Armed]:
        """Gives the faults that have struck it. One that is `exempt` sets off none."""
        tap, struck = self._tap, []
        if not self._session.is_admitted(tap.outbox):
            self._add(_Waiting(frame, 0))
            return []
        if not (exempt or tap.discards(OUT)):
            struck = tap.strikes(OUT, frame, resent=resent)
        by_kind = {each.fault.kind: each for each in struck}
        frames = [] if tap.discards(OUT) else self._in_place_of(frame, by_kind)
        self._spoilt = frame not in frames
        if self._spoilt:
            self._session.filing.receipts.spoil(tap.outbox)
        due_ns, cause = tap.delay(OUT, struck)
        for each in frames:
            self._add(
                self._timed(_Waiting(each, due_ns, (cause, *(e.id for e in struck))), by_kind)
            )
        return struck

    def release(self, *, everything: bool) -> list[bytes]:
        """What is due, which is recorded as written."""
        waiting, now_ns, tap = self._waiting, self._session.steady_ns, self._tap
        data, whole, joined = [], [], 0
        if tap.abandoned:
            waiting.clear()
        while waiting and (everything or self._due_ns(waiting[0], joined) <= now_ns):
            first = waiting[0]
            joined = (joined or first.joins or 1) - 1
            size = len(first.frame) if everything else first.piece_bytes or len(first.frame)
            data.append(first.frame[first.written_bytes : first.written_bytes + size])
            first.written_bytes += size
            if first.written_bytes < len(first.frame):
                first.due_ns, first.joins = now_ns + first.pause_ns, 0
                break
            whole.append(waiting.popleft().frame)
        if whole:
            self._record(whole)
        return data

    def hurry(self, number: int | None) -> None:
        for each in self._waiting:
            if number is None or number in each.causes:
                each.due_ns = each.piece_bytes = each.joins = 0

    def deadline_ns(self) -> int | None:
        return max(self._due_ns(self._waiting[0]), 1) if self._waiting else None

    def is_busy(self) -> bool:
        return self._spoilt or bool(self._waiting)

    def _in_place_of(self, frame: bytes, struck: dict[str, Armed]) -> list[bytes]:
        written = frame
        for kind in filter(struck.__contains__, _CHANGES):
            written = self._changed(written, struck[kind])
        frames = [] if any(kind in struck for kind in _LOSSES) else [written]
        if "duplicate" in struck:
            frames.append(fix_frames.as_duplicate(frame, format_timestamp(self._session.now_ns)))
        for settings in (struck[kind].fault.settings for kind in CUTS if kind in struck):
            self._tap.sever(settings.how)
            if settings.where != "after":
                frames = [written[: len(written) // 2]] if settings.where == "inside" else []
        return frames

    def _changed(self, frame: bytes, armed: Armed) -> bytes:
        settings = armed.fault.settings
        match armed.fault.kind:
            case "set-tag":
                return fix_frames.with_tag_set(frame, settings.tag, settings.value)
            case "add-tag":
                return fix_frames.with_tag_added(frame, settings.tag, settings.value)
            case "remove-tag":
                return fix_frames.without_tag(frame, settings.tag)
            case "bad-length":
                return self._tap.faults.frames.shortened(frame)
        return fix_frames.with_wrong_checksum(frame)

    def _timed(self, waiting: _Waiting, struck: dict[str, Armed]) -> _Waiting:
        if split := struck.get("split"):
            waiting.piece_bytes = split.fault.settings.bytes
            waiting.pause_ns = split.fault.settings.ms * MS_NS
        if join := struck.get("join"):
            waiting.joins = join.fault.settings.count
            waiting.joined_by_ns = self._session.steady_ns + join.fault.settings.ms * MS_NS
        return waiting

    def _due_ns(self, first: _Waiting, joined: int = 0) -> int:
        """`joined` is how many more are to go with a frame that has just gone."""
        if joined or len(self._waiting) >= first.joins:
            return first.due_ns
        return max(first.due_ns, first.joined_by_ns)

    def _add(self, waiting: _Waiting) -> None:
        self._waiting.append(waiting)
        self._tap.outbox.delayed_bytes += len(waiting.frame)

    def _record(self, frames: list[bytes]) -> None:
        session, outbox = self._session, self._tap.outbox
        outbox.delayed_bytes -= sum(map(len, frames))
        kept = frames if session.is_admitted(outbox) else map(session.logons.refusal, frames)
        session.emit(Wrote(session.spec.protocol, tuple(kept), outbox.connection, outbox.path))
