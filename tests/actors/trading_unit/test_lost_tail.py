"""A lagging standby, and the undoing of its tail."""

import random
from collections import Counter
from datetime import timedelta

import pytest
from msgspec.structs import replace

from simvenue.actors.signals import Request
from simvenue.actors.trading_unit import standby, undoing
from simvenue.codecs import operations as ops
from simvenue.codecs.commands import sweep
from simvenue.codecs.market import BUY, SELL, Cause, OrderType, Phase, Terms, Validity
from tests.rig.desk import SYMBOL, px
from tests.rig.lagging import (
    COPIED,
    COPY,
    FEED,
    FIX,
    OPTIQ,
    Bench,
    lagging_venue,
    not_void,
    published_levels,
    published_orders,
    true_market,
    true_view,
    view_from,
)

HOUR_NS = 3600 * 10**9


def kinds(told):
    return [type(event).__name__ for _, event in told]


def test_without_a_lag_nothing_is_void():
    bench = Bench()
    order = bench.enter(OPTIQ, BUY, 10, 99)
    [failed] = bench.kill()
    assert not failed.lost
    assert not_void(bench.told[OPTIQ])[0][1].order == order == bench.state.orders[order.id]
    assert FIX not in bench.told


def test_orders_go_back_to_their_places_and_the_last_price_to_the_last_trade_that_stands():
    bench = Bench()
    bench.enter(OPTIQ, BUY, 1, 101), bench.enter(OPTIQ, SELL, 1, 101)
    filled, killed, replaced, last = (bench.enter(OPTIQ, BUY, 10, 99) for _ in range(4))
    [trade] = bench.state.trades.values()
    bench.operate(ops.LagStandby())
    bench.run(bench.cancel(killed), bench.replace(replaced, replace(replaced.terms, price=px(98))))
    seller = bench.enter(OPTIQ, SELL, 12, 99)
    assert bench.operate(ops.ShowStandby()).orders == 5
    bench.kill()
    book = bench.state.books[SYMBOL]
    assert [replace(each, version=1) for each in book.bids] == [filled, killed, replaced, last]
    assert (book.last_price, bench.state.last_trade(book)) == (px(101), trade)
    assert [each.busted for each in bench.state.trades.values()] == [False, True, True]
    assert not bench.operate(ops.ShowStandby()).lagging
    assert bench.enter(OPTIQ, SELL, 1, 99).id > seller.id
    assert bench.told[OPTIQ][-1][1].buy.id == filled.id


def test_a_member_of_another_protocol_gets_busts_and_cancels():
    bench = Bench()
    untouched, hit, cancelled = (bench.enter(FIX, BUY, 10, price) for price in (97, 99, 98))
    bench.operate(ops.LagStandby())
    bench.enter(OPTIQ, SELL, 4, 99)
    bench.run(bench.cancel(cancelled))
    new = bench.enter(FIX, BUY, 5, 96)
    bench.told.clear()
    bench.kill()
    (_, ended), (_, bust) = bench.told[FIX]
    assert (ended.order.id, ended.cause) == (new.id, Cause.FAIL_OVER)
    assert (bust.trade.busted, bust.buy.id, bust.buy.filled) == (True, hit.id, 0)
    assert {o.id: o.open for o in bench.state.live_orders()} == {untouched.id: 10, hit.id: 6}


def test_an_order_that_a_drop_copy_knows_as_ended_is_killed_again():
    bench = Bench()
    order = bench.enter(COPIED, BUY, 10, 99)
    bench.operate(ops.LagStandby())
    bench.run(bench.cancel(order))
    bench.told.clear()
    bench.kill()
    assert kinds(bench.told[COPIED]) == ["FailedOver", "OrderUndone", "OrderEnded"]
    assert COPY not in bench.told
    assert not bench.state.live_orders()


