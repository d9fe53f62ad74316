"""MsgSeqNum at MEFF: it is given as a message goes out, and a resend request is served by it.

The persist file has the reports, by ApplSeqNum. The state says under which MsgSeqNum each last went
out, and holds the other answers whole. Public data is held only while its connection lasts, as its
subscriptions are. So a gap fill covers session messages, an earlier connection's public data, and
reports that a recovery by ApplSeqNum has moved to newer numbers, and nothing else.
"""

from collections import deque
from collections.abc import Callable
from operator import attrgetter

from simvenue.actors.session.fix import resend
from simvenue.actors.session.fix.layer import FixSession
from simvenue.actors.session.fix.numbering import Numbering
from simvenue.actors.session.meff.fix import earlier_days
from simvenue.actors.session.meff.fix.sequence import Kept
from simvenue.actors.session.outbox import Replay
from simvenue.actors.signals import Replayed
from simvenue.codecs.events.meff import Carried, RecoveryBegun, SequenceBegun
from simvenue.codecs.events.session import OutboundAdvanced
from simvenue.codecs.fix.encoder import fields, split_own
from simvenue.codecs.fix.fields import MEFF_FIELDS, label
from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.codecs.fix.timestamps import format_timestamp
from simvenue.codecs.instants import SECOND_NS
from simvenue.codecs.operations import LogOut

MAX_WAITING_RESENDS = 100

_LOGOUT_PATIENCE_NS = 2 * SECOND_NS

# The frames under the numbers from the first on, and a gap fill for the rest up to the last
Again = Callable[[int, int, tuple[bytes, ...]], list[bytes]]


class Resend:
    """One request, which is served as the persist file gives the reports in it."""

    def __init__(self, first: int, last: int, entries: list[Carried]) -> None:
        self._next, self._last, self._entries = first, last, deque(entries)
        runs = [each for each in entries if each.first]
        # If it has no report, it asks the persist file for nothing, and so still waits its turn.
        self.reports = (runs[0].first, runs[-1].first + runs[-1].count - 1) if runs else (0, 0)

    @property
    def finished(self) -> bool:
        return not self._entries

    def frames(self, piece: Replayed, again: Again) -> list[bytes]:
        wire: list[bytes] = []
        while self._entries and (entry := self._entries[0]).first <= piece.last:
            self._entries.popleft()
            count = 1
            frames: tuple[bytes, ...] = (entry.frame,)
            if entry.first:
                start = entry.first - piece.first
                count = min(entry.count, piece.last + 1 - entry.first)
                frames = piece.frames[start : start + count]
            if count < entry.count:
                rest = Carried(entry.sequence + count, entry.count - count, entry.first + count)
                self._entries.appendleft(rest)
            wire += again(self._next, entry.sequence - 1, ())
            wire += again(entry.sequence, entry.sequence + count - 1, frames)
            self._next = entry.sequence + count
        return wire + again(self._next, self._last, ()) if self.finished else wire


