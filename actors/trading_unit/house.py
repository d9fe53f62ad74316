"""The house member, which gives the fills that a fault asks for.

For each fill it enters an order of just that quantity, which trades with the one order that it is
meant for. So no other order is touched, whatever its priority, and nothing is left resting.
"""

from math import lcm

from msgspec.structs import replace

from simvenue.actors.effects import Alarm
from simvenue.actors.specs import Engine
from simvenue.actors.trading_unit import ledger
from simvenue.actors.trading_unit.admission import IMMEDIATE
from simvenue.actors.trading_unit.book import Book, accepts
from simvenue.actors.trading_unit.self_trades import prevented, prevents
from simvenue.actors.trading_unit.stops import Cascade
from simvenue.actors.trading_unit.unit import Unit
from simvenue.codecs.business_faults import (
    HOUSE,
    PUNCTUAL_NS,
    Act,
    ActKind,
    FaultMissed,
    Plan,
    PlanEnded,
    Planned,
)
from simvenue.codecs.contracts import SelfMatch
from simvenue.codecs.events.unit import OrderAccepted
from simvenue.codecs.market import (
    BUY,
    EXCHANGE,
    Order,
    OrderType,
    Phase,
    Status,
    Terms,
    TradeKind,
    Validity,
)

_LIT_ENGINES = (Engine.LIT, Engine.DERIVATIVES)


def obstacle(unit: Unit, order: Order, plan: Plan) -> str:
    """Why the house cannot trade with the live order. A stop has only to wait for its trigger."""
    book, symbol = unit.book(order.terms.symbol), order.terms.symbol
    if unit.spec.engine not in _LIT_ENGINES:
        return f"the house trades only in lit books, and {symbol}'s engine is {unit.spec.engine}"
    if order.status is Status.UNTRIGGERED:
        return ""
    if book.halted:
        return f"trading in {symbol} is halted"
    if book.phase is not Phase.CONTINUOUS:
        return f"the phase of {symbol} is {book.phase}"
    if order.status is Status.PARKED:
        return "it is valid only for an auction"
    if not book.within_collars(_price(book, order)):
        low, high = map(order.scale.format_price, (book.low_collar, book.high_collar))
        return f"its price is outside the collars of {symbol}, {low} to {high}"
    if _is_indivisible(order) and _wanted(book, order, plan) < order.open:
        return f"it takes all or nothing, and the fault gives {plan.act.percent} percent"
    return ""


def offers(unit: Unit, book: Book, order: Order) -> int:
    """What an arriving order can count on, beyond what the book has."""
    plan = unit.state.plans.find(ActKind.FILL, order.id)
    if plan is None:
        return 0
    if why := obstacle(unit, order, plan) or _own_order_in_the_way(book, order):
        give_up(unit, plan, why)
        return 0
    return _wanted(book, order, plan)


def meet(unit: Unit, book: Book, order: Order, cascade: Cascade) -> Order:
    """An arriving order has taken what the book had. It gets at once what it cannot wait for."""
    plan = unit.state.plans.find(ActKind.FILL, order.id)
    if plan is None:
        return order
    if why := obstacle(unit, order, plan):
        give_up(unit, plan, why)
        return order
    terms = order.terms
    if plan.due_ns is None:
        plan = schedule(unit, plan)
    waits = unit.market_orders_wait if terms.price is None else not book.through_collar(terms)
    lacking = order.open if _is_all_or_none(order) else terms.min_quantity - order.filled
    while plan and (lacking > 0 or not waits or terms.validity in IMMEDIATE):
        cascade.reach(_price(book, order))
        order, plan = fill_part(unit, order, plan, at_least=lacking, arriving=True)
        lacking = 0
    return order


