"""Which requests and reports the business faults strike. The trading units do the rest."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from simvenue.actors.session.business.late import LateReports
from simvenue.actors.session.faults.engine import FaultListener
from simvenue.actors.session.faults.state import Armed
from simvenue.actors.session.throttle import Throttle
from simvenue.codecs import business_faults as faults
from simvenue.codecs.business_faults import ON_ORDERS_AND_FILLS, Act, ActKind, act_of
from simvenue.codecs.commands import CancelOrder, Command, ModifyOrder, NewOrder, OnBehalf
from simvenue.codecs.events import unit as events
from simvenue.codecs.faults.fault import Fault
from simvenue.codecs.faults.kinds import IN, OUT
from simvenue.codecs.faults.trigger import CLASSES, Direction
from simvenue.codecs.records import Delivery
from simvenue.codecs.value import Event

if TYPE_CHECKING:
    from simvenue.actors.session.core import Session

_THROTTLE = "throttle"
_ON_ORDERS = (ActKind.FILL, ActKind.CANCEL, ActKind.RESTATE)


class BusinessFaults(FaultListener):
    """A message counts towards a fault only if the fault could act on it."""

    def __init__(self, session: "Session") -> None:
        self._session = session
        self._late = LateReports(session)
        self.watching = False  # the units' events are to come through `on_event`
        self._watches_reports = False
        self._may_throttle = False
        self._throttle: Throttle | None = None
        self._waited = b""  # the request in hand, if it has waited since it was read
        self.refresh()

    # For the engine

    def on_armed(self, fault: Fault) -> None:
        from simvenue.actors.session.business import carried  # it imports the kinds of session

        carried.check(self._session, fault)

    def refresh(self) -> None:
        session, engine = self._session, self._session.faults
        directions = {each.fault.trigger.direction for each in engine.armed(*ActKind)}
        session.router.forward = self._forward if IN in directions else session.emit
        self._watches_reports = OUT in directions
        self._may_throttle = bool(engine.armed(_THROTTLE) or engine.in_force(_THROTTLE))
        self.watching = self._watches_reports or self._late.watching

    def on_cleared(self, number: int | None) -> None:
        session = self._session
        units = (each.name for each in session.venue.units_of(session.spec))
        session.emit(faults.PlansCleared(session.name, number), *units)
        self._late.clear(number)

    # For the session

    def throttle(self) -> Throttle | None:
        """The one that a fault imposes, if it is stricter than the session's own."""
        if not self._may_throttle:
            return None
        in_force = self._session.faults.in_force(_THROTTLE)
        rate = min((each.fault.settings.per_s for each in in_force), default=0)
        if not rate or 0 < self._session.spec.max_rate <= rate:
            self._throttle = None
        elif self._throttle is None or self._throttle.max_rate != rate:
            self._throttle = Throttle(rate)
        return self._throttle

    def throttle_for_request(self) -> Throttle | None:
        """The request in hand may begin one."""
        if not self._may_throttle:
            return None
        if not self._session.faults.in_force(_THROTTLE):
            self._struck(self._session.faults.armed(_THROTTLE), self._request(), IN)
        return self.throttle()

    def for_later(self, act: Callable[[], None]) -> Callable[[], None]:
        """The work on the request in hand, to be done when another is."""
        return partial(self.take_waited, self._request(), act)

    def take_waited(self, frame: bytes, act: Callable[[], None]) -> None:
        """Triggers are to see this request, and not the one that was read last."""
        self._waited = frame
        act()
        self._waited = b""

    def on_event(self, event: Event, delivery: Delivery) -> None:
        if not self._late.takes(event, delivery):
            self.report(event, delivery)
        self.watching = self._watches_reports or self._late.watching

    def report(self, event: Event, delivery: Delivery) -> None:
        session, sent = self._session, self._session.filing.sent_count
        session.access.on_event(event, delivery)
        if not self._watches_reports:
            return
        frames = session.filing.latest(session.filing.sent_count - sent)
        for kind in ON_ORDERS_AND_FILLS:
            if subject := _subject(kind, event, session.name):
                for frame in frames:
                    if armed := self._struck(session.faults.armed(kind), frame, OUT):
                        act = act_of(session.name, armed.id, armed.fault)
                        session.emit(faults.ReportStruck(act, subject), delivery.sender)
                        break

    def deadline_ns(self) -> int | None:
        return self._late.deadline_ns() if self.watching else None

    def on_deadline(self) -> None:
        if self.watching:
            self._late.release()
            self.refresh()

    def _forward(self, command: Command, unit: str) -> None:
        """The request is recorded as ever, but what goes to the unit may be its struck form."""
        session = self._session
        if isinstance(command, faults.OrderRequest) and (acts := self._acts_on(command)):
            session.emit(command)
            session.emit(faults.RequestStruck(command, acts), unit)
        else:
            session.emit(command, unit)

    def _acts_on(self, command: faults.OrderRequest) -> tuple[Act, ...]:
        session = self._session
        acts: list[Act] = []
        asked = command.command if isinstance(command, OnBehalf) else command
        for kind in ActKind:
            if acts and acts[0].kind is ActKind.REJECT and kind is not ActKind.LATE_ACK:
                continue
            suited = [each for each in session.faults.armed(kind) if _suits(each.fault, asked)]
            if armed := self._struck(suited, self._request(), IN):
                acts.append(self._sayable(act_of(session.name, armed.id, armed.fault), asked))
        return tuple(acts)

    def _sayable(self, act: Act, asked: Command) -> Act:
        """Only now is it known in which version and which message the code would go."""
        from simvenue.actors.session.business import carried

        return carried.with_valid_code(self._session, act, is_new=isinstance(asked, NewOrder))

    def _struck(self, armed: list[Armed], frame: bytes, direction: Direction) -> Armed | None:
        """One of a kind strikes a message, and a rule gives way to a fault that will be spent."""
        struck = None
        for each in sorted(armed, key=lambda each: not each.fault.trigger.times):
            waits = struck is not None and self._session.faults.would_strike(each)
            if not waits and self._session.faults.offer(each, frame, direction):
                struck = each
        return struck

    def _request(self) -> bytes:
        in_hand = self._session.in_hand
        return self._waited or (in_hand if isinstance(in_hand, bytes) else b"")


def _suits(fault: Fault, asked: Command) -> bool:
    """A replace starts an act on its order only if the trigger names its type."""
    if fault.kind in _ON_ORDERS:
        named = fault.trigger.type not in CLASSES
        return isinstance(asked, NewOrder) or (named and isinstance(asked, ModifyOrder))
    if fault.kind == ActKind.OVERTAKE:
        return isinstance(asked, ModifyOrder | CancelOrder)
    return fault.kind != ActKind.BUST


def _subject(kind: ActKind, event: Event, session: str) -> int:
    """What a report offers to act on, or 0. A restatement offers nothing, or it would never end."""
    match event:
        case events.Traded(trade, buy, sell):
            orders = [each for each in (buy, sell) if each.session == session]
            if kind is ActKind.BUST:
                return trade.id if orders else 0
        case events.OrderModified(by_supervision=True):
            return 0
        case (
            events.OrderAccepted(order) | events.OrderModified(order) | events.OrderTriggered(order)
        ):
            orders = [order] * (order.session == session and kind is not ActKind.BUST)
        case _:
            return 0
    return next((each.id for each in orders if each.open), 0)
