"""What a unit does when a business fault strikes. Each act is a real one, on the real order."""

from collections.abc import Iterator
from itertools import islice, tee

from msgspec.structs import replace

from simvenue.actors.trading_unit import house, ledger, lookup, orders, supervision
from simvenue.actors.trading_unit.jobs import job, job_for_each_order
from simvenue.actors.trading_unit.unit import Unit
from simvenue.codecs import business_faults as faults
from simvenue.codecs.business_faults import Act, ActKind, Plan, PlanEnded, Planned, Subject
from simvenue.codecs.commands import NewOrder, OnBehalf
from simvenue.codecs.events.unit import Rejected
from simvenue.codecs.market import Cause, Order, Reason, RejectionError, Status
from simvenue.codecs.operations import RefusedError

MAX_PLANS = 100_000  # of one unit

Input = faults.RequestStruck | faults.ReportStruck | faults.PlansCleared

_FILLS = (ActKind.FILL, ActKind.OVERTAKE)
_PLANNED = (ActKind.FILL, ActKind.CANCEL, ActKind.RESTATE)
_REJECTED, _CANCELLED = "Rejected by the venue", "Cancelled by market supervision"


def take(unit: Unit, event: Input) -> None:
    match event:
        case faults.RequestStruck(command, acts):
            for act in acts:
                if act.kind is ActKind.OVERTAKE:
                    _overtake(unit, command, act)
            _pass_on(unit, event)
        case faults.ReportStruck(act, subject):
            _plan(unit, act, subject)
        case faults.PlansCleared():
            _clear(unit, event)
    run_due(unit)


def act_now(unit: Unit, asked: faults.ActNow) -> Act:
    act, state = asked.act, unit.state
    if asked.subjects is None:
        _plan_each(unit, state.live_orders(act.session), act)
    for subject in asked.subjects or ():
        _plan(unit, act, subject)
    run_due(unit)
    return act


def subject_of(unit: Unit, act: Act) -> list[Subject]:
    """The latest `act.count` that nothing stands in the way of, or else the one latest."""
    found, again = tee((_fills if act.kind is ActKind.BUST else _orders)(unit, act))
    ready = list(islice((each for each in found if not each.obstacle), act.count or 1))
    return ready or list(islice(again, 1))


def _fills(unit: Unit, act: Act) -> Iterator[Subject]:
    """The session's that still stand, newest first."""
    for trade in reversed(unit.state.trades.values()):
        sides = (unit.state.orders.get(each) for each in (trade.buy_order, trade.sell_order))
        sessions = [each.session for each in sides if each]
        if len(sessions) > 1 and act.session in sessions and not (trade.busted or trade.parent):
            yield Subject(trade.id, trade.at_ns, "")


def _orders(unit: Unit, act: Act) -> Iterator[Subject]:
    for order in reversed(unit.state.live_orders(act.session)):
        yield Subject(order.id, order.received_ns, _obstacle_now(unit, order, act))


def deadline_ns(unit: Unit) -> int | None:
    plan = unit.state.plans.first()
    return None if plan is None else plan.due_ns


@job("run-plans")
def run_due(unit: Unit) -> None:
    while (plan := unit.state.plans.first()) and (plan.due_ns or 0) <= unit.steady_ns:
        if not unit.room():
            run_due(unit)
            return
        _carry_out(unit, plan)


def _overtake(unit: Unit, command: faults.OrderRequest, act: Act) -> None:
    order = lookup.concerned(unit.state, command)
    if order is None or not order.open:
        house.miss(unit, act, "the request names no live order")
        return
    plan = Plan(act, order.id, None)
    if why := _obstacle_now(unit, order, act):
        house.give_up(unit, plan, why)
    else:
        _fill(unit, order, plan)


