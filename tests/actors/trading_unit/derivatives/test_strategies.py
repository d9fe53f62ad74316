from decimal import Decimal
from math import gcd

import pytest
from hypothesis import given
from hypothesis import strategies as st

from simvenue.actors.trading_unit.derivatives.legs import split
from tests.actors.trading_unit.derivatives.desk import (
    blocked,
    define,
    drain,
    refused,
    report_block,
    strategy,
)
from tests.rig.member import BUY, SELL
from tests.rig.trader import FUTURE


def traded(desk, symbol, price, quantity=2):
    """The buyer's report of the trade, and those of its legs."""
    desk.rival.rest(SELL, quantity, price, symbol=symbol)
    desk.cleared.rest(BUY, quantity, price, symbol=symbol)
    trade, *legs = drain(desk.cleared)
    trade.has(f"150=F|442=3|55={symbol}|32={quantity}|39=2")
    for leg, theirs in zip(legs, drain(desk.rival)[1:], strict=True):
        leg.has(f"150=F|442=2|29002={trade[880]}|37={trade[37]}")
        theirs.has(f"880={leg[880]}|55={leg[55]}|31={leg[31]}|54={3 - int(leg[54])}")
    return trade, legs


def cost(legs):
    return sum(Decimal(g[31]) * int(g[32]) * (1 if g[54] == BUY else -1) for g in legs)


def test_a_time_spread_trades_at_any_sign_in_both_expiries(desk):
    near, far = desk.symbols("MIX", "future")
    for price in (-15, "0", 15):
        _, legs = traded(desk, desk.symbols("MIX", "spread")[0], price)
        assert [(leg[55], leg[54], leg[32]) for leg in legs] == [(near, BUY, "2"), (far, SELL, "2")]
        assert cost(legs) == 2 * int(price)


@pytest.mark.parametrize(
    "shape", [[(BUY, 1), (BUY, 1)], [(BUY, 3), (SELL, 2)], [(BUY, 6), (SELL, 10), (BUY, 15)]]
)
def test_the_legs_of_a_strategy_add_up_on_their_ticks(desk, shape):
    options = desk.symbols("IBX", "option")
    symbol = strategy(desk.cleared, *((options[at], *leg) for at, leg in enumerate(shape)))
    for price in (101, 502, 9003):
        _, legs = traded(desk, symbol, price)
        assert [(leg[54], int(leg[32])) for leg in legs] == [(s, 2 * ratio) for s, ratio in shape]
        assert cost(legs) == 2 * price
        assert all(leg[31].endswith(".00") and Decimal(leg[31]) > 0 for leg in legs)


@given(
    st.lists(st.tuples(st.integers(-100, 100).filter(bool), st.integers(1, 900)), max_size=4),
    st.integers(1, 100),
    st.integers(-2000, 2000).filter(bool),
)
def test_any_strategys_price_splits_exactly_into_positive_prices(others, first, ticks):
    cent, (weights, last) = 10_000, zip((first, 1), *others, strict=True)
    price = (ticks if min(weights) < 0 else abs(ticks)) * cent * gcd(*weights)
    prices = split(price, list(weights), [each * cent for each in last], [cent] * len(last))
    assert sum(each * weight for each, weight in zip(prices, weights, strict=True)) == price
    assert min(prices) > 0


def test_the_coverage_trades_at_its_own_price_outside_the_strategys(desk):
    call, future = desk.symbols("IBX", "option")[0], desk.symbols("IBX", "future")[0]
    symbol = strategy(desk.cleared, (call, BUY, 3), (future, SELL, 1, 10020))
    blocked(desk.cleared, "tick, 3.00", BUY, 1, 1000, symbol=symbol)
    _, (option, cover) = traded(desk, symbol, 999)
    option.has(f"55={call}|54=1|32=6|31=333.00")
    cover.has(f"55={future}|54=2|32=2|31=10020.00")


def test_an_amendment_and_a_bust_reach_the_legs(desk):
    trade, legs = traded(desk, desk.symbols("IBX", "spread")[0], 10, 5)
    desk.venue.post(f"trades/{legs[0][880]}/bust", 409)
    desk.venue.post(f"trades/{trade[880]}/correct", price="-4", quantity=3)
    amended, *reports = drain(desk.cleared)
    amended.has("150=F|828=24|829=9000|31=-4.00|32=3")
    assert [each.has("150=H")[880] for each in reports[:2]] == [leg[880] for leg in legs]
    assert cost(new := reports[2:]) == -12
    desk.venue.post(f"trades/{trade[880]}/bust")
    busts = [each.has("150=H|828=24")[880] for each in drain(desk.cleared)]
    assert busts == [each[880] for each in (trade, *new)]
    assert all(each["busted"] for each in desk.venue.get("trades"))


def test_a_new_strategy_is_announced_and_a_known_one_given_again(desk):
    call, put, *_ = desk.symbols("SAN", "option")
    desk.rival.send("x", "320=list|263=1")
    drain(desk.rival)
    symbol = strategy(desk.cleared, (call, BUY, 7), (put, SELL, 1))
    desk.rival.expect(f"35=BK|55={symbol}|555=2")
    assert strategy(desk.clearer, (put, SELL, 1), (call, BUY, 7)) == symbol
    desk.expect_quiet()


def test_definitions_that_are_refused(desk):
    call, put, *more = desk.symbols("IBX", "option")
    future, first = desk.symbols("IBX", "future")[0], (call, BUY, 1)
    for legs, words in [
        ([], "from 2 to 5"),
        ([first], "from 2 to 5"),
        ([first, (call, SELL, 1)], "another contract"),
        ([first, *((each, BUY, 1) for each in more[:5])], "from 2 to 5"),
        ([first, (desk.symbols("SAN", "option")[0], BUY, 1)], "one underlying"),
        ([first, (future, SELL, 1)], "price of the coverage"),
        ([first, (put, SELL, 1, 5)], "price of the coverage"),
        ([first, (future, SELL, 1, 0)], "above 0"),
        ([first, (put, SELL, 0)], "ratio"),
        ([first, (put, SELL, 101)], "ratio"),
        ([first, (put, SELL, 0.5)], "whole number"),
        ([first, ("NOSUCH", SELL, 1)], "Unknown instrument"),
        ([(call, SELL, 1), (put, SELL, 1)], "must buy"),
    ]:
        define(desk.cleared, *legs)
        refused(desk.cleared, "35=d|323=6", words)


def test_it_trades_only_what_each_leg_could(desk):
    call, put, *_ = desk.symbols("IBX", "option")
    symbol = strategy(desk.cleared, (call, BUY, 1), (put, SELL, 100))

    def is_refused(words, quantity=1):
        blocked(desk.cleared, words, BUY, quantity, 5, symbol=symbol)
        report_block(desk.cleared, "T124", "T125", quantity, 5, f"55={symbol}")
        refused(desk.cleared, "35=j", words)

    is_refused(f"quantity in {put}", 10**7)
    desk.venue.post("market/phase", symbol=put, phase="closed")
    is_refused(f"{put} is closed")
    desk.venue.post("market/halt", symbol=call)
    is_refused(f"{call} is halted")
    desk.cleared.rest(BUY, 1, 5, symbol=FUTURE)
