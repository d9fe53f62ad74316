import pytest

from simvenue.actors.specs import Remainder
from simvenue.codecs.market import OrderType, Side, Validity
from tests.rig.desk import Desk, venue_with


def test_price_then_time_at_the_resting_price(desk):
    desk.sell("a", 5, 101)
    desk.sell("b", 5, 100)
    desk.sell("c", 5, 100)
    assert desk.buy("x", 12, 102) == [
        "x accepted",
        "x buys 5 at 100 from b",
        "x buys 5 at 100 from c",
        "x buys 2 at 101 from a",
    ]
    assert desk.last[-1].buy.average_price == 100_166_667


def test_a_unit_can_be_set_to_cancel_a_market_order_s_rest():
    desk = Desk(venue_with(market_remainder=Remainder.CANCEL))
    desk.buy("a", 5, 99)
    assert desk.sell("x", 8) == [
        "x accepted",
        "a buys 5 at 99 from x",
        "x cancelled: not_executable",
    ]


def test_market_to_limit_takes_the_best_price_and_rests_there(desk):
    assert desk.buy("w", 8, type=OrderType.MARKET_TO_LIMIT) == ["rejected: no_liquidity"]
    desk.sell("a", 5, 100)
    desk.sell("b", 5, 101)
    assert desk.buy("x", 8, type=OrderType.MARKET_TO_LIMIT)[1:] == ["x buys 5 at 100 from a"]
    assert desk.sell("c", 3, 99)[1:] == ["x buys 3 at 100 from c"]


def test_ioc_cancels_its_rest(desk):
    desk.sell("a", 5, 100)
    events = desk.buy("x", 8, 100, validity=Validity.IOC)
    assert events == ["x accepted", "x buys 5 at 100 from a", "x cancelled: not_executable"]


def test_fok_fills_whole_or_not_at_all_and_counts_hidden_quantity(desk):
    desk.sell("a", 8, 100, display_quantity=5)
    assert desk.buy("x", 9, 100, validity=Validity.FOK)[1:] == ["x cancelled: not_executable"]
    events = desk.buy("y", 8, 100, validity=Validity.FOK)
    assert events[1:] == ["y buys 5 at 100 from a", "y buys 3 at 100 from a"]


def test_a_minimum_quantity_holds_on_arrival_only(desk):
    desk.sell("a", 5, 100)
    assert desk.buy("x", 10, 100, min_quantity=6)[1:] == ["x cancelled: not_executable"]
    assert desk.buy("y", 10, 100, min_quantity=5)[1:] == ["y buys 5 at 100 from a"]
    assert desk.modify("y", "y2", price=100.5) == ["y2 modified"]
    assert desk.sell("b", 1, 100)[1:] == ["y2 buys 1 at 100.5 from b"]


def test_an_iceberg_s_next_slice_goes_to_the_back(desk):
    desk.sell("ice", 10, 100, display_quantity=4)
    desk.sell("b", 3, 100)
    desk.buy("w", 1, 100)
    assert desk.buy("x", 8, 100)[1:] == [
        "x buys 3 at 100 from ice",
        "x buys 3 at 100 from b",
        "x buys 2 at 100 from ice",
    ]


def test_stops_trigger_each_other(desk):
    for name, price in (("a", 101), ("b", 102), ("c", 104)):
        desk.sell(name, 1, price)
    desk.buy("second", 2, 103, stop=102)
    desk.buy("first", 1, stop=101)
    assert desk.buy("x", 1, 101)[1:] == [
        "x buys 1 at 101 from a",
        "first triggered",
        "first buys 1 at 102 from b",
        "second triggered",
    ]
    assert desk.queue(Side.BUY) == ["second"]


def test_a_stop_that_the_last_price_has_reached_triggers_on_entry(desk):
    desk.buy("a", 2, 99)
    assert desk.sell("early", 1, stop=95) == ["early accepted"]
    desk.sell("b", 1, 99)
    assert desk.sell("x", 1, stop=99) == ["x accepted", "x triggered", "a buys 1 at 99 from x"]


def test_the_part_outside_the_collar_is_rejected_after_the_rest_fills(desk):
    desk.sell("a", 5, 110)
    desk.sell("b", 5, 110.01)
    assert desk.buy("x", 8, 111) == ["x accepted", "x buys 5 at 110 from a", "x rejected: collar"]
    assert desk.buy("y", 1, 111) == ["rejected: collar"]
    assert desk.buy("z", 1) == ["rejected: collar"]
    assert desk.queue(Side.SELL) == ["b"]


