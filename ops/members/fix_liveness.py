"""A FIX member that sends heartbeats, tests a silent line, and gives a dead one up."""

from simvenue.codecs.fix.tags import MsgType
from simvenue.codecs.instants import SECOND_NS
from simvenue.ops.members.base import M, Output
from simvenue.ops.members.fix import FixMember
from simvenue.ops.members.reports import Kind, Report

_TEST_AFTER = 1.2  # heartbeat intervals of silence; after twice as many the line is dead


class LivelyMember(FixMember[M]):
    _logged_on = _leaving = _testing = False
    _heard_ns = _said_ns = 0

    def logout(self, text: str = "") -> bytes:
        self._leaving = True
        return self.say(MsgType.Logout, Text=text)

    def frame(self, kind: str, now: str, body: str) -> bytes:
        self._said_ns = self.clock()
        return super().frame(kind, now, body)

    def tick(self) -> Output:
        if self.silent or not self._logged_on or not self.login.heartbeat_s:
            return
        now_ns, interval_ns = self.clock(), self.login.heartbeat_s * SECOND_NS
        silences = (now_ns - self._heard_ns) / (_TEST_AFTER * interval_ns)
        if self._testing and silences >= 2:
            yield from self._give_up("No reply to the test request")
        elif silences >= 1 and not self._testing:
            self._testing = True
            self._heard_ns = now_ns - int(_TEST_AFTER * interval_ns)  # we may have been stopped
            yield self.say(MsgType.TestRequest, TestReqID="silence")
        elif now_ns - self._said_ns >= interval_ns:
            yield self.say(MsgType.Heartbeat)

    def _give_up(self, text: str) -> Output:
        self._logged_on = False
        yield self.logout(text)
        yield Report(Kind.LOGGED_OUT, text=text)

    def _hear(self) -> None:
        self._heard_ns, self._testing = self.clock(), False

    def _on_logout(self, text: str) -> Output:
        if self._logged_on and not self._leaving:
            yield self.logout()
        self._logged_on = False
        yield Report(Kind.LOGGED_OUT, text=text)
