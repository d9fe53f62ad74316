"""The judges of a FIX session, in the orders in which they must see things."""

from simvenue.ops.audit.casebook import Casebook
from simvenue.ops.audit.conduct import Disturbances, Storms
from simvenue.ops.audit.fix.answers import Heartbeats, Logouts, TestRequests
from simvenue.ops.audit.fix.delivery import Delivery
from simvenue.ops.audit.fix.form import Form
from simvenue.ops.audit.fix.gaps import Gaps
from simvenue.ops.audit.fix.message import Message, Reader
from simvenue.ops.audit.fix.needless import Needless
from simvenue.ops.audit.fix.numbers import Numbers
from simvenue.ops.audit.fix.reactions import LogonLoops, LowNumbers, Objections
from simvenue.ops.audit.fix.requests import Requests
from simvenue.ops.audit.fix.resends import Resends
from simvenue.ops.audit.fix.resets import Resets
from simvenue.ops.audit.judge import Judge
from simvenue.ops.audit.panel import Panel
from simvenue.ops.audit.rules import FIX_RULES
from simvenue.ops.audit.throttling import Throttling


def fix_panel(book: Casebook, protocol: str, *, resets_at_logon: bool) -> Panel[Message]:
    delivery, numbers = Delivery(book, protocol), Numbers(book)
    disturbances = Disturbances[Message](book, dead_after=3.5)
    judges: list[Judge[Message]] = [
        disturbances,
        Storms(book),
        Throttling(book),
        Form(book),
        Resets(book, delivery, forced=resets_at_logon),
        Needless(book, delivery),
        Gaps(book, delivery),
        Objections(book, delivery),
        LowNumbers(book, delivery),
        LogonLoops(book, delivery),
        Resends(book, delivery, numbers),
        numbers,
        Requests(book, delivery),
        TestRequests(book, delivery),
        Heartbeats(book, disturbances),
        Logouts(book, delivery),
    ]
    return Panel(book, FIX_RULES, Reader(), judges, delivery)
