"""A trading unit's core, driven directly."""

import dataclasses
from datetime import date

from msgspec.structs import replace

from simvenue.actors.core import Output
from simvenue.actors.factory import make_core
from simvenue.actors.trading_unit.state import UnitState
from simvenue.codecs import operations as ops
from simvenue.codecs.commands import CancelOrder, ModifyOrder, NewOrder, Target
from simvenue.codecs.events import unit as events
from simvenue.codecs.events.supervisor import ClockSet
from simvenue.codecs.market import OrderType, Side, Terms
from simvenue.codecs.prices import SCALE
from simvenue.codecs.records import Delivery
from simvenue.ops.config import load_config

SYMBOL = "XT0000000001"
TODAY = date(2030, 1, 7)
DEFAULT_VENUE = load_config().venue


def px(price):
    return None if price is None else round(price * SCALE)


def venue_with(unit="unit-1", *, limits=None, instrument=None, **changes):
    """The default venue, with changes to its limits, a unit and that unit's first instrument."""
    spec = DEFAULT_VENUE.units[unit]
    if instrument:
        changes["instruments"] = (replace(spec.instruments[0], **instrument), *spec.instruments[1:])
    return dataclasses.replace(
        DEFAULT_VENUE,
        units=DEFAULT_VENUE.units | {unit: dataclasses.replace(spec, **changes)},
        limits=dataclasses.replace(DEFAULT_VENUE.limits, **(limits or {})),
    )


class Desk:
    """Each call gives the events that it caused, one short line each."""

    def __init__(self, venue=DEFAULT_VENUE, name="unit-1", step_events=None):
        """With `step_events`, the steps are so short, and the unit is killed between them."""
        self.venue, self.step_events = venue, step_events
        self.unit = self._core(name, UnitState())
        self.history = []
        self.terms = {}
        self._step(self.unit.start)
        self.receive(ClockSet(TODAY, 0, 0))

    @property
    def state(self):
        return self.unit.state

    def restore(self):
        self.unit = self._core(self.unit.name, UnitState.load(self.state.dump()))

    def restart(self, venue):
        self.venue = venue
        self.restore()
        return self._step(self.unit.start)

    def receive(self, *events):
        delivery = Delivery("FIRM1", 1, 0, events)
        return self._step(lambda: [self.unit.on_event(event, delivery) for event in events])

    def operate(self, operation):
        return self._step(lambda: self.unit.on_operation(operation))

    def order(self, name, side, quantity, price=None, *, stop=None, swept=False, **more):
        plain = OrderType.MARKET if price is None else OrderType.LIMIT
        stopped = OrderType.STOP if price is None else OrderType.STOP_LIMIT
        more.setdefault("type", plain if stop is None else stopped)
        terms = Terms(SYMBOL, side, quantity=quantity, price=px(price), stop_price=px(stop), **more)
        self.terms[name] = terms
        return self.receive(NewOrder("FIRM1", name, (), terms, "M1", swept, 0))

    def buy(self, name, *terms, **more):
        return self.order(name, Side.BUY, *terms, **more)

    def sell(self, name, *terms, **more):
        return self.order(name, Side.SELL, *terms, **more)

    def modify(self, name, new_name, **changes):
        changes |= {key: px(value) for key, value in changes.items() if key.endswith("price")}
        terms = self.terms[new_name] = replace(self.terms[name], **changes)
        return self.receive(ModifyOrder("FIRM1", new_name, (), self._target(name), terms))

    def cancel(self, name, session="FIRM1"):
        request_id = f"cancel-{len(self.history)}"
        return self.receive(CancelOrder(session, request_id, (), self._target(name)))

    def phase(self, phase):
        return self.operate(ops.SetPhase(SYMBOL, phase))

    def queue(self, side):
        book = self.state.books[SYMBOL]
        return [order.client_id for order in (book.bids if side is Side.BUY else book.asks)]

    def _core(self, name, state):
        core = make_core(self.venue, name, state, None)
        core.step_events = self.step_events or core.step_events
        return core

    def _target(self, name):
        return Target(SYMBOL, self.terms[name].side, name)

    def _step(self, work):
        self.unit.output = Output()
        work()
        self.steps = [self.unit.output.events]
        while self.unit.busy:
            if self.step_events:
                self.restore()
            self.unit.output = Output()
            self.unit.carry_on()
            self.steps.append(self.unit.output.events)
        self.last = [event for step in self.steps for event in step]
        self.history += self.last
        return [line for line in map(_line, self.last) if line]


def _line(event):
    match event:
        case events.Traded(trade, buy, sell):
            deal = f"{trade.quantity} at {trade.price / SCALE:g}"
            return f"{buy.client_id} buys {deal} from {sell.client_id}"
        case events.OrderEnded(order, cause):
            name = (
                order.earlier_ids[-1] if cause == "member" and not order.quote else order.client_id
            )
            return f"{name} {order.status}: {cause}"
        case events.Rejected(reason=reason):
            return f"rejected: {reason}"
        case events.PhaseChanged(phase=phase, halted=halted):
            return "halted" if halted else str(phase)
        case events.ReferencePriceSet(price=price):
            return f"reference {price / SCALE:g}"
    if getattr(event, "order", None):
        return f"{event.order.client_id} {type(event).__name__.removeprefix('Order').lower()}"
    return ""
