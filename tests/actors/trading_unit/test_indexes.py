"""Indexes that are built at any moment equal those that were kept up from the start."""

import random
from datetime import timedelta

import pytest
from msgspec.structs import replace

from simvenue.actors.trading_unit.state import UnitState
from simvenue.codecs.events.supervisor import ClockSet
from simvenue.codecs.events.unit import OrderAccepted, OrderEnded, UnitConfigured
from simvenue.codecs.market import Cause, Phase, Side, Status, Validity
from tests.rig.desk import SYMBOL, Desk

LADDERS = ("bids", "asks", "buy_stops", "sell_stops", "parked")


def contents(state):
    indexes, book = state.indexes(), state.books[SYMBOL]
    found = {name: list(getattr(book, name)) for name in LADDERS}
    for name in ("live", "by_client_id", "quotes"):
        found[name] = {key: each for key, each in getattr(indexes, name).items() if each}
    return found | {"expiries": list(indexes.expiries)}


def folded(events):
    state = UnitState()
    for event in events:
        state.apply(event)
    return state


def act(desk, rng, name):
    live = [order.client_id for order in desk.state.live_orders()]
    action = rng.choice(["enter"] * 10 + ["modify"] * 4 + ["cancel", "phase", "roll"])
    if action == "enter" or not live:
        more = rng.choice(
            [
                {},
                {"validity": Validity.GTC},
                {"validity": Validity.GTD, "expire_ns": 2**62 + rng.randrange(3)},
                {"validity": Validity.AUCTION},
                {"display_quantity": 2},
                {"stop": rng.randint(96, 104)},
            ]
        )
        desk.order(name, rng.choice(list(Side)), rng.randint(2, 9), rng.randint(98, 102), **more)
    elif action == "modify":
        change = rng.choice([{"quantity": rng.randint(2, 9)}, {"price": rng.randint(98, 102)}])
        desk.modify(rng.choice(live), name, **change)
    elif action == "cancel":
        desk.cancel(rng.choice(live))
    elif action == "phase":
        desk.phase(rng.choice([Phase.OPENING_CALL, Phase.CONTINUOUS, Phase.CONTINUOUS]))
    elif rng.random() < 0.3:
        desk.receive(ClockSet(desk.state.clock.day + timedelta(1), 0, 0))


@pytest.mark.parametrize("remembered", [3, 1000])
def test_after_a_snapshot_after_a_fold_and_from_halfway(remembered):
    desk, rng, filled = Desk(), random.Random(remembered), set()
    desk.history.append(UnitConfigured(desk.state.number, remembered))
    desk.state.apply(desk.history[-1])
    halfway, applied = UnitState(), 0
    for step in range(300):
        act(desk, rng, f"o{step}")
        if step % 5:
            continue
        kept_up = contents(desk.state)
        filled |= {name for name, each in kept_up.items() if each}
        for event in desk.history[applied:]:
            halfway.apply(event)
        assert contents(halfway) == kept_up
        assert contents(UnitState.load(desk.state.dump())) == kept_up
        halfway, applied = folded(desk.history), len(desk.history)
        assert contents(halfway) == kept_up
    assert filled == {*LADDERS, "live", "by_client_id", "expiries"}


def test_the_sides_of_a_quote():
    desk = Desk()
    listed = list(desk.history)
    desk.buy("q", 1, 99)
    desk.sell("r", 1, 101)
    bid, ask = (replace(order, quote="key") for order in desk.state.live_orders())
    ended = OrderEnded(replace(ask, open=0, status=Status.CANCELLED), Cause.MEMBER)
    events = [OrderAccepted(bid), OrderAccepted(ask), ended]
    kept_up = folded(listed)
    kept_up.indexes()
    for event in events:
        kept_up.apply(event)
    assert contents(folded(listed + events)) == contents(kept_up)
    assert kept_up.quote("FIRM1", SYMBOL, "key") == {Side.BUY: bid}
