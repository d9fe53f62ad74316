"""Through sockets: a waiting market order in each protocol, and work that takes many steps."""

import pytest

from tests.rig import short_steps_venue
from tests.rig.literal import Sle, Utp, i32, sle_cancel
from tests.rig.member import BUY, XT1, XT2, XT3, stamp


@pytest.fixture(scope="module")
def venue(venues):
    with venues() as start:
        yield start("store.snapshot_every_events = 10", script=short_steps_venue.__file__)


@pytest.fixture(scope="module")
def firm(venue):
    return venue.member()


def test_a_market_order_waits_in_every_protocol_and_outlives_a_kill(venue, firm):
    sle, direct = Sle(venue).start(), Utp(venue).log_on()
    venue.post("orders", symbol=XT1, side="sell", quantity=4, price="100")
    ack = firm.rest(BUY, 10)
    firm.expect("150=1|32=4|31=100.00|151=6|44=")
    outcome = sle.rest(b"M", b"A", 5, 0, kind=b"X")
    direct.request(b"D", 200, 1, (16, i32(5)), (48, b"6" + XT1.encode()), (73, b"1102"))
    direct.expect(b"a", 60, 1)
    venue.kill("unit-1")
    [level] = venue.get(f"books/{XT1}")["bids"]
    assert (level["price"], level["quantity"], level["orders"]) == (None, 16, 3)
    assert "market" in venue.ctl("books")
    firm.status(ack).has("39=1|40=1|44=|151=6")

    venue.post("orders", symbol=XT1, side="sell", quantity=7, price="99")
    firm.expect("150=2|32=6|31=100.00")
    sle.expect(b"0105", 225)
    sle.send(sle_cancel(b"C", outcome))
    sle.expect(b"0172", 288)
    venue.post("orders", symbol=XT1, side="sell", quantity=5)
    direct.expect(b"2", 92, 1)
    assert venue.get(f"orders?symbol={XT1}") == []


def test_a_mass_cancel_that_a_kill_interrupts_still_cancels_all(venue, firm):
    ids = [firm.order(BUY, 1, 99, symbol=XT2) for _ in range(300)]
    assert [firm.expect("150=0")[11] for _ in ids] == ids
    firm.send("q", f"11=all|530=1|55={XT2}|60={stamp()}")
    firm.expect("35=r")
    venue.kill("unit-2")
    assert [firm.expect("150=4")[11] for _ in ids] == ids
    firm.expect("35=r|533=300")


def test_the_operator_is_answered_when_the_work_is_done(venue):
    venue.post("market/phase", symbol=XT3, phase="opening-call")
    for side in ["buy", "sell"] * 8:
        venue.post("orders", symbol=XT3, side=side, quantity=1, price="101")
    [book] = venue.post("market/phase", symbol=XT3, phase="continuous")
    assert (book["phase"], book["bids"], book["reference_price"]) == ("continuous", [], "101.00")
    for _ in range(8):
        venue.post("orders", symbol=XT3, side="sell", quantity=1, price="101")
    assert venue.post("orders", symbol=XT3, side="buy", quantity=8)["status"] == "filled"