class MeffNumbering(Numbering):
    """While a resend is under way, a recovery waits, and new messages queue behind the resend."""

    def __init__(self, layer: FixSession, trader: str) -> None:
        super().__init__(layer)
        self._to_trader = fields((Tag.TargetSubID, trader))
        self._filed_as = ""  # the fields before the value of ApplSeqNum; a new day ends the logon
        self._next_sequence = layer.state.next_sequence
        self._unrecorded: list[Carried] = []  # recorded once for each step, as the number is
        self._run: Carried | None = None  # of reports: it is counted only when it ends
        self._run_goes_on_at = 0, 0  # the MsgSeqNum and ApplSeqNum
        self._public = Kept()
        self._resends: deque[Resend] = deque()
        self._set_aside: list[bytes | Replay] = []
        self._filed_meanwhile = 0  # the first report that may be filed during the resends

    @property
    def resending(self) -> bool:
        return bool(self._resends)

    @property
    def next_out(self) -> int:
        return self._next_sequence

    @property
    def application_id(self) -> str:
        state = self._layer.state
        return earlier_days.application_id(state.day, state.series)

    # Sending. Where a `route` is left empty, the message goes back the way that the Logon came.

    def send(self, kind: str, rest: str) -> None:
        frame = self._stamped(kind, self._to_trader + rest)
        if kind not in resend.GAP_FILLED:
            self._end_run()
            self._unrecorded.append(Carried(self._next_sequence - 1, frame=frame))
        self._say(frame)

    def publish(self, kind: str, body: str, route: str = "") -> None:
        frame = self._stamped(kind, self._to_trader + (route or self._layer.logon_route) + body)
        self._public.add(Carried(self._next_sequence - 1, frame=frame))
        self._say(frame)

    def report(self, kind: str, body: str, route: str = "") -> None:
        self.report_all(kind, [(route, body)])

    def report_all(self, kind: str, reports: list[tuple[str, str]]) -> None:
        """Each is a route and a body, and takes the next ApplSeqNum, under which it is filed."""
        layer, sequence, first = self._layer, self._next_sequence, self._layer.filing.next_number
        now, usual_route = format_timestamp(layer.now_ns), layer.logon_route
        rests = [
            f"{self._to_trader}{route or usual_route}{self._filed_as}{number}\x01{body}"
            for number, (route, body) in enumerate(reports, first)
        ]
        if (outbox := layer.outbox).ready and rests:
            self._note_reports(first, len(rests))
            self._next_sequence += len(rests)
            outbox.send_all(layer.encoder.encode_all(kind, sequence, now, rests))
            return
        for number, rest in enumerate(rests, first):
            if not self._resends:
                outbox.replay_later(number)
            layer.filing.add(layer.encoder.encode(kind, 0, now, rest))

    def first_and_last(self, text: str, route: str = "") -> bytes:
        """A refusal that takes none of the session's numbers, and is no gap to the member."""
        rest, layer = self._to_trader + route + fields((Tag.Text, text)), self._layer
        return layer.encoder.encode(MsgType.Logout, 1, format_timestamp(layer.now_ns), rest)

    def record(self) -> None:
        if self._next_sequence != self._layer.state.next_sequence:
            self._end_run()
            self._layer.emit(OutboundAdvanced(self._next_sequence, tuple(self._unrecorded)))
            self._unrecorded = []

    # Beginning and ending

    def restart(self) -> None:
        """ApplSeqNum goes on."""
        self._layer.outbox.abandon_replays()
        self._layer.next_in = 1
        self.on_new_series()

    def on_new_series(self) -> None:
        self.record()
        self.forget_connection()
        self._next_sequence = 1
        self._layer.emit(SequenceBegun(1, self._layer.filing.next_number))
        self.record()

    def move_to(self, number: int) -> None:
        """What the numbers carried is forgotten, if any is to be used again."""
        self.record()
        if number < self._next_sequence:
            self._public = Kept()
            self._layer.emit(SequenceBegun(1, self._layer.state.sequence.next_report))
        self._next_sequence = number
        self.record()

    def forget_connection(self) -> None:
        self._public, self._resends, self._set_aside = Kept(), deque(), []

    def recover(self, after: int | None) -> None:
        """At a logon: send the reports after that ApplSeqNum, or else those not yet sent."""
        layer, next_report = self._layer, self._layer.filing.next_number
        self._filed_as = f"{Tag.ApplID}={self.application_id}\x01{Tag.ApplSeqNum}="
        self.record()
        if not layer.state.sequence.next_report:
            known_from = self._next_sequence if next_report > 1 else 1
            layer.emit(SequenceBegun(known_from, next_report))
        if after is not None and after + 1 != layer.state.sequence.next_report:
            layer.emit(RecoveryBegun(after))
        if (first := layer.state.sequence.next_report) < next_report:
            layer.outbox.replay(first, next_report - 1)

    # Sending again

    def resend(self, first: int, last: int) -> None:
        """What cannot be resent is never gap-filled."""
        self.record()
        layer, outbox = self._layer, self._layer.outbox
        if objection := self._objection_to_resend(first):
            if not layer.leaving:
                layer.operate(LogOut(objection, _LOGOUT_PATIENCE_NS))
            return
        entries = layer.state.sequence.kept.between(first, last)
        entries += self._public.between(first, last)
        if not entries and not self._resends:
            for gap_fill in self._again(first, last, ()):
                outbox.say(gap_fill)
            return
        if not self._resends:
            self._set_aside, self._filed_meanwhile = outbox.set_aside(), layer.filing.next_number
        self._resends.append(Resend(first, last, sorted(entries, key=attrgetter("sequence"))))
        outbox.replay(*self._resends[-1].reports)

    def resend_filed(self, number: int) -> None:
        self.record()
        for run in self._layer.state.sequence.kept.entries:
            if run.first and 0 <= (place := number - run.first) < run.count:
                self.resend(run.sequence + place, run.sequence + place)
                return

    def send_again(self, kind: str, header: str, rest: str) -> None:
        self.send(kind, header + rest.removeprefix(self._to_trader))

    def restamp(self, piece: Replayed) -> list[bytes]:
        if not self._resends:
            return self._recovered(piece)
        layer, wire = self._layer, self._resends[0].frames(piece, self._again)
        if self._resends[0].finished:
            self._resends.popleft()
        if not self._resends and layer.listening:
            layer.outbox.take_up(self._set_aside)
            if self._filed_meanwhile < layer.filing.next_number:
                layer.outbox.replay(self._filed_meanwhile, layer.filing.next_number - 1)
        return wire

    def _objection_to_resend(self, first: int) -> str:
        if first < self._layer.state.sequence.kept.known_from:
            return (
                f"MsgSeqNum {first} is too old to be resent: log on with MsgSeqNum 1,"
                f" and recover by {label(Tag.ApplID, MEFF_FIELDS)}"
                f" and {label(Tag.ApplSeqNum, MEFF_FIELDS)}"
            )
        if first < self._public.known_from:
            return f"The public data from MsgSeqNum {first} is too old to be resent: log on again"
        if len(self._resends) >= MAX_WAITING_RESENDS:
            return f"More than {MAX_WAITING_RESENDS} resend requests are waiting"
        return ""

    def _recovered(self, piece: Replayed) -> list[bytes]:
        """An earlier day's reports are not today's to resend, and so are kept as answers are."""
        first, todays = self._next_sequence, piece.series == self._layer.state.series
        if todays and piece.frames:
            self._note_reports(piece.first, len(piece.frames))
        wire = [self._stamped(kind, rest) for kind, _, rest in map(split_own, piece.frames)]
        if not todays:
            self._end_run()
            self._unrecorded += (Carried(n, frame=each) for n, each in enumerate(wire, first))
        return wire

    def _again(self, first: int, last: int, frames: tuple[bytes, ...]) -> list[bytes]:
        layer, piece = self._layer, Replayed(0, 0, first, last, frames)
        now = format_timestamp(layer.now_ns)
        return resend.restamp(layer.encoder, now, piece, self._to_trader + layer.logon_route)

    def _note_reports(self, first: int, count: int) -> None:
        """They are about to take the next numbers."""
        sequence = self._next_sequence
        if (sequence, first) != self._run_goes_on_at:
            self._end_run()
            self._run = Carried(sequence, 0, first)
        self._run_goes_on_at = sequence + count, first + count

    def _end_run(self) -> None:
        if (run := self._run) is not None:
            count = self._run_goes_on_at[0] - run.sequence
            self._unrecorded.append(Carried(run.sequence, count, run.first))
        self._run, self._run_goes_on_at = None, (0, 0)

    def _say(self, frame: bytes) -> None:
        self._layer.outbox.say(frame, in_turn=bool(self._resends))

    def _stamped(self, kind: str, rest: str) -> bytes:
        self._next_sequence += 1
        sending_time = format_timestamp(self._layer.now_ns)
        return self._layer.encoder.encode(kind, self._next_sequence - 1, sending_time, rest)
