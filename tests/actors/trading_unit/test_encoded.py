"""A restored unit whose finished orders and trades are still encoded acts like any other."""

import random

import msgspec
import pytest

from simvenue.actors.trading_unit import holdings
from simvenue.actors.trading_unit.state import UnitState
from simvenue.codecs import operations as ops
from simvenue.codecs.market import Side
from tests.rig.desk import SYMBOL, Desk, venue_with


@pytest.fixture(autouse=True)
def no_snapshot_is_small(monkeypatch):
    monkeypatch.setattr(holdings, "_SMALL_SNAPSHOT_BYTES", 0)
    monkeypatch.setattr(holdings, "_DECODED_PER_SEARCH", 1)


def encoded_in(values):
    return sum(type(each) is msgspec.Raw for each in dict.values(values))


def traded_desk():
    desk = Desk()
    desk.buy("live", 5, 90)
    desk.buy("first", 5, 99), desk.modify("first", "second", quantity=6), desk.sell("hit", 6, 99)
    for number in range(5):
        desk.buy(f"b{number}", 1, 99), desk.sell(f"s{number}", 1, 99)
    return desk


def test_trading_and_listing_the_orders_decode_nothing_and_idle_steps_all():
    desk = traded_desk()
    whole = desk.state.dump()
    desk.restore()
    assert desk.state.dump() == b"".join(desk.state.dump_in_parts()) == whole
    assert desk.sell("next", 1, 90) == ["next accepted", "live buys 1 at 90 from next"]
    assert len(desk.unit.on_operation(ops.ShowOrders("", "", 10))) == 1
    assert (encoded_in(desk.state.orders), encoded_in(desk.state.trades)) == (12, 6)
    while desk.unit.deadline_ns() is not None:
        desk.unit.on_deadline()
    assert type(desk.state.orders) is type(desk.state.trades) is dict
    assert encoded_in(desk.state.orders) == encoded_in(desk.state.trades) == 0
    assert desk.cancel("b0") == ["rejected: too_late"]


def test_an_encoded_order_is_found_by_any_of_its_ids_and_only_by_its_session():
    desk = traded_desk()
    desk.restore()
    assert desk.cancel("first") == desk.cancel("second") == ["rejected: too_late"]
    assert desk.cancel("hit", session="FIRM2") == ["rejected: unknown_order"]
    assert encoded_in(desk.state.orders) > 5


def test_a_snapshot_of_an_earlier_version_gives_the_same_state():
    state = traded_desk().state
    stored = msgspec.msgpack.decode(state.dump())
    for added in ("finished_counts", "last_trades", "tail", "latest_ns"):
        del stored[added]
    loaded = UnitState.load(msgspec.msgpack.encode(stored))
    assert loaded.dump() == state.dump()
    assert loaded.last_trade(loaded.books[SYMBOL]).number == 6


def act(desk, rng, step):
    name, side, price = f"o{step}", rng.choice(list(Side)), rng.randint(99, 101)
    kind = rng.choice(["enter"] * 4 + ["cancel", "modify", "bust", "list"])
    if kind == "enter" or not desk.terms:
        return desk.order(name, side, rng.randint(1, 3), price)
    if kind == "cancel":
        return desk.cancel(rng.choice(list(desk.terms)))
    if kind == "modify":
        return desk.modify(rng.choice(list(desk.terms)), name, price=price)
    try:
        trade_id = rng.choice([0, *desk.state.trades])
        return desk.unit.on_operation(
            ops.BustTrade(trade_id) if kind == "bust" else ops.ShowTrades("", 9, "FIRM1")
        )
    except ops.RefusedError as error:
        return str(error)


@pytest.mark.parametrize("seed", range(3))
def test_it_gives_the_events_of_a_unit_that_never_died(seed):
    venue, chance = venue_with(limits={"remembered_orders": 20}), random.Random(seed)
    steady, restored = Desk(venue), Desk(venue)
    for step in range(200):
        answers = [
            act(each, random.Random(1000 * seed + step), step) for each in (steady, restored)
        ]
        assert answers[0] == answers[1]
        if chance.random() < 0.2:
            restored.restore()
        restored.state.decode_some(chance.choice([1, 1, 4]))
    assert restored.history == steady.history
    assert restored.state.dump() == steady.state.dump()
