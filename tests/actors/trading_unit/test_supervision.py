"""Market supervision, through the API and as members see it."""

import pytest

from tests.rig.member import BUY, SELL, XT1, XT2


@pytest.fixture
def traded(venue):
    """The buyer has 6 of 10 filled at 100, and the seller all 6."""
    buyer, seller = venue.member("FIRM1"), venue.member("FIRM2")
    buyer.rest(BUY, 10, 100)
    seller.rest(SELL, 6, 100)
    seller.expect("150=2")
    [trade] = venue.get("trades")
    return buyer, seller, buyer.expect("150=1"), trade["id"]


def test_cancel_one_order_or_many(venue):
    firm, other = venue.member("FIRM1"), venue.member("FIRM3")
    one = firm.rest(BUY, 1, 99)
    rest = {firm.rest(BUY, 1, 99, symbol=symbol)[11] for symbol in (XT1, XT2)}
    other.rest(BUY, 1, 99, id="spared")
    venue.post(f"orders/{one[37]}/cancel")
    firm.expect(f"150=4|11={one[11]}|58=Cancelled by market supervision")
    assert "already cancelled" in venue.post(f"orders/{one[37]}/cancel", 409)["error"]
    assert len(venue.post("orders/cancel", session="FIRM1")["cancelled"]) == 2
    assert {firm.expect("150=4")[11] for _ in rest} == rest
    assert venue.live_ids("FIRM3") == {"spared"}


def test_a_created_trade_reaches_both_and_leaves_the_book_alone(venue):
    buyer, seller = venue.member("FIRM1"), venue.member("FIRM2")
    new = {"symbol": XT1, "buyer": "FIRM1", "seller": "FIRM2", "quantity": 5}
    assert "tick" in venue.post("trades", 409, price="101.005", **new)["error"]
    trade = venue.post("trades", price=101.5, **new)
    bought = buyer.expect("150=2|54=1|32=5|31=101.50|11=")
    assert seller.expect("150=2|54=2|32=5|9730=")[37] != bought[37]
    assert venue.get(f"books/{XT1}")["last_price"] is None
    assert int(buyer.rest(BUY, 1, 99)[37]) > trade["sell_order"]


def test_a_bust_undoes_the_fill_and_returns_nothing_to_the_book(venue, traded):
    buyer, seller, fill, trade_id = traded
    venue.kill("unit-1")
    assert venue.post(f"trades/{trade_id}/bust")["busted"]
    buyer.expect(f"20=1|19={fill[17]}|39=0|32=6|14=0|151=4|38=4|6=0")
    seller.expect("20=1|39=4|14=0|151=0")
    assert venue.get(f"books/{XT1}")["bids"][0]["quantity"] == 4
    assert "already busted" in venue.post(f"trades/{trade_id}/bust", 409)["error"]


def test_corrections_refer_to_each_other(venue, traded):
    buyer, seller, fill, trade_id = traded
    correct = f"trades/{trade_id}/correct"
    venue.post(correct, price="99.5")
    first = buyer.expect(f"20=2|19={fill[17]}|32=6|31=99.50|14=6|6=99.50")
    seller.expect("20=2|39=2")
    venue.post(correct, quantity=2)
    buyer.expect(f"20=2|19={first[17]}|32=2|31=99.50|14=2|151=4")
    assert "cannot raise" in venue.post(correct, 409, quantity=3)["error"]
    assert "neither" in venue.post(correct, 409)["error"]


def test_a_halt_is_announced_and_blocks_one_instrument(venue):
    firm = venue.member("FIRM2")
    venue.post("market/halt", symbol=XT1)
    firm.expect(f"35=h|336={XT1}|340=1|9947=HALT|9948=0")
    firm.order(BUY, 1, 99)
    firm.expect(f"150=8|58=Trading in {XT1} is halted")
    firm.rest(BUY, 1, 99, symbol=XT2)
    venue.post("market/resume")
    firm.expect(f"35=h|336={XT1}|340=2")
    firm.rest(BUY, 1, 99)