def test_a_lag_begins_between_two_orders_of_one_step():
    bench = Bench()
    bench.run(
        bench.new(OPTIQ, BUY, 1, 99), Request(0, ops.LagStandby()), bench.new(OPTIQ, BUY, 2, 99)
    )
    bench.kill()
    assert [event.order.open for _, event in not_void(bench.told[OPTIQ])] == [1]
    assert [each.open for each in bench.state.live_orders()] == [1]


def test_the_auction_and_the_disconnection_of_a_tail_happen_again():
    bench = Bench()
    bench.operate(ops.SetPhase(SYMBOL, Phase.OPENING_CALL))
    bench.enter(OPTIQ, BUY, 10, 102), bench.enter(OPTIQ, SELL, 10, 102)
    swept = bench.enter(OPTIQ, BUY, 10, 95, swept=True)
    bench.operate(ops.LagStandby())
    bench.run(bench.input(sweep(OPTIQ, "S1", ("unit-1",), bench.day)))
    bench.operate(ops.SetPhase(SYMBOL, Phase.CONTINUOUS))
    ended, traded, priced = bench.kill()[-3:]
    assert (ended.order.id, ended.cause) == (swept.id, Cause.DISCONNECTION)
    assert (traded.trade.id, traded.trade.kind, priced.price) == (201, "auction", px(102))


@pytest.mark.parametrize("boundary", ["roll", "clearing", "limit"])
def test_no_tail_reaches_back_past(boundary, monkeypatch):
    monkeypatch.setattr(standby, "MAX_TAIL", 3)
    bench = Bench()
    bench.operate(ops.LagStandby())
    kept = [bench.enter(OPTIQ, BUY, 1, 99, validity=Validity.GTC) for _ in range(2)]
    if boundary == "roll":
        bench.day += timedelta(1)
        bench.set_clock()
    elif boundary == "clearing":
        kept = []
        assert len(bench.operate(ops.ClearBook(SYMBOL))) == 2
    else:
        kept.append(bench.enter(OPTIQ, BUY, 1, 99))
    bench.enter(OPTIQ, BUY, 1, 98)
    assert bench.operate(ops.ShowStandby()).orders == 1
    bench.kill()
    assert bench.state.live_orders() == kept
    assert view_from(not_void(bench.told[OPTIQ]), OPTIQ) == true_view(bench.state, OPTIQ)


def test_a_tail_forgets_nothing_until_it_has_ended():
    bench = Bench(lagging_venue(remembered_orders=4))
    first = bench.enter(OPTIQ, BUY, 1, 99)
    bench.operate(ops.LagStandby())
    for side in (SELL, BUY) * 10:
        bench.enter(OPTIQ, side, 1, 99)
    bench.kill()
    assert [each.id for each in bench.state.live_orders()] == [first.id]
    bench.enter(OPTIQ, BUY, 1, 98)
    assert (len(bench.state.orders), len(bench.state.trades)) == (2 + 4, 4)


def test_refusals():
    bench = Bench()
    with pytest.raises(ops.RefusedError, match="does not lag"):
        bench.operate(ops.CatchUpStandby())
    bench.operate(ops.LagStandby())
    with pytest.raises(ops.RefusedError, match="already lags"):
        bench.operate(ops.LagStandby())
    order = bench.enter(OPTIQ, BUY, 1, 99)
    bench.operate(ops.CatchUpStandby())
    bench.kill()
    assert bench.state.live_orders() == [order]


