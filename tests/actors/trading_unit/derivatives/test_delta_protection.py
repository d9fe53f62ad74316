import pytest

from tests.actors.trading_unit.derivatives.desk import (
    drain,
    quote,
    quoted,
    refused,
    register,
    registration,
    unregister,
)
from tests.rig.member import BUY, SELL
from tests.rig.trader import FUTURE

TRIPPED = "35=p|506=R|496=Delta protection has tripped"
PULLED = "35=AI|297=4|58=Pulled by delta protection"
WIDE = ((50, 9999), (50, 10001))


def hit(desk, side, quantity, symbol=FUTURE):
    desk.rival.order(side, quantity, symbol=symbol)
    desk.clearer.expect(f"35=8|150=F|32={quantity}")


def test_volume_pulls_the_quotes_in_its_reach_and_nothing_else(desk):
    maker, near, far = desk.clearer, *desk.symbols("IBX", "future")
    register(maker, "1151=00")
    rule = register(maker, "1151=IX", DELTATIME=60, DELTAVOL=10)
    for symbol in (near, far, FUTURE):
        quoted(maker, *WIDE, symbol=symbol)
    maker.rest(BUY, 20, 10000, symbol=near)
    hit(desk, SELL, 20, near)  # an order, which does not count
    hit(desk, BUY, 20)
    hit(desk, BUY, 5, near)
    hit(desk, SELL, 4, far)
    maker.expect_quiet()
    hit(desk, SELL, 1, far)
    maker.expect(f"{TRIPPED}|513={rule}")
    assert [each.has(PULLED)[55] for each in drain(maker)] == [near, far]
    assert {order["terms"]["symbol"] for order in desk.venue.get("orders")} == {FUTURE}
    maker.rest(BUY, 1, 9999, symbol=near)


def test_the_net_limit_lets_two_way_trading_through(desk):
    register(desk.clearer, DELTATIME=60, DELTANET=10)
    quoted(desk.clearer, *WIDE)
    for side, quantity in [(BUY, 9), (SELL, 18), (BUY, 18)]:
        hit(desk, side, quantity)
    desk.clearer.expect_quiet()
    hit(desk, BUY, 1)
    desk.clearer.expect(TRIPPED)
    desk.clearer.expect(PULLED)


def test_a_put_counts_against_a_call(desk):
    call, put, *_ = desk.symbols("IBX", "option")
    register(desk.clearer, DELTATIME=60, DELTANET=10)
    for symbol in (call, put):
        quoted(desk.clearer, (50, 100), (50, 101), symbol=symbol)
        hit(desk, SELL, 6, symbol)
    desk.clearer.expect_quiet()
    hit(desk, BUY, 10, put)
    desk.clearer.expect(TRIPPED)


def test_the_window_is_in_market_time(desk):
    register(desk.clearer, DELTATIME=60, DELTAVOL=10)
    quoted(desk.clearer, *WIDE)
    hit(desk, BUY, 9)
    desk.venue.post("clock/advance", seconds=61)
    hit(desk, BUY, 9)
    desk.clearer.expect_quiet()
    desk.venue.post("clock/advance", seconds=20)
    hit(desk, BUY, 1)
    desk.clearer.expect(TRIPPED)


@pytest.mark.parametrize("by", ["replacing", "cancelling"])
def test_it_needs_reactivating_and_then_counts_from_nothing(desk, by):
    maker, limits = desk.clearer, {"DELTATIME": 60, "DELTAVOL": 10}
    rule = register(maker, **limits)
    quoted(maker, *WIDE)
    hit(desk, BUY, 10)
    drain(maker)
    registration(maker, **limits)
    refused(maker, "35=p|506=R", "replace or cancel")
    narrower = register(maker, "1151=00")
    quote(maker, *WIDE)
    refused(maker, "35=AI|297=5", "has tripped")
    unregister(maker, narrower)
    if by == "replacing":
        register(maker, change="1", earlier=rule, **limits)
    else:
        unregister(maker, rule)
        register(maker, **limits)
    quoted(maker, *WIDE)
    hit(desk, BUY, 9)
    maker.expect_quiet()


def test_an_auction_trips_it_before_a_stop_can_reach_the_quote(desk):
    register(desk.clearer, DELTATIME=60, DELTAVOL=10)
    desk.venue.post("market/phase", symbol=FUTURE, phase="opening-call")
    quoted(desk.clearer, *WIDE)
    desk.rival.rest(BUY, 10, 10001)
    desk.cleared.rest(BUY, 30, None, "40=3|99=10001")
    desk.venue.post("market/phase", symbol=FUTURE, phase="continuous")
    desk.clearer.expect("150=F|32=10")
    desk.clearer.expect(TRIPPED)
    desk.clearer.expect(PULLED)