def fill_part(
    unit: Unit, order: Order, plan: Plan, *, at_least: int = 0, arriving: bool = False
) -> tuple[Order, Plan | None]:
    """Gives the order and the plan as that leaves them. There must be no obstacle."""
    book, act = unit.book(order.terms.symbol), plan.act
    wanted, step = _wanted(book, order, plan), step_of(book, order)
    parts = 1 if _is_all_or_none(order) else act.parts - plan.parts_done
    quantity = max(min(-(-wanted // (parts * step)) * step, wanted), min(at_least, order.open))
    if quantity:
        order = _trade(unit, book, order, quantity, arriving=arriving)
    if quantity >= wanted:
        unit.emit(PlanEnded(act.kind, plan.subject))
        return order, None
    plan = replace(plan, parts_done=plan.parts_done + 1, filled=plan.filled + quantity)
    return order, schedule(unit, plan)


def schedule(unit: Unit, plan: Plan) -> Plan:
    """For when its delay has passed."""
    plan = replace(plan, due_ns=unit.steady_ns + plan.act.delay_ns)
    unit.emit(Planned(plan))
    if 0 < plan.act.delay_ns <= PUNCTUAL_NS:
        unit.perform(Alarm(unit.name, plan.act.delay_ns))
    return plan


def step_of(book: Book, order: Order) -> int:
    """The finest cut: whole lots, with no more decimals than the order's quantity has.

    A client that only knows whole quantities is so never sent a fraction.
    """
    digit: int = 10**order.scale.quantity_decimals
    while order.terms.quantity % digit or order.open % digit:
        digit //= 10
    return lcm(book.instrument.lot, digit)


def give_up(unit: Unit, plan: Plan, why: str) -> None:
    unit.emit(PlanEnded(plan.act.kind, plan.subject))
    noun = "trade" if plan.act.kind is ActKind.BUST else "order"
    miss(unit, plan.act, f"{noun} {plan.subject} was left alone: {why}")


def miss(unit: Unit, act: Act, text: str) -> None:
    unit.emit(FaultMissed(act.session, act.fault, act.kind, text))


def _own_order_in_the_way(book: Book, order: Order) -> str:
    """It would end before it reached the house, and so must not begin on the house's promise."""
    if not prevents(order.terms):
        return ""
    for resting in book.facing(order.terms.side):
        if resting.terms.price is not None and not accepts(order.terms, resting.terms.price):
            break
        if prevented(order, resting) not in (None, SelfMatch.RESTING):
            return f"self-trade prevention stops it at order {resting.id}"
    return ""


def _is_all_or_none(order: Order) -> bool:
    return order.terms.conditions is not None and order.terms.conditions.all_or_none


def _is_indivisible(order: Order) -> bool:
    return order.terms.validity is Validity.FOK or _is_all_or_none(order)


def _wanted(book: Book, order: Order, plan: Plan) -> int:
    """What the house has yet to fill. It follows from the open quantity, and so any replace."""
    if plan.act.percent == 100:
        return order.open
    step = step_of(book, order)
    steps = (order.open + plan.filled) * plan.act.percent // (100 * step)
    return min(max(max(steps, 1) * step - plan.filled, 0), order.open)


def _price(book: Book, order: Order) -> int:
    """The order's limit, or the collar if it would pay more than that allows."""
    terms = order.terms
    if terms.price is None:
        return book.last_or_reference_price()
    return book.collar_of(terms.side) if book.through_collar(terms) else terms.price


def _trade(unit: Unit, book: Book, order: Order, quantity: int, *, arriving: bool) -> Order:
    state, side, price = unit.state, order.terms.side, _price(book, order)
    validity = Validity.DAY if arriving else Validity.IOC
    terms = Terms(order.terms.symbol, side.opposite, OrderType.LIMIT, quantity, price, validity)
    own = Order(
        id=state.next_order_id(),
        session=EXCHANGE,
        member=HOUSE,
        client_id="",
        terms=replace(terms, scale=order.scale),
        memo=(),
        cancel_on_disconnect=False,
        entry_day=state.clock.day,
        received_ns=unit.now_ns,
        status=Status.BOOKED,
        priority=state.last_priority + 1,
        open=quantity,
        shown=quantity,
        code=book.instrument.code,
    )
    unit.emit(OrderAccepted(own))
    still_shown = order.shown - quantity
    own, order = ledger.filled(own, price, quantity), ledger.filled(order, price, quantity)
    if order.open and not arriving:
        if still_shown > 0:
            order = replace(order, shown=still_shown)
        else:  # an iceberg's next slice joins the back of the queue
            order = replace(order, priority=state.last_priority + 1)
    buy, sell = (order, own) if side is BUY else (own, order)
    aggressor = side if arriving else side.opposite
    ledger.trade(unit, buy, sell, price, quantity, TradeKind.CONTINUOUS, aggressor)
    return order
