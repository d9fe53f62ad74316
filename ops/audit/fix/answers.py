"""What a FIX member owes the venue unasked or at once: heartbeats, test requests and Logouts."""

from collections.abc import Iterator

from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.codecs.instants import MILLISECOND_NS, SECOND_NS
from simvenue.ops.audit.casebook import Casebook
from simvenue.ops.audit.conduct import Disturbances, seconds
from simvenue.ops.audit.fix.delivery import Delivery
from simvenue.ops.audit.fix.message import Message
from simvenue.ops.audit.judge import BY_THE_MEMBER, Judge
from simvenue.ops.audit.line import Line, Mark
from simvenue.ops.audit.transcript import Entry

_MOST_TESTS = 100
_PROMPTED = 3  # silences that the venue had to end, of a member that never sends a heartbeat
# An engine that looks at its clock once a second can be late five times in one idle spell, and
# four times in five otherwise.
_PROMPTED_IN_A_SPELL, _PROMPTED_IN_A_ROW = 6, 30
_LOGOUT_WAIT_NS = 1500 * MILLISECOND_NS


class TestRequests(Judge[Message]):
    def __init__(self, book: Casebook, delivery: Delivery) -> None:
        super().__init__(book)
        self._delivery = delivery
        self._owed: list[tuple[str, Mark]] = []
        self._optional: dict[str, Mark] = {}  # those behind a gap
        self._other: Entry | None = None  # a Heartbeat that came instead

    def on_end(self, line: Line, end: Entry) -> None:
        self._owed, self._optional = [], {}

    def on_out(self, line: Line, message: Message) -> None:
        delivery = self._delivery
        if message.type != MsgType.TestRequest or message.entry.fate or message.is_duplicate:
            return
        test = message.get(Tag.TestReqID), line.mark(message.entry, message.number)
        if delivery.is_early or delivery.is_low or delivery.may_be_swallowed:
            self._optional = dict([*list(self._optional.items())[-_MOST_TESTS:], test])
        elif len(self._owed) < _MOST_TESTS:
            self._other = self._other if self._owed else None
            self._owed.append(test)

    def on_in(self, line: Line, message: Message) -> None:
        delivery = self._delivery
        if message.type == MsgType.Heartbeat and not message.is_duplicate:
            given = message.get(Tag.TestReqID)
            if answered := next((mark for each, mark in self._owed if each == given), None):
                self._owed = [each for each in self._owed if each[0] != given]
                self.book.exercise("test-request-ignored")
            if mark := answered or self._optional.pop(given, None):
                delivery.prove(line, mark)
            elif given or self._other is None:
                self._other = message.entry
        if not self._owed:
            return
        self._owed = [each for each in self._owed if not delivery.is_void(each[1])]
        if self._owed and not line.leaving and delivery.knows(line, self._owed[0][1]):
            test_id, mark = self._owed.pop(0)
            summary = f"No Heartbeat had the TestReqID {test_id!a}, though the member was sending."
            self.book.charge("test-request-ignored", summary, mark.entry, self._other or line.heard)

    def undecided(self) -> Iterator[str]:
        if self._owed and not (self._delivery.rewound or self._delivery.astray):
            yield "test-request-ignored"


