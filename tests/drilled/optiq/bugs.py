"""The planted bugs. Each subclasses the correct session, and its docstring says what it does."""

from ..planted import Bugs
from .book import state_of
from .session import Session

BUGS = Bugs()
plant = BUGS.plant

DISCONNECTION = 11


@plant("optiq-synchronization-ignored", "fill-counted-twice synchronization-ignored")
class SynchronizationIgnored(Session):
    """It counts a SynchronizationTime, and takes nothing back."""

    def on_synchronization(self, last_time):
        pass


@plant("optiq-only-fills-voided", "synchronization-ignored order-state-wrong")
class OnlyFillsVoided(Session):
    """At a SynchronizationTime it takes back fills, but no Ack and no Kill."""

    def on_synchronization(self, last_time):
        self.book.go_back(lambda report: report["name"] == "fill" and report["time"] > last_time)


@plant("optiq-everything-voided", "fill-lost order-state-wrong")
class EverythingVoided(Session):
    """It takes a SynchronizationTime to undo the whole day, whatever its time."""

    def on_synchronization(self, last_time):
        super().on_synchronization(0)


@plant("optiq-persistent-forgotten", "order-state-wrong")
class PersistentForgotten(Session):
    """At each logon it takes all its orders to have been cancelled, the persistent ones too."""

    def on_logon(self, venue_has):
        super().on_logon(venue_has)
        for order in self.book.orders.values():
            if state_of(order).open:
                self.book.take({"name": "kill", "time": 0, "order_id": order["order_id"]})


@plant("optiq-disconnection-kills-dropped", "order-state-wrong request-on-finished-order")
class DisconnectionKillsDropped(Session):
    """It passes over the Kills of cancel on disconnect."""

    def on_report(self, report):
        if report.get("reason") != DISCONNECTION:
            super().on_report(report)


@plant("optiq-bust-ignored", "fill-counted-twice")
class BustIgnored(Session):
    """It passes over a TradeBustNotification."""

    def on_report(self, report):
        if report["name"] != "bust":
            super().on_report(report)


@plant("optiq-null-number", "reset-discards-reports")
class NullNumber(Session):
    """Each Logon has a null lastMsgSeqNum, and the member goes on from whatever number comes."""

    def restart_point(self):
        return None


@plant("optiq-next-number", "restart-point-wrong")
class NextNumber(Session):
    """Its Logon gives the number that it expects next, and not the last that it has."""

    def restart_point(self):
        return self.last_in and self.last_in + 1


@plant("optiq-jump-refused", "logon-loop", seed=2)
class JumpRefused(Session):
    """It takes the jump in the numbers at a fail-over for a loss, and logs on again each time."""

    def is_in_turn(self, number):
        self.gap = None
        return super().is_in_turn(number)


@plant("optiq-day-counted-again", "fill-counted-twice")
class DayCountedAgain(Session):
    """A new process keeps its book but not its number, and adds the day's fills again."""

    def __init__(self, store, *rest):
        super().__init__(store, *rest)
        store["last in"] = 0


@plant("optiq-resends-all", "order-sent-again")
class ResendsAll(Session):
    """Whatever has no answer goes again under the same id, though lastClMsgSeqNum covers it."""

    def on_logon(self, venue_has):
        for order in self.book.awaiting():
            self.send_request(order)


@plant("optiq-test-ignored", "test-request-ignored", seed=4)
class TestIgnored(Session):
    """It does not answer a TestRequest, and sends nothing else while it is idle."""

    def on_test_request(self):
        pass


@plant("optiq-storm", "reconnect-storm")
class Storm(Session):
    """It connects again at once."""

    RETRY_S = 0
