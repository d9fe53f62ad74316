"""One connection of the member, and how much time it has had to act on what it was sent.

The wall clock alone would blame a member for a stall of its machine, or of the venue. So the
member's time passes only as it is heard from, and by little more than a heartbeat at once.
"""

from collections import deque
from typing import NamedTuple

from simvenue.codecs.instants import MILLISECOND_NS, SECOND_NS
from simvenue.ops.audit.transcript import Entry

_LEAST_PATIENCE_NS = 2500 * MILLISECOND_NS
_MOST_PATIENCE_NS = 10 * SECOND_NS
_AFTER_PROOF_NS = 750 * MILLISECOND_NS  # for another thread to act on what has been read
_AFTER_WAKING_NS = 300 * MILLISECOND_NS  # its timers may fire before it reads
_READING_NS = 2 * MILLISECOND_NS  # that a slow member needs for each frame
_SYNCING_NS = 25 * MILLISECOND_NS  # that one needs if it syncs its store for each
_MOST_SYNCING_NS = 15 * SECOND_NS  # or else a busy session would never be judged
_UNKNOWN_INTERVAL_NS = 30 * SECOND_NS


class Mark(NamedTuple):
    """A frame that was written, and the member's time at which it could have read it."""

    entry: Entry
    serial: int
    awake_ns: int
    number: int


class Line:
    def __init__(self, logon: Entry) -> None:
        self.logon = logon
        self.heartbeat_ns = 0  # if it is known
        self.heard = logon  # the member's last frame
        self.written: Entry | None = None  # the venue's
        self.serial = 0  # counts the frames written
        self.lost_inbound = False  # a fault has kept some frame from the venue
        self.disturbed_ns = 0  # when a fault last held up the line
        self.tampered = False  # a fault changed a tag, and any reaction is fair
        self.leaving = False  # one side has said goodbye
        self.fell_silent = False  # the venue gave the member up, and the member is to blame
        self._awake_ns = 0
        self._hearings: deque[tuple[int, int]] = deque()  # when, and the member's time then
        self._woken_ns = 0  # the member's time at a hearing that is not too recent
        self._back_ns = 0  # when it was heard again after it had missed a heartbeat
        self._backlog_ns = 0  # when a slow member will have read all that has been written
        self._syncing_ns = 0  # and when one that syncs will
        self._resent_ns = 0
        self._proofs: deque[tuple[int, int]] = deque(maxlen=64)  # a serial, and the member's time
        self._digested = 0  # the serial of the last frame that it has read and had time to act on

    @property
    def interval_ns(self) -> int:
        return self.heartbeat_ns or _UNKNOWN_INTERVAL_NS

    def on_written(self, entry: Entry) -> None:
        self.written, self.serial = entry, self.serial + 1
        self._allow_for(1, entry.at_ns)

    def on_resent(self, frames: int, at_ns: int) -> None:
        """So many were written that the journal does not show."""
        self._resent_ns = at_ns
        self._allow_for(frames, at_ns)

    def _allow_for(self, frames: int, at_ns: int) -> None:
        self._backlog_ns = max(self._backlog_ns, at_ns) + frames * _READING_NS
        syncing_ns = max(self._syncing_ns, at_ns) + frames * _SYNCING_NS
        self._syncing_ns = min(syncing_ns, at_ns + _MOST_SYNCING_NS)

    def on_heard(self, entry: Entry) -> None:
        self._awake_ns += self._since_heard(entry)
        if entry.at_ns - self.heard.at_ns > self.interval_ns * 3 // 2 + SECOND_NS // 2:
            self._back_ns = entry.at_ns
        if entry.at_ns > self.heard.at_ns:
            self._hearings.append((entry.at_ns, self._awake_ns))
        self.heard = entry
        while self._hearings and entry.at_ns - self._hearings[0][0] >= _AFTER_WAKING_NS:
            self._woken_ns = self._hearings.popleft()[1]
        while self._proofs and self._awake_ns - self._proofs[0][1] >= _AFTER_PROOF_NS:
            self._digested = max(self._digested, self._proofs.popleft()[0])

    def mark(self, entry: Entry, number: int = 0) -> Mark:
        waiting_ns = max(self._backlog_ns, self._syncing_ns, entry.at_ns) - entry.at_ns
        awake_ns = self._awake_ns + self._since_heard(entry) + waiting_ns
        return Mark(entry, self.serial, awake_ns, number)

    def prove(self, mark: Mark) -> None:
        """The member has shown that it has read this far."""
        if mark.entry.at_ns >= self._resent_ns:
            unread_ns = (self.serial - mark.serial) * _SYNCING_NS
            self._syncing_ns = min(self._syncing_ns, self.heard.at_ns + unread_ns)
        if len(self._proofs) != self._proofs.maxlen:
            self._proofs.append((mark.serial, self._awake_ns))

    def is_steady(self) -> bool:
        """The member has not just woken from a stall."""
        return self.heard.at_ns - self._back_ns >= _AFTER_WAKING_NS

    def is_past_logon(self) -> bool:
        """The member has stayed for longer than it takes to object to the logon's answer."""
        return self.heard.at_ns - self.logon.at_ns > _AFTER_WAKING_NS

    def has_digested(self, mark: Mark) -> bool:
        return mark.serial <= self._digested

    def is_overdue(self, mark: Mark) -> bool:
        """A correct member would have acted on the frame by now."""
        patience_ns = min(max(2 * self.interval_ns, _LEAST_PATIENCE_NS), _MOST_PATIENCE_NS)
        return self.has_digested(mark) or self._has_had(patience_ns, mark)

    def is_long_overdue(self, mark: Mark) -> bool:
        """Even a member that waits for a timeout, and then starts again, would have acted."""
        return self._has_had(3 * self.interval_ns + 3 * SECOND_NS, mark)

    def _has_had(self, patience_ns: int, mark: Mark) -> bool:
        return self._awake_ns - mark.awake_ns >= patience_ns and self._woken_ns > mark.awake_ns

    def _since_heard(self, entry: Entry) -> int:
        return min(entry.at_ns - self.heard.at_ns, self.interval_ns * 5 // 4)
