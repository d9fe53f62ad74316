"""Bugs in what outlives a connection or a process."""

from ..session import Session
from ..store import Store
from .table import plant


class Forgetful(Store):
    forgets = ()  # the starts of keys

    def __init__(self, folder):
        super().__init__(folder)
        for key in self.under(self.forgets):
            del self[key]


@plant("numbers-forgotten", "numbers-lost", "connamara/quickfixn/issues/139")
class NumbersForgotten(Forgetful):
    """After a restart its sequence numbers are back at 1."""

    forgets = ("next_in", "next_out")


@plant("number-saved-late", "numbers-lost")
class NumberSavedLate(Store):
    """It stores the number that it last used as the next one, and so repeats it after a restart."""

    def __init__(self, folder):
        super().__init__(folder)
        if "next_out" in self:
            self["next_out"] -= 1


@plant("fills-replayed", "fill-counted-twice", "hummingbot/hummingbot/issues/2945")
class FillsReplayed(Forgetful):
    """After a restart it asks for every report again, and adds the fills to those that it has."""

    forgets = ("next_in", "seen ")


@plant("orders-forgotten", "fill-lost order-state-wrong")
class OrdersForgotten(Forgetful):
    """After a restart it has its sequence numbers, but none of its orders."""

    forgets = ("order ",)


@plant(
    "ids-reused", "order-id-reused", "QuantConnect/Lean.Brokerages.InteractiveBrokers/issues/242"
)
class IdsReused(Forgetful):
    """After a restart its ClOrdIDs begin again."""

    forgets = ("next_id",)


@plant("reset-at-logon", "reset-discards-reports", "quickfix-j/quickfixj/issues/656")
class ResetAtLogon(Session):
    """It resets the numbers at every logon, and never asks what it missed."""

    def logon(self):
        self.member.inbound.next_in = self.member.outbound.next_out = 1
        return super().logon() | {141: "Y"}


@plant(
    "reset-with-old-number",
    "number-reused numbers-lost malformed-message never-reconnected",
    "TimelordUK/jspurefix/issues/140",
    session="CLIENT3",
)
class ResetWithOldNumber(Session):
    """When it reconnects, its Logon has ResetSeqNumFlag and the old connection's next number."""

    def logon(self):
        number, body = self.member.outbound.next_out, super().logon()
        self.member.outbound.next_out = number
        return body
