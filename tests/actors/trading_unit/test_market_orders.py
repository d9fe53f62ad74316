"""Euronext's rules for auction prices and for market orders that wait. The reference is 100."""

from datetime import timedelta

import pytest

from simvenue.actors.specs import Remainder
from simvenue.codecs import operations as ops
from simvenue.codecs.events.supervisor import ClockSet
from simvenue.codecs.market import OrderType, Phase, Side, Terms, Validity
from tests.rig.desk import SYMBOL, TODAY, Desk, px, venue_with


def trade_at(desk, price):
    desk.buy("earlier buy", 1, price)
    desk.sell("earlier sell", 1, price)


def auction_price(desk, buys, sells):
    desk.phase(Phase.CLOSING_CALL)
    for side, orders in ((Side.BUY, buys), (Side.SELL, sells)):
        for n, terms in enumerate(orders):
            desk.order(f"{side}{n}", side, *terms)
    [view] = desk.unit.on_operation(ops.ShowBooks(SYMBOL, 1))
    desk.phase(Phase.CLOSED)
    assert desk.state.books[SYMBOL].last_price == view.indicative.price
    return view.indicative.price


@pytest.mark.parametrize(
    ("last", "buys", "sells", "price"),
    [
        pytest.param(101, [(10, 102)], [(10, 99)], 101, id="a tie goes to the last trade"),
        pytest.param(None, [(10, 102)], [(10, 99)], 100, id="or else to the reference price"),
        pytest.param(105, [(10, 102)], [(10, 99)], 102, id="or as near as it can"),
        pytest.param(None, [(40, 100.5)], [(50, 99.8)], 99.8, id="sellers are left over"),
        pytest.param(99, [(50, 100.5)], [(40, 99.8)], 100.5, id="buyers are left over"),
        pytest.param(None, [(40, None)], [(50, 99.8)], 99.8, id="against a market order"),
        pytest.param(101, [(50, None)], [(40, 99.8)], 101, id="only a market order is left over"),
        pytest.param(101, [(5, None)], [(9, None)], 101, id="only market orders"),
        pytest.param(104, [(5, 103), (2, 101)], [(5, 99), (2, 101.01)], 101.01, id="either side"),
    ],
)
def test_the_auction_price(desk, last, buys, sells, price):
    if last:
        trade_at(desk, last)
    assert auction_price(desk, buys, sells) == px(price)


@pytest.mark.parametrize(("reference", "price"), [(None, 101), (99.5, 99.5)])
def test_yesterday_s_last_trade_counts_until_the_reference_price_is_set(desk, reference, price):
    trade_at(desk, 101)
    desk.receive(ClockSet(TODAY + timedelta(1), 0, 0))
    if reference:
        desk.operate(ops.SetReferencePrice(SYMBOL, px(reference)))
    assert auction_price(desk, [(10, 102)], [(10, 99)]) == px(price)


def test_a_contract_s_auction_goes_by_the_reference_price_and_cancels_market_orders():
    desk = Desk(name="meff-M3")
    book = desk.state.books["FTEST"]
    reference, far = book.reference_price, 5 * book.instrument.tick
    desk.operate(ops.SetPhase("FTEST", Phase.OPENING_CALL))
    for side, quantity, price in ((Side.BUY, 4, reference + far), (Side.SELL, 5, reference - far)):
        desk.operate(ops.EnterOrder(Terms("FTEST", side, OrderType.LIMIT, quantity, price)))
    desk.operate(ops.SetPhase("FTEST", Phase.CONTINUOUS))
    assert book.last_price == reference
    desk.operate(ops.EnterOrder(Terms("FTEST", Side.BUY, OrderType.MARKET, 3)))
    assert desk.state.live_count == 0


def test_the_rest_of_a_market_order_waits_ahead_of_every_limit(desk):
    desk.buy("bid", 1, 99)
    desk.sell("a", 4, 100)
    assert desk.buy("m", 10) == ["m accepted", "m buys 4 at 100 from a"]
    desk.restore()
    assert desk.queue(Side.BUY) == ["m", "bid"]
    assert desk.sell("b", 6, 100) == ["b accepted", "m buys 6 at 100 from b"]


@pytest.mark.parametrize("side", Side)
@pytest.mark.parametrize(
    ("last", "best", "limit", "price"),
    [(3, 1, 2, 3), (1, 3, 2, 3), (1, 2, 3, 3), (1, 2, None, 2), (-2, -3, None, -2), (1, 0, -20, 1)],
)
def test_a_waiting_market_order_gets_the_worst_of_three_prices(side, last, best, limit, price):
    def worse_by(distance):
        return None if distance is None else 100 + (distance if side is Side.BUY else -distance)

    desk = Desk()
    trade_at(desk, worse_by(last))
    desk.order("best", side, 1, worse_by(best))
    desk.order("m", side, 5)
    desk.order("x", side.opposite, 5, worse_by(limit), validity=Validity.FOK)
    assert (desk.last[-1].trade.price, desk.last[-1].trade.quantity) == (px(worse_by(price)), 5)


@pytest.mark.parametrize("validity", [Validity.IOC, Validity.FOK])
def test_ioc_and_fok_still_end_at_once(desk, validity):
    assert desk.buy("m", 5, validity=validity) == ["m accepted", "m cancelled: not_executable"]


def test_a_limit_beyond_the_collar_trades_with_it_once_the_collar_has_moved(desk):
    desk.buy("m", 5)
    assert desk.sell("dear", 5, 111) == ["dear accepted"]
    moved = desk.operate(ops.SetReferencePrice(SYMBOL, px(105)))
    assert moved == ["reference 105", "m buys 5 at 111 from dear"]


def test_a_waiting_market_order_can_be_modified_and_expires_with_the_day(desk):
    desk.buy("m", 5)
    desk.buy("n", 5)
    desk.modify("m", "m2", quantity=4)
    assert desk.queue(Side.BUY) == ["m2", "n"]
    desk.modify("m2", "m3", type=OrderType.LIMIT, price=99)
    assert desk.queue(Side.BUY) == ["n", "m3"]
    assert "n expired: expiry" in desk.receive(ClockSet(TODAY + timedelta(1), 0, 0))


def test_the_midpoint_is_that_of_the_limits(desk):
    desk.buy("m", 1)
    desk.buy("a", 1, 99)
    desk.sell("b", 1, 111)
    assert desk.state.books[SYMBOL].midpoint() == px(105)


def test_the_operator_s_remainder_is_refused_while_a_market_order_would_take_its_offer(desk):
    desk.buy("m", 5)
    with pytest.raises(ops.RefusedError, match="a market order waits"):
        desk.operate(ops.ProvokeRemainder(SYMBOL, "FIRM1", False, 10))


def test_a_unit_that_cancels_does_so_after_an_auction_too():
    desk = Desk(venue_with(market_remainder=Remainder.CANCEL))
    desk.phase(Phase.OPENING_CALL)
    desk.buy("m", 5)
    assert desk.phase(Phase.CONTINUOUS) == ["m cancelled: not_executable", "continuous"]
