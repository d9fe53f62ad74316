"""SmartPool's DARK follows the lit XT1, which is on another unit."""

import pytest

from tests.rig.member import BUY, SELL, XT1
from tests.rig.waiting import wait_for

DARK = "XT0000000601"


def lit(venue, side, price, midpoint):
    venue.post("orders", symbol=XT1, side=side, quantity=1, price=price)
    wait_for(lambda: venue.get(f"books/{DARK}")["midpoint_price"] == midpoint)


@pytest.fixture
def firm(venue):
    lit(venue, "buy", "99.00", None)
    return venue.member()


def test_orders_cross_only_once_the_lit_book_has_a_midpoint(venue, firm):
    firm.rest(BUY, 10, symbol=DARK)
    firm.rest(SELL, 4, 90, symbol=DARK)
    assert venue.get("trades") == []
    lit(venue, "sell", "100.01", "99.505")
    firm.expect("150=1|54=1|31=99.505|32=4")
    assert venue.get(f"books/{XT1}")["last_price"] is None


def test_time_decides_among_the_orders_whose_limits_allow_the_midpoint(venue, firm):
    lit(venue, "sell", "101.00", "100.00")
    too_low, early, _ = (firm.rest(BUY, 1, each, symbol=DARK)[11] for each in (99.5, 100, 105))
    firm.rest(SELL, 1, symbol=DARK)
    firm.expect(f"150=2|11={early}|31=100.00")
    firm.expect("150=2|54=2")
    firm.rest(SELL, 2, None, "59=4", symbol=DARK)
    firm.expect("150=4|14=0")
    firm.rest(SELL, 2, None, "59=3", symbol=DARK)
    assert [firm.receive()[150] for _ in range(3)] == ["2", "1", "4"]
    assert venue.live_ids("FIRM1") == {too_low}


def test_a_move_of_the_midpoint_is_followed_across_kills_of_both_units(venue, firm):
    lit(venue, "sell", "101.00", "100.00")
    firm.rest(BUY, 1, 99.5, symbol=DARK)
    firm.rest(SELL, 1, 99, symbol=DARK)
    venue.kill("unit-1")
    venue.post("actors/smartpool/kill", down_s=600)
    venue.post("orders", symbol=XT1, side="sell", quantity=1, price="99.50")
    venue.post("actors/smartpool/start")
    firm.expect("150=2|31=99.25")


def test_nothing_crosses_while_the_lit_unit_is_down(venue, firm):
    lit(venue, "sell", "101.00", "100.00")
    venue.post("actors/unit-1/kill", down_s=600)
    for side in (BUY, SELL):
        firm.rest(side, 1, symbol=DARK)
    assert venue.get(f"trades?symbol={DARK}") == []
    venue.post("actors/unit-1/start")
    firm.expect("150=2|31=100.00")


def test_nothing_crosses_while_the_lit_book_is_halted(venue, firm):
    lit(venue, "sell", "101.00", "100.00")
    venue.post("market/halt", symbol=XT1)
    firm.expect("35=h")
    for side in (BUY, SELL):
        firm.rest(side, 1, symbol=DARK)
    for unsupported in ("111=1", "40=3|99=100", "59=2"):
        firm.order(BUY, 2, None, unsupported, symbol=DARK)
        assert "dark book" in firm.expect("150=8")[58]
    venue.post("market/resume", symbol=XT1)
    firm.expect("35=h")
    firm.expect("150=2|31=100.00")
