import random

import pytest
from msgspec.structs import replace

from simvenue.actors.specs import Remainder
from simvenue.actors.trading_unit.state import UnitState
from simvenue.codecs.commands import NewOrder
from simvenue.codecs.conditions import Conditions
from simvenue.codecs.contracts import SelfMatch
from simvenue.codecs.events.unit import Traded
from simvenue.codecs.market import Phase, Side, Terms
from simvenue.codecs.operations import SetReferencePrice
from simvenue.codecs.prices import SCALE
from simvenue.ops.chaos.reference.conditions import Market, Order
from tests.actors.trading_unit.test_against_naive import REFERENCE, VENUES, random_order, terms_of
from tests.rig.desk import SYMBOL, Desk, px

ACTIONS = ["enter"] * 24 + ["modify"] * 6 + ["cancel"] * 3 + ["phase", "reference", "restore"]


def draw(rng, name, buys, member):
    order = Order(**vars(random_order(rng, name, buys)), member=member)
    order.post_only, order.whole = rng.random() < 0.15, rng.random() < 0.3
    if order.whole and rng.random() < 0.9:
        order.display = order.minimum = 0
    if rng.random() < 0.3:
        order.cancels, order.own_id = rng.choice(list(SelfMatch)), rng.choice(["", "", "a", "b"])
    asked = Conditions(order.post_only, order.whole, order.cancels, order.own_id)
    return order, terms_of(order) | {"conditions": None if asked == Conditions() else asked}


def act(action, name, rng, desk, naive):
    target = rng.choice(naive.orders) if naive.orders else None
    if action == "enter":
        order, asked = draw(rng, name, rng.random() < 0.5, rng.choice(["M1", "M2"]))
        terms = Terms(SYMBOL, Side.BUY if order.buys else Side.SELL, **asked)
        terms = desk.terms[name] = replace(terms, price=px(order.price), stop_price=px(order.stop))
        desk.receive(NewOrder("FIRM1", name, (), terms, order.member, False, 0))
        naive.enter(order)
    elif action == "modify" and target:
        order, asked = draw(rng, name, target.buys, target.member)
        desk.modify(target.name, name, stop_price=order.stop, **asked)
        naive.modify(target.name, order)
    elif action == "cancel" and target:
        desk.cancel(target.name)
        naive.cancel(target.name)
    elif naive.calling and action in ("phase", "restore"):
        desk.phase(Phase.CONTINUOUS)
        naive.end_call()
    elif action == "phase":
        desk.phase(Phase.OPENING_CALL)
        naive.calling = True
    elif action == "reference":
        price = rng.randint(27, 33)
        desk.operate(SetReferencePrice(SYMBOL, px(price)))
        naive.move_reference(price)
    elif action == "restore":
        desk.restore()
    naive.settle()


def play(seed, step_events):
    rng = random.Random(seed)
    desk, naive = (
        Desk(VENUES[Remainder.WAIT], step_events=step_events),
        Market(REFERENCE, True),
    )
    for step in range(80):
        act(rng.choice(ACTIONS), f"o{step}", rng, desk, naive)

        live = {each.client_id: each.open for each in desk.state.live_orders()}
        assert live == {each.name: each.left for each in naive.orders}, (seed, step)
        for side in Side:
            assert desk.queue(side) == [each.name for each in naive.queue(side is Side.BUY)]
        book = desk.state.books[SYMBOL]
        if not naive.calling and book.bids.best_limit() and book.asks.best_limit():
            assert book.bids.best_limit() < book.asks.best_limit()

    traded = [event for event in desk.history if isinstance(event, Traded)]
    assert naive.trades == [
        (each.buy.client_id, each.sell.client_id, each.trade.quantity, each.trade.price / SCALE)
        for each in traded
    ]
    for each in traded:
        taker = {Side.BUY: each.buy, Side.SELL: each.sell}.get(each.trade.aggressor)
        assert not (taker and taker.terms.conditions and taker.terms.conditions.post_only)
    folded = UnitState()
    for event in desk.history:
        folded.apply(event)
    assert folded.dump() == desk.state.dump()


@pytest.mark.parametrize("step_events", [None, 2], ids=["whole steps", "killed between events"])
def test_conditions_agree_with_a_naive_matcher(step_events):
    for seed in range(40):
        play(seed, step_events)