def an_input(bench, rng):
    live, trades = bench.state.live_orders(), list(bench.state.trades)
    owned = [each for each in live if each.session in bench.venue.sessions]
    session, side, price = (
        rng.choice([OPTIQ, OPTIQ, COPIED, FIX]),
        rng.choice([BUY, SELL]),
        rng.randint(97, 103),
    )
    kind = rng.choices(["new", "cancel", "replace", "sweep", "operation"], [12, 2, 3, 0.4, 4])[0]
    if kind == "cancel" and owned:
        return bench.cancel(rng.choice(owned))
    if kind == "replace" and owned:
        order = rng.choice(owned)
        change = rng.choice([{"price": px(price)}, {"quantity": rng.randint(1, 9)}])
        return bench.replace(order, replace(order.terms, **change))
    if kind == "sweep":
        return bench.input(sweep(session, "S", ("unit-1",), bench.day))
    if kind == "operation":
        phase = rng.choice([*Phase, Phase.CONTINUOUS, Phase.CONTINUOUS, Phase.CONTINUOUS])
        weights = {
            ops.LagStandby(): 8,
            ops.CatchUpStandby(): 0.5,
            ops.SetPhase(SYMBOL, phase): 5,
            ops.SetHalted(SYMBOL, rng.random() < 0.2): 1,
            ops.SetReferencePrice(SYMBOL, px(rng.choice([92, 100, 109]))): 1,
            ops.BustTrade(rng.choice(trades or [0])): 2,
            ops.CorrectTrade(rng.choice(trades or [0]), px(price), None): 2,
            ops.CreateTrade(SYMBOL, session, FIX, px(price), 3): 0.5,
            ops.EnterOrder(Terms(SYMBOL, side, OrderType.LIMIT, 5, px(price))): 2,
            ops.RemoveOrders(SYMBOL, session): 0.3,
            ops.ClearBook(SYMBOL): 0.2,
        }
        return Request(0, rng.choices(list(weights), weights.values())[0])
    more = rng.choice(
        [
            *[{}] * 5,
            {"swept": True},
            {"validity": rng.choice([Validity.IOC, Validity.AUCTION, Validity.CLOSING_AUCTION])},
            {"validity": Validity.GTD, "expire_ns": bench.steady_ns + rng.randint(1, 30)},
            {"display_quantity": 2},
            {"stop": rng.randint(98, 102)},
        ]
    )
    return bench.new(
        session, side, rng.randint(2, 9), None if rng.random() < 0.05 else price, **more
    )


def check(bench):
    state, told = bench.state, bench.told
    for session in (OPTIQ, COPIED):
        assert view_from(not_void(told[session]), session) == true_view(state, session)
    assert view_from(told[FIX], FIX) == true_view(state, FIX)
    assert view_from(told[COPY], COPIED) == true_view(state, COPIED)
    assert published_levels(told[FIX]) == published_orders(told[FEED]) == true_market(state)
    book = state.books[SYMBOL]
    bid, ask = book.bids.best_limit(), book.asks.best_limit()
    assert not (bid and ask and bid >= ask) or book.phase.endswith("call")
    for ladder in (book.bids, book.asks):
        for level in ladder.levels():
            priorities = [each.priority for each in ladder.orders_at(level.price)]
            assert priorities == sorted(priorities)


def play(seed):
    rng = random.Random(seed)
    bench = Bench(step_events=rng.choice([3, 10_000]))
    bench.publish()
    for _ in range(60):
        bench.steady_ns += rng.choice([0, 0, 1, 5])
        if rng.random() < 0.08:
            bench.stepped_ns += rng.choice([-HOUR_NS, HOUR_NS])
            bench.set_clock()
        dies = rng.random() < 0.12
        bench.run(*(an_input(bench, rng) for _ in range(rng.randint(1, 4))), steps=dies or None)
        if dies:
            while rng.random() < 0.5:
                bench.kill(steps=rng.randint(1, 6))
                bench.snapshot = bench.history.snapshot()
            bench.kill()
            assert bench.state.tail is None
            check(bench)
    whole, bench.snapshot = bench.state.dump(), None
    assert bench.folded().state.dump() == whole
    return Counter(kinds(bench.told[OPTIQ]) + [f"copy {each}" for each in kinds(bench.told[COPY])])


def test_every_member_ends_with_the_venue_s_orders_and_trades(monkeypatch):
    """With equal times, a stepped clock, and kills in the midst of the undoing."""
    monkeypatch.setattr(undoing, "_IDS_IN_A_JOB", 2)
    seen = sum(map(play, range(30)), Counter())
    assert {"OrderUndone", "AmendmentRepeated", "BookCleared", "copy OrderModified"} <= set(seen)
