"""A late acknowledgement: one order's reports wait in the session's state, and others' go on."""

from typing import TYPE_CHECKING

from simvenue.actors.effects import Alarm
from simvenue.codecs.business_faults import (
    PUNCTUAL_NS,
    AnswerDelayed,
    DelaysCleared,
    OrderReport,
    ReportHeld,
    ReportsReleased,
)
from simvenue.codecs.commands import OnBehalf
from simvenue.codecs.events import unit as events
from simvenue.codecs.events.recovery import ReportsDropped
from simvenue.codecs.market import Order
from simvenue.codecs.quotes import Quoted
from simvenue.codecs.records import Delivery
from simvenue.codecs.value import Event

if TYPE_CHECKING:
    from simvenue.actors.session.core import Session

MAX_HELD = 1000  # reports; with one more, all are sent early

_ABOUT_MANY_ORDERS = (
    events.MassCancelBegun,
    events.MassStatusGiven,
    events.FailedOver,
    events.BookCleared,
    ReportsDropped,
)
_TWO_SIDED = (events.Traded, events.TradeAmended, events.LegTraded)

Name = int | str  # an order's id, or a client id


class LateReports:
    def __init__(self, session: "Session") -> None:
        self._session = session
        self._notice: tuple[AnswerDelayed, int] | None = None  # with its delivery's position
        self._names: set[Name] = set()  # of the orders whose reports are held
        self._firsts: list[ReportHeld] = []  # those that wait behind no other
        self._index()

    @property
    def watching(self) -> bool:
        return self._notice is not None or bool(self._firsts)

    def takes(self, event: Event, delivery: Delivery) -> bool:
        """True if the member is not to be told of the event, or not yet."""
        session = self._session
        if isinstance(event, AnswerDelayed):
            self._notice = event, delivery.position
            return True
        held_count = len(session.state.held_reports)
        if held_count >= MAX_HELD or (held_count and self._would_overtake(event)):
            self.release(everything=True)
            session.look_ahead(delivery)
        if not isinstance(event, OrderReport):
            return False
        names, (notice, position) = _names_in(event, session.name), self._notice or (None, 0)
        self._notice, is_first = None, self._names.isdisjoint(names)
        if notice is not None and position == delivery.position:
            due_ns, fault = delivery.at_ns - session.stepped_ns + notice.delay_ns, notice.fault
        elif is_first:
            return False
        else:
            due_ns = fault = 0
        held = ReportHeld(event, delivery.sender, delivery.at_ns, due_ns, fault)
        session.emit(held)
        if 0 < due_ns - session.steady_ns <= PUNCTUAL_NS:
            session.perform(Alarm(session.name, due_ns - session.steady_ns))
        self._names |= names
        self._firsts += [held] * is_first
        return True

    def deadline_ns(self) -> int | None:
        holds = self._session.holds
        return min(
            (max(each.due_ns, 1) for each in self._firsts if not holds(each.unit)), default=None
        )

    def release(self, *, everything: bool = False) -> None:
        """Send those that are due, and wait behind none that is not."""
        session = self._session
        waiting: set[Name] = set()
        going: dict[int, ReportHeld] = {}
        for place, held in enumerate(session.state.held_reports):
            names = _names_in(held.report, session.name)
            is_due = held.due_ns <= session.steady_ns and not session.holds(held.unit)
            if everything or (is_due and waiting.isdisjoint(names)):
                going[place] = held
            else:
                waiting |= names
        if not going:
            return
        session.emit(ReportsReleased(tuple(going)))
        self._index()
        reports = tuple(each.report for each in going.values())
        session.look_ahead(Delivery("", 0, session.now_ns, reports))
        for held in going.values():
            session.business.report(held.report, Delivery(held.unit, 0, held.at_ns, reports))

    def clear(self, fault: int | None) -> None:
        """What the fault holds back is due at once."""
        if self._firsts:
            self._session.emit(DelaysCleared(fault))
            self._index()

    def _would_overtake(self, event: Event) -> bool:
        """A late order may have traded with the member's own quote, which a new one replaces."""
        if not isinstance(event, Quoted):
            return isinstance(event, _ABOUT_MANY_ORDERS)
        session = self._session
        reports = (each.report for each in session.state.held_reports)
        return any(order.quote for each in reports for order in _orders_in(each, session.name))

    def _index(self) -> None:
        self._names, self._firsts = set(), []
        for held in self._session.state.held_reports:
            names = _names_in(held.report, self._session.name)
            self._firsts += [held] * self._names.isdisjoint(names)
            self._names |= names


def _orders_in(report: OrderReport, session: str) -> list[Order]:
    orders = (report.buy, report.sell) if isinstance(report, _TWO_SIDED) else (report.order,)
    return [each for each in orders if each is not None and each.session == session]


def _names_in(report: OrderReport, session: str) -> set[Name]:
    """All by which it could be about the same order as another report."""
    names: set[Name] = set()
    for order in _orders_in(report, session):
        names |= {order.id, order.client_id, *order.earlier_ids}
    if isinstance(report, events.Rejected | events.OrderLookedUp):
        asked = report.command.command if isinstance(report.command, OnBehalf) else report.command
        target = getattr(asked, "target", None)
        names |= {getattr(asked, "request_id", ""), target.client_id if target else ""}
    return names - {""}