class Heartbeats(Judge[Message]):
    """The venue's test request ends a silence early, so lateness shows only as it repeats."""

    def __init__(self, book: Casebook, disturbances: Disturbances[Message]) -> None:
        super().__init__(book)
        self._disturbances = disturbances
        self._last: Entry | None = None
        self._test: Entry | None = None
        self._prompted: list[Entry] = []  # the first silence of the present run
        self._in_a_row = self._in_a_spell = self._unprompted = 0
        self._tested_ns = 0  # when the member last sent a test request
        self._charged: Line | None = None

    def on_logon(self, line: Line, logon: Message) -> None:
        line.heartbeat_ns = (logon.whole(Tag.HeartBtInt) or 0) * SECOND_NS
        self._last, self._test = logon.entry, None

    def on_out(self, line: Line, message: Message) -> None:
        if message.type == MsgType.TestRequest:
            self._test = message.entry

    def on_in(self, line: Line, message: Message) -> None:
        last, test, now = self._last, self._test, message.entry
        self._last, self._test = now, None
        in_a_spell, self._in_a_spell = self._in_a_spell, 0
        if not (line.heartbeat_ns and last):
            return
        if message.type == MsgType.TestRequest:
            self._tested_ns = now.at_ns
        if message.type == MsgType.Heartbeat and not message.get(Tag.TestReqID):
            self._in_a_row, self._unprompted = 0, self._unprompted + 1
            self.book.exercise("heartbeat-missed")
        elif message.type == MsgType.Heartbeat and test and line.disturbed_ns < last.at_ns:
            grace_ns = min(line.heartbeat_ns // 6, SECOND_NS // 2)  # less than the venue's own
            if test.at_ns - last.at_ns > line.heartbeat_ns + grace_ns:
                self._prompted = self._prompted if self._in_a_row else [last, test, now]
                self._in_a_row, self._in_a_spell = self._in_a_row + 1, in_a_spell + 1
                if self._in_a_spell == _PROMPTED_IN_A_SPELL or self._in_a_row == _PROMPTED_IN_A_ROW:
                    self._charge_late(self.book)
        self._judge_silence(line, now)

    def conclude(self, draft: Casebook) -> None:
        charged = "heartbeat-missed" in draft.charges
        if self._in_a_row >= _PROMPTED and not (self._unprompted or charged):
            self._charge_late(draft)

    def undecided(self) -> Iterator[str]:
        if self._in_a_row:
            yield "heartbeat-missed"

    def _charge_late(self, book: Casebook) -> None:
        summary = (
            f"{self._in_a_row} times in a row the member stayed silent beyond its heartbeat"
            " interval, until the venue sent a TestRequest."
        )
        book.charge("heartbeat-missed", summary, *self._prompted)

    def _judge_silence(self, line: Line, now: Entry) -> None:
        if (silence := self._disturbances.silence(line)) is None or line.leaving:
            return
        strike, since_ns = silence
        quiet_ns = now.at_ns - since_ns
        if quiet_ns > line.heartbeat_ns * 12 // 5:
            self.book.exercise("dead-line-unnoticed")
        late = quiet_ns > max(line.heartbeat_ns * 3, line.heartbeat_ns * 2 + 3 * SECOND_NS // 2)
        if late and self._tested_ns <= since_ns and line.is_steady() and line is not self._charged:
            self._charged = line
            summary = (
                f"The member heard nothing for {seconds(quiet_ns)}, with a heartbeat interval of"
                f" {seconds(line.heartbeat_ns)}, and neither sent a TestRequest nor disconnected."
            )
            self.book.charge("dead-line-unnoticed", summary, line.written, strike, now)


class Logouts(Judge[Message]):
    def __init__(self, book: Casebook, delivery: Delivery) -> None:
        super().__init__(book)
        self._delivery = delivery
        self._owed: Entry | None = None
        self._answered = self._dropped = 0

    def on_out(self, line: Line, message: Message) -> None:
        delivery = self._delivery
        if message.type == MsgType.Logout and not message.entry.fate:
            doubtful = delivery.holes or delivery.may_be_swallowed or delivery.rewound
            if not (line.leaving or doubtful or line.tampered):
                self._owed = message.entry
            line.leaving = True

    def on_in(self, line: Line, message: Message) -> None:
        if message.is_duplicate:
            return
        if message.type == MsgType.Logout:
            if self._owed:
                self._answered += 1
                self.book.exercise("logout-ignored")
            self._owed, line.leaving = None, True
        elif message.type == MsgType.ResendRequest:  # it may wait for the resend first
            self._owed = None

    def on_end(self, line: Line, end: Entry) -> None:
        logout, self._owed, book = self._owed, None, self.book
        if logout is None or book.was_interrupted(logout.at_ns, end.at_ns):
            return
        if line.disturbed_ns >= logout.at_ns:
            return
        if "no reply" in end.text and end.at_ns - logout.at_ns >= _LOGOUT_WAIT_NS:
            if line.heard.at_ns - logout.at_ns > SECOND_NS // 2:
                summary = (
                    "The member went on sending after the venue's Logout, and never answered it."
                )
                book.charge("logout-ignored", summary, logout, line.heard, end)
        elif end.text.startswith(BY_THE_MEMBER):
            self._dropped += 1
            if not self._answered and (book.knows_kills or self._dropped > 1):
                summary = "The member closed the connection without answering the venue's Logout."
                book.charge("logout-ignored", summary, logout, end)
