import pytest

from tests.actors.trading_unit.derivatives.floor import drain, quoted, register
from tests.rig.member import BUY, SELL
from tests.rig.trader import FUTURE

PREVENTED = "35=8|150=4|58=Cancelled by self-match prevention"
MODES = pytest.mark.parametrize(
    ("mode", "resting_goes", "incoming_goes"),
    [("1", False, True), ("2", True, False), ("3", True, True)],
)


def set_phase(floor, phase):
    floor.venue.post("market/phase", symbol=FUTURE, phase=phase)


@MODES
@pytest.mark.parametrize("auction", [False, True])
def test_the_later_orders_mode_says_which_goes(floor, mode, resting_goes, incoming_goes, auction):
    set_phase(floor, "opening-call" if auction else "continuous")
    floor.colleague.rest(SELL, 5, 10000, "2362=7")
    floor.clearer.rest(BUY, 5, 10001, f"2362=7|2964={mode}")
    set_phase(floor, "continuous")
    for trader, goes in ((floor.colleague, resting_goes), (floor.clearer, incoming_goes)):
        if goes:
            trader.expect(PREVENTED)
    floor.expect_quiet()
    assert len(floor.venue.get("orders")) == 2 - resting_goes - incoming_goes


@pytest.mark.parametrize("auction", [False, True])
def test_other_ids_and_other_members_trade(floor, auction):
    set_phase(floor, "opening-call" if auction else "continuous")
    sellers = {floor.colleague: "2362=8", floor.rival: "2362=7"}
    for seller, more in sellers.items():
        seller.rest(SELL, 1, 10000, more)
    floor.clearer.rest(SELL, 1, 10001, "2362=7")
    floor.clearer.rest(BUY, 2, 10000, "2362=7|2964=3")
    set_phase(floor, "continuous")
    for trader in (*sellers, floor.clearer, floor.clearer):
        trader.expect("35=8|150=F|32=1|31=10000.00")
    floor.expect_quiet()


def test_an_auction_is_priced_without_the_cancelled_order(floor):
    set_phase(floor, "opening-call")
    floor.clearer.rest(SELL, 9, 9990, "2362=7")
    floor.rival.rest(SELL, 4, 10005)
    floor.clearer.rest(BUY, 4, None, "2362=7|2964=2")
    set_phase(floor, "continuous")
    floor.clearer.expect(f"{PREVENTED}|54=2")
    floor.clearer.expect("150=F|32=4|31=10005.00")


def test_an_order_trades_up_to_its_members_own(floor):
    floor.rival.rest(SELL, 2, 10000)
    floor.clearer.rest(SELL, 2, 10001, "2362=7")
    floor.clearer.rest(BUY, 4, 10001, "2362=7|59=4")
    floor.clearer.expect("150=4|14=0|54=1")
    floor.clearer.rest(BUY, 4, 10001, "2362=7")
    floor.clearer.expect("150=F|32=2")
    floor.clearer.expect(f"{PREVENTED}|14=2|54=1")


def test_a_modification_into_its_own_order_is_prevented(floor):
    floor.clearer.rest(SELL, 1, 10001, "2362=7")
    floor.clearer.modify(floor.clearer.rest(BUY, 1, 10000, "2362=7"), 1, 10001)
    floor.clearer.expect("150=5")
    floor.clearer.expect(f"{PREVENTED}|54=1")


@MODES
def test_a_quote_has_the_id_and_mode_of_its_parameters(floor, mode, resting_goes, incoming_goes):
    floor.colleague.rest(SELL, 5, 10000, "2362=7")
    register(floor.clearer, f"2362=7|2964={mode}")
    quoted(floor.clearer, (5, 10000), (5, 10010))
    assert [each.has("35=AI|134=0")[297] for each in drain(floor.clearer)] == ["4"] * incoming_goes
    assert [each[150] for each in drain(floor.colleague)] == ["4"] * resting_goes
    assert floor.venue.get("trades") == []
