"""The member's side of the standard FIX session layer: numbers, gaps, resends and heartbeats."""

from abc import abstractmethod
from collections.abc import Callable

from simvenue.codecs.fix.encoder import Encoder
from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.codecs.fix.tokens import readable_fields
from simvenue.codecs.fix.validation import Why
from simvenue.codecs.instants import SECOND_NS
from simvenue.ops.members.base import Login, Output
from simvenue.ops.members.fix import Fields
from simvenue.ops.members.fix_liveness import LivelyMember
from simvenue.ops.members.reports import Kind, Report

UNREADABLE = (KeyError, ValueError, ArithmeticError)  # what reading a faulty message raises


class FixFields(Fields):
    """A message's fields by tag. `pairs` has them all in order, for its groups."""

    def __init__(self, pairs: list[tuple[int, str]]) -> None:
        super().__init__(reversed(pairs))
        self.pairs = pairs


class SessionMember(LivelyMember[FixFields]):
    """It resets the numbers until a logon is accepted. Then it asks for gaps, and resends.

    A message that comes early is dropped, since the resend that it asks for has no end.
    """

    resets = True
    asks_again = True  # for a second gap on one connection
    gap_asked = False

    def __init__(self, login: Login, clock: Callable[[], int], begin_string: str) -> None:
        super().__init__(login, clock, Encoder(begin_string, login.user, login.target))
        self._executions: set[str] = set()  # the ExecIDs that have come
        self._newest_early = self._early_heartbeats = self._asked_ns = 0

    @abstractmethod
    def on_application(self, message: FixFields) -> Output:
        """A message in its turn that is not the session layer's, or is a Reject."""

    def logon_fields(self) -> dict[str, object]:
        return {"Password": self.login.password}

    def logon(self, path: int = 0) -> bytes:
        self.gap_asked = self._logged_on = self._leaving = self._testing = False
        self._newest_early = self._early_heartbeats = 0
        if self.resets:
            self.sent.clear()
            self.last_sent = self.last_received = 0
        return self.say_logon(ResetSeqNumFlag="Y" * self.resets, **self.logon_fields())

    def test_request(self) -> bytes:
        return self.say(MsgType.TestRequest, TestReqID="alive")

    def reject(self, message: FixFields, error: Exception) -> bytes:
        """Of a message that could not be read. A KeyError names the tag that it lacks."""
        tag = error.args[0] if isinstance(error, KeyError) else None
        why = Why.WRONG_FORMAT if tag is None else Why.REQUIRED_TAG_MISSING
        number = message[Tag.MsgSeqNum]
        return self.say(
            MsgType.Reject, RefSeqNum=number, RefTagID=tag, SessionRejectReason=int(why)
        )

    def decode(self, frame: bytes) -> FixFields:
        return FixFields(readable_fields(frame))

    def take(self, message: FixFields, path: int = 0) -> Output:
        self._hear()
        if not message.get(Tag.MsgSeqNum, "").isdecimal():
            yield from self._give_up("MsgSeqNum is missing or is not a number")
            return
        try:
            yield from self._take(message, message[Tag.MsgType], int(message[Tag.MsgSeqNum]))
        except UNREADABLE as error:
            yield self.reject(message, error)
        while self._early_heartbeats and self.last_received >= self._newest_early:
            self._early_heartbeats -= 1
            yield Report(Kind.HEARTBEAT)

    def _take(self, message: FixFields, kind: str, number: int) -> Output:
        if kind == MsgType.Logon and message.get(Tag.ResetSeqNumFlag) == "Y":
            self.last_received = 0
        expected = self.last_received + 1
        if kind == MsgType.SequenceReset and message.get(Tag.GapFillFlag) != "Y":
            self.last_received = max(int(message[Tag.NewSeqNo]), expected) - 1
            self.gap_asked &= not self.asks_again
        elif kind == MsgType.Logout:
            self.last_received += number == expected
            yield from self._on_logout(message.get(Tag.Text, ""))
        elif number < expected:
            if message.get(Tag.PossDupFlag) != "Y":
                text = f"MsgSeqNum too low, expecting {expected} but received {number}"
                yield from self._give_up(text)
        else:
            if number == expected:
                self.last_received = number
                self.gap_asked &= not self.asks_again
            yield from self._at_once(message, kind)
            if number == expected:
                yield from self._in_turn(message, kind)
            else:
                yield from self._early(message, kind, number)

    def _at_once(self, message: FixFields, kind: str) -> Output:
        """What a resend would replace with a gap fill."""
        if kind == MsgType.Logon:
            self.resets, self._logged_on = False, True
            yield Report(Kind.LOGGED_ON)
        elif kind == MsgType.TestRequest and not self.silent:
            yield self.say(MsgType.Heartbeat, TestReqID=message[Tag.TestReqID])
        elif kind == MsgType.ResendRequest:
            yield self.resend(message)

    def _in_turn(self, message: FixFields, kind: str) -> Output:
        match kind:
            case MsgType.SequenceReset:
                self.last_received = max(int(message[Tag.NewSeqNo]) - 1, self.last_received)
            case MsgType.Heartbeat if message.get(Tag.TestReqID) == "alive":
                yield Report(Kind.HEARTBEAT)
            case MsgType.ExecutionReport if self._is_repeat(message):
                yield Report(Kind.REPEAT, message=message)
            case MsgType.News:
                yield Report(Kind.NOTICE, text=message[Tag.Headline])
            case MsgType.Heartbeat | MsgType.TestRequest | MsgType.ResendRequest | MsgType.Logon:
                pass
            case _:
                yield from self.on_application(message)

    def _early(self, message: FixFields, kind: str, number: int) -> Output:
        """It asks again if the resend has begun without the first message, or has not begun."""
        self._early_heartbeats += (
            kind == MsgType.Heartbeat and message.get(Tag.TestReqID) == "alive"
        )
        waited_ns = self.clock() - self._asked_ns
        in_vain = (
            number <= self._newest_early
            or kind == MsgType.ResendRequest
            or waited_ns > max(self.login.heartbeat_s, 1) * SECOND_NS
        )
        self._newest_early = number
        if not self.gap_asked or (in_vain and self.asks_again):
            self.gap_asked, self._asked_ns = True, self.clock()
            yield self.say(MsgType.ResendRequest, BeginSeqNo=self.last_received + 1, EndSeqNo=0)

    def _is_repeat(self, report: FixFields) -> bool:
        if not self.login.resends:
            return False
        known = (execution := report.get(Tag.ExecID, "")) in self._executions
        self._executions.add(execution)
        return known and report.get(Tag.PossResend) == "Y"
