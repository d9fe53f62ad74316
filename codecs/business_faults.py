"""What the business faults ask of trading units, and what they leave in the journal."""

from enum import StrEnum

from simvenue.codecs.commands import CancelOrder, ModifyOrder, NewOrder, OnBehalf
from simvenue.codecs.events import unit
from simvenue.codecs.faults.fault import Fault
from simvenue.codecs.instants import SECOND_NS, Instant
from simvenue.codecs.operations import Operation
from simvenue.codecs.value import Event, Value

HOUSE = "HOUSE"  # the member whose orders give the fills
PUNCTUAL_NS = SECOND_NS  # a longer delay is not worth an alarm, and may end a tick late

OrderRequest = NewOrder | ModifyOrder | CancelOrder | OnBehalf
OrderReport = (
    unit.OrderAccepted
    | unit.OrderModified
    | unit.OrderTriggered
    | unit.OrderCalled
    | unit.OrderPriced
    | unit.OrderEnded
    | unit.Traded
    | unit.TradeAmended
    | unit.LegTraded
    | unit.StatusGiven
    | unit.OrderLookedUp
    | unit.Rejected
)


class ActKind(StrEnum):
    """The kinds of fault that a trading unit carries out."""

    REJECT = "reject"
    LATE_ACK = "late-ack"
    FILL = "fill"
    OVERTAKE = "overtake"
    CANCEL = "cancel"
    RESTATE = "restate"
    BUST = "bust"


ON_ORDERS_AND_FILLS = (ActKind.FILL, ActKind.CANCEL, ActKind.RESTATE, ActKind.BUST)


class Act(Value, frozen=True):
    """What a fault that has struck asks for."""

    session: str
    fault: int
    kind: ActKind
    delay_ns: int = 0
    parts: int = 1
    percent: int = 100
    code: str = ""
    text: str = ""
    count: int = 0  # of the orders that a fill takes `now`; 0 for all


def act_of(session: str, fault_id: int, fault: Fault) -> Act:
    given, kind = fault.settings, ActKind(fault.kind)
    amounts = given.ms * SECOND_NS // 1000, given.parts or 1, given.percent or 100
    return Act(session, fault_id, kind, *amounts, given.code, given.text, given.count)


# From a session to a unit


class RequestStruck(Event, frozen=True):
    """It goes to the unit in place of the request."""

    command: OrderRequest
    acts: tuple[Act, ...]


class ReportStruck(Event, frozen=True):
    act: Act
    subject: int  # the id of the report's order, or for a bust that of its trade


class PlansCleared(Event, frozen=True):
    session: str
    fault: int | None  # None for all of the session's


# In a unit


class Plan(Value, frozen=True):
    """An act that is yet to be done, or to be finished."""

    act: Act
    subject: int
    due_ns: int | None  # in steady time; None until the order next arrives in the book
    parts_done: int = 0
    filled: int = 0  # by the house


class Planned(Event, frozen=True):
    """It replaces any plan of its kind for the same subject."""

    plan: Plan


class PlanEnded(Event, frozen=True):
    kind: ActKind
    subject: int


class FaultMissed(Event, frozen=True):
    """A fault struck, and the market did not allow what it asked for."""

    session: str
    fault: int
    kind: ActKind
    text: str


class AnswerDelayed(Event, frozen=True):
    """The answer that follows it, in the same step, is to reach the member late."""

    fault: int
    delay_ns: int


# In a session


class ReportHeld(Event, frozen=True):
    report: OrderReport
    unit: str
    at_ns: Instant
    due_ns: int  # in steady time
    fault: int


class ReportsReleased(Event, frozen=True):
    places: tuple[int, ...]  # among those held


class DelaysCleared(Event, frozen=True):
    fault: int | None  # None for all


# What the operator asks of a unit, for a fault that strikes now


class Subject(Value, frozen=True):
    id: int
    at_ns: Instant
    obstacle: str  # why the act cannot be done to it, if it cannot


class ShowSubject(Operation, frozen=True):
    """The session's latest orders or fills that the act could be done to, or one that it cannot."""

    act: Act


class ActNow(Operation, frozen=True):
    act: Act
    subjects: tuple[int, ...] | None  # None for each of the session's live orders