@job("pass-on-struck")
def _pass_on(unit: Unit, struck: faults.RequestStruck) -> None:
    """A fill is planned first, since the house has to be there when the order arrives."""
    command, state = struck.command, unit.state
    acts = {act.kind: act for act in struck.acts}
    is_new = isinstance(command.command if isinstance(command, OnBehalf) else command, NewOrder)
    named = lookup.concerned(state, command)
    subject = state.next_order_id() if is_new else named.id if named else 0
    planned = [acts[kind] for kind in _PLANNED if kind in acts]
    if late := acts.get(ActKind.LATE_ACK):
        unit.emit(faults.AnswerDelayed(late.fault, late.delay_ns), command.session)
    for act in planned:
        _plan(unit, act, subject)
    if reject := acts.get(ActKind.REJECT):
        text = reject.text or _REJECTED
        unit.emit(Rejected(command, Reason.OTHER, text, named, code=reject.code), command.session)
    else:
        unit.handle(command, command.session)
    if is_new and subject == state.next_order_id():
        for act in planned:
            unit.emit(PlanEnded(act.kind, subject))
            house.miss(unit, act, "the order was rejected")


def _plan(unit: Unit, act: Act, subject: int) -> None:
    if len(unit.state.plans.pending) >= MAX_PLANS:
        house.miss(unit, act, f"{MAX_PLANS} acts are already waiting on {unit.name}")
    else:
        house.schedule(unit, Plan(act, subject, None))


@job_for_each_order("plan-each")
def _plan_each(unit: Unit, order: Order, act: Act) -> None:
    _plan(unit, act, order.id)


@job("clear-plans")
def _clear(unit: Unit, cleared: faults.PlansCleared) -> None:
    for plan in list(unit.state.plans.pending.values()):
        if plan.act.session == cleared.session and cleared.fault in (None, plan.act.fault):
            if not unit.room():
                _clear(unit, cleared)
                return
            unit.emit(PlanEnded(plan.act.kind, plan.subject))


def _obstacle(unit: Unit, order: Order, plan: Plan) -> str:
    if plan.act.kind in _FILLS:
        return house.obstacle(unit, order, plan)
    if plan.act.kind is ActKind.RESTATE and order.quote:
        return "it is a side of a quote"
    return ""


def _obstacle_now(unit: Unit, order: Order, act: Act) -> str:
    if act.kind in _FILLS and order.status is Status.UNTRIGGERED:
        return "it is a stop that has not triggered"
    return _obstacle(unit, order, Plan(act, order.id, None))


def _carry_out(unit: Unit, plan: Plan) -> None:
    act, order = plan.act, unit.state.orders.get(plan.subject)
    if act.kind is ActKind.BUST:
        try:
            supervision.bust_trade(unit, plan.subject, act.text)
        except RefusedError as error:
            house.give_up(unit, plan, str(error))
        else:
            unit.emit(PlanEnded(act.kind, plan.subject))
    elif order is None or not order.open:
        house.give_up(unit, plan, "it is not live")
    elif why := _obstacle(unit, order, plan):
        house.give_up(unit, plan, why)
    elif act.kind is ActKind.CANCEL:
        ledger.end(unit, order, Cause.SUPERVISION, act.text or _CANCELLED)
    elif act.kind is ActKind.RESTATE:
        _restate(unit, order, plan)
    elif order.status is Status.UNTRIGGERED:
        unit.emit(Planned(replace(plan, due_ns=None)))
    else:
        _fill(unit, order, plan)


def _fill(unit: Unit, order: Order, plan: Plan) -> None:
    """The trade triggers stops, and trips a quote's protection, like any other."""
    house.fill_part(unit, order, plan)
    unit.begin_trading(unit.book(order.terms.symbol))


def _restate(unit: Unit, order: Order, plan: Plan) -> None:
    """Half of the open quantity is declined. A last lot is restated as it is."""
    terms, step = order.terms, house.step_of(unit.book(order.terms.symbol), order)
    quantity = terms.quantity - order.open // (2 * step) * step
    terms = replace(terms, quantity=quantity, min_quantity=min(terms.min_quantity, quantity))
    try:
        orders.change(unit, order, terms, None, plan.act.text)
    except RejectionError as error:
        house.give_up(unit, plan, error.text)
    else:
        unit.emit(PlanEnded(plan.act.kind, plan.subject))
