import pytest

from tests.actors.trading_unit.derivatives.desk import drain, quoted, register
from tests.rig.member import BUY, SELL
from tests.rig.trader import FUTURE

PREVENTED = "35=8|150=4|58=Cancelled by self-match prevention"
MODES = pytest.mark.parametrize(
    ("mode", "resting_goes", "incoming_goes"),
    [("1", False, True), ("2", True, False), ("3", True, True)],
)


def set_phase(desk, phase):
    desk.venue.post("market/phase", symbol=FUTURE, phase=phase)


@MODES
@pytest.mark.parametrize("auction", [False, True])
def test_the_later_orders_mode_says_which_goes(desk, mode, resting_goes, incoming_goes, auction):
    set_phase(desk, "opening-call" if auction else "continuous")
    desk.colleague.rest(SELL, 5, 10000, "2362=7")
    desk.clearer.rest(BUY, 5, 10001, f"2362=7|2964={mode}")
    set_phase(desk, "continuous")
    for trader, goes in ((desk.colleague, resting_goes), (desk.clearer, incoming_goes)):
        if goes:
            trader.expect(PREVENTED)
    desk.expect_quiet()
    assert len(desk.venue.get("orders")) == 2 - resting_goes - incoming_goes


@pytest.mark.parametrize("auction", [False, True])
def test_other_ids_and_other_members_trade(desk, auction):
    set_phase(desk, "opening-call" if auction else "continuous")
    sellers = {desk.colleague: "2362=8", desk.rival: "2362=7"}
    for seller, more in sellers.items():
        seller.rest(SELL, 1, 10000, more)
    desk.clearer.rest(SELL, 1, 10001, "2362=7")
    desk.clearer.rest(BUY, 2, 10000, "2362=7|2964=3")
    set_phase(desk, "continuous")
    for trader in (*sellers, desk.clearer, desk.clearer):
        trader.expect("35=8|150=F|32=1|31=10000.00")
    desk.expect_quiet()


def test_an_auction_is_priced_without_the_cancelled_order(desk):
    set_phase(desk, "opening-call")
    desk.clearer.rest(SELL, 9, 9990, "2362=7")
    desk.rival.rest(SELL, 4, 10005)
    desk.clearer.rest(BUY, 4, None, "2362=7|2964=2")
    set_phase(desk, "continuous")
    desk.clearer.expect(f"{PREVENTED}|54=2")
    desk.clearer.expect("150=F|32=4|31=10005.00")


def test_an_order_trades_up_to_its_members_own(desk):
    desk.rival.rest(SELL, 2, 10000)
    desk.clearer.rest(SELL, 2, 10001, "2362=7")
    desk.clearer.rest(BUY, 4, 10001, "2362=7|59=4")
    desk.clearer.expect("150=4|14=0|54=1")
    desk.clearer.rest(BUY, 4, 10001, "2362=7")
    desk.clearer.expect("150=F|32=2")
    desk.clearer.expect(f"{PREVENTED}|14=2|54=1")


def test_a_modification_into_its_own_order_is_prevented(desk):
    desk.clearer.rest(SELL, 1, 10001, "2362=7")
    desk.clearer.modify(desk.clearer.rest(BUY, 1, 10000, "2362=7"), 1, 10001)
    desk.clearer.expect("150=5")
    desk.clearer.expect(f"{PREVENTED}|54=1")


@MODES
def test_a_quote_has_the_id_and_mode_of_its_parameters(desk, mode, resting_goes, incoming_goes):
    desk.colleague.rest(SELL, 5, 10000, "2362=7")
    register(desk.clearer, f"2362=7|2964={mode}")
    quoted(desk.clearer, (5, 10000), (5, 10010))
    assert [each.has("35=AI|134=0")[297] for each in drain(desk.clearer)] == ["4"] * incoming_goes
    assert [each[150] for each in drain(desk.colleague)] == ["4"] * resting_goes
    assert desk.venue.get("trades") == []
