"""Bugs in keeping a connection, and in getting it back."""

import math

from ..line import Line
from ..session import DEAD_AFTER_S, Session
from .table import plant


@plant("no-heartbeats", "heartbeat-missed", "kennt/fixtest/issues/2", style="burst")
class NoHeartbeats(Session):
    """It sends a Heartbeat only in answer to a TestRequest."""

    def beat(self):
        pass


@plant("test-request-ignored", "test-request-ignored")
class TestRequestIgnored(Session):
    """It does not answer a TestRequest."""

    def tested(self, request):
        pass


@plant("no-test-req-id", "test-request-ignored", "maxtwen/AIOPyFix/pull/1")
class NoTestReqId(Session):
    """Its answer to a TestRequest lacks the TestReqID."""

    def tested(self, request):
        self.send("0")


@plant("silence-unnoticed", "dead-line-unnoticed", "Validus-Risk-Management/hotfix/issues/76")
class SilenceUnnoticed(Session):
    """It never notices that the venue has gone silent."""

    def watch(self, silent_s):
        pass


@plant("dead-line-kept", "dead-line-unnoticed", "wbjohnston/matchbook/issues/68")
class DeadLineKept(Session):
    """It tests a silent line, and keeps it though no answer comes."""

    def watch(self, silent_s):
        super().watch(min(silent_s, DEAD_AFTER_S))


@plant("never-reconnects", "never-reconnected", "wingfoil-io/wingfoil/pull/463")
class NeverReconnects(Line):
    """It does not connect again once it has lost a connection."""

    def close(self):
        super().close()
        self.retry_at = math.inf


@plant("one-retry-only", "never-reconnected", "quickfixgo/quickfix/issues/58")
class OneRetryOnly(Session):
    """It gives up for good when an attempt to log on fails."""

    state = "down"

    def enter(self, state):
        if self.state == "logging on" and state != "open":
            self.member.line.RETRY_S = self.member.line.retry_at = math.inf
        super().enter(state)


@plant("reconnect-storm", "reconnect-storm")
class ReconnectStorm(Line):
    """It connects again with no pause."""

    RETRY_S = 0


@plant("reset-crashes", "client-crashed")
class ResetCrashes(Line):
    """A connection that is reset raises an exception that ends the process."""

    def broke(self, error):
        raise error


@plant("no-second-logon", "logon-not-first", "connamara/quickfixn/pull/951")
class NoSecondLogon(Session):
    """After a reconnection it believes that it is still logged on, and sends no Logon."""

    def connected(self):
        if self.member.outbound.sent_at:
            self.enter("open")
        else:
            super().connected()


@plant("order-before-logon", "logon-not-first", "Validus-Risk-Management/hotfix/issues/32")
class OrderBeforeLogon(Session):
    """An order that was entered during a disconnection goes out ahead of the Logon."""

    connections = 0

    def connected(self):
        self.connections += 1
        if self.connections % 2 == 0:
            self.member.trader.enter()
        super().connected()


@plant("logout-unanswered", "logout-ignored")
class LogoutUnanswered(Session):
    """It ignores a Logout, and goes on trading until the venue closes the connection."""

    def logged_out(self, logout):
        if not self.is_open:
            super().logged_out(logout)