def test_an_order_cannot_rest_through_a_collar_but_can_far_from_it(desk):
    assert desk.sell("x", 1, 89.99) == ["rejected: collar"]
    assert desk.buy("y", 1, 50) == ["y accepted"]


@pytest.mark.parametrize(
    ("changes", "queue"),
    [
        ({"quantity": 9}, ["a2", "b"]),
        ({"validity": Validity.GTC}, ["a2", "b"]),
        ({"display_quantity": 3}, ["a2", "b"]),
        ({"quantity": 11}, ["b", "a2"]),
        ({"display_quantity": 6}, ["b", "a2"]),
        ({"price": 99}, ["b", "a2"]),
    ],
)
def test_which_modifications_keep_priority(desk, changes, queue):
    desk.buy("a", 10, 100, display_quantity=5)
    desk.buy("b", 10, changes.get("price", 100))
    assert desk.modify("a", "a2", **changes) == ["a2 modified"]
    assert desk.queue(Side.BUY) == queue


def test_the_new_quantity_includes_the_fills(desk):
    desk.buy("a", 10, 100)
    desk.sell("b", 6, 100)
    assert desk.modify("a", "a2", quantity=6) == ["rejected: quantity"]
    desk.modify("a", "a3", quantity=7)
    assert (desk.last[0].order.open, desk.last[0].order.filled) == (1, 6)


def test_a_modification_may_trade(desk):
    desk.buy("a", 5, 99)
    desk.sell("b", 5, 100)
    assert desk.modify("a", "a2", price=101) == ["a2 modified", "a2 buys 5 at 100 from b"]


def test_a_refused_modification_leaves_the_order(desk):
    desk.buy("a", 5, 99)
    assert desk.modify("a", "a2", price=120) == ["rejected: collar"]
    assert desk.cancel("a") == ["a cancelled: member"]


def test_only_the_owner_and_only_the_latest_id_reach_an_order(desk):
    desk.buy("a", 5, 99)
    desk.modify("a", "a2", quantity=4)
    assert desk.cancel("a2", session="FIRM2") == ["rejected: unknown_order"]
    assert desk.cancel("a") == ["rejected: mismatch"]
    assert desk.cancel("a2") == ["a2 cancelled: member"]
    assert desk.cancel("a2") == ["rejected: too_late"]


def desk_with(**limits):
    return Desk(venue_with(limits=limits, instrument={"tick": 50_000, "lot": 10}))


@pytest.mark.parametrize(
    ("quantity", "price", "more", "words"),
    [
        (10, 100.01, {}, "price is not a multiple of the tick, 0.05"),
        (10, 0, {}, "price must be above 0"),
        (10, 100, {"stop": 100.02}, "stop price is not a multiple"),
        (10, None, {"type": OrderType.LIMIT}, "needs a price"),
        (10, None, {"type": OrderType.STOP}, "needs a stop price"),
        (15, 100, {}, "quantity is not a multiple of the lot, 10"),
        (0, 100, {}, "quantity must be from 1"),
        (10, 100, {"min_quantity": 20}, "minimum quantity is above"),
        (20, 100, {"display_quantity": 5}, "displayed quantity is not a multiple"),
        (100_010, 100, {"display_quantity": 10}, "at least 1/10000"),
        (10, 100, {"validity": Validity.GTD}, "needs an expiry"),
    ],
)
def test_bad_terms_are_rejected_with_their_cause(quantity, price, more, words):
    desk = desk_with()
    desk.buy("a", quantity, price, **more)
    [rejected] = desk.last
    assert words in rejected.text


def test_a_unit_s_memory_is_bounded():
    desk = desk_with(max_live_orders=2, remembered_orders=2)
    for name in "abc":
        desk.buy(name, 10, 100)
        desk.sell(name.upper(), 10, 100)
    assert (len(desk.state.orders), len(desk.state.trades)) == (2, 2)
    assert desk.cancel("a") == ["rejected: unknown_order"]
    assert desk.cancel("c") == ["rejected: too_late"]
    desk.buy("x", 10, 100)
    desk.buy("y", 10, 100)
    assert desk.buy("z", 10, 100) == ["rejected: limit"]
