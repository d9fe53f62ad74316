"""Executions, amendments and busts, in literal bytes."""

import pytest

from tests.rig.binary_trader import (
    BUY,
    NOW,
    NUMBER,
    SELL,
    amt,
    client_data,
    px,
    shifted,
    u32,
    u32_at,
)

_MULTIPLIER, _CONTINUOUS = 10, 100


def trade(quantity, price, kind=b"M", number=NUMBER, algorithmic=b"\0"):
    pieces = {4: u32(1), 8: NOW, 16: b"XMRV", 20: bytes([_CONTINUOUS]), 21: number, 25: kind}
    pieces |= {26: px(price), 34: u32(quantity), 38: amt(price * quantity * _MULTIPLIER)}
    return shifted(3, pieces | {46: b"1", 47: b"0", 48: algorithmic})


def own(at, order, left, aggressor, version=2):
    pieces = {0: order[19], 4: order[23], 8: order[28], 12: order[32], 20: u32(left)}
    pieces |= {24: order[44], 28: u32(version), 32: order[52], 36: b"1" if left else b"2"}
    return shifted(at, pieces | {37: b"1", 38: aggressor, 39: order[59], 43: order[63]})


def amend(day, number):
    return shifted(57, {0: b"\1", 6: NOW, 14: NOW, 22: day, 26: b"M", 27: number, 31: day})


def party(at, trader, data=b""):
    """It has no give-up: the venue does not clear."""
    kept = {0: data[:20], 52: data[52:57]} if data else {55: b"P1"}
    return shifted(at, kept | {57: trader.user, 89: u32(1)})


def test_two_traders_buy_and_sell(trader, log_on):
    seller, bid = log_on(b"T123352"), trader.rest(BUY, 9, 9000)
    ask = seller.rest(SELL, 4, 8990)
    number = seller.expect(0x14, 102, trade(4, 9000) | own(57, ask, 0, b"A"))[24:28]
    trader.expect(0x12, 102, trade(4, 9000, number=number) | own(57, bid, 5, b"P"))


def test_a_binary_order_trades_with_a_fix_one(venue, trader):
    fix = venue.trader("T124351")
    ask = trader.rest(SELL, 9, 10_001, key=trader.register(2, client_data()))
    fix.rest("1", 4, "10002")
    pieces = trade(4, 10_001, algorithmic=b"\1") | own(57, ask, 5, b"P")
    number = u32_at(trader.expect(0x14, 102, pieces), 24)
    fix.expect(f"35=8|150=F|39=2|32=4|31=10001.00|880={number}")
    fix.log_out()


@pytest.mark.parametrize(
    ("side", "other", "kind"), [(BUY, "sell", 0x1A), (SELL, "buy", 0x1C)], ids=["buy", "sell"]
)
def test_a_trade_is_amended_and_then_bust(venue, trader, side, other, kind):
    order = trader.rest(side, 9, 9000, data=client_data())
    venue.post("orders", symbol="FTEST", side=other, quantity=4, price=9000)
    number = trader.receive()[24:28]
    rest = amend(trader.day, number) | party(160, trader, client_data())
    rest |= own(115, order, 5, b"P")
    venue.post(f"trades/{u32_at(number, 0)}/correct", quantity=3, price=9001)
    trader.expect(
        kind, 258, trade(3, 9001, b"W", number, b"\1") | rest | {143: u32(3), 147: u32(8)}
    )
    venue.post(f"trades/{u32_at(number, 0)}/bust")
    rest |= {143: u32(4), 147: u32(5), 151: b"0"}  # what is undone does not return to the book
    trader.expect(kind, 258, trade(3, 9001, b"X", number, b"\1") | rest)


def test_both_sides_are_its_own(venue, trader):
    ask, bid = trader.rest(SELL, 9, 9000), trader.rest(BUY, 4, 9000)
    sides = own(57, bid, 0, b"A") | own(102, ask, 5, b"P")
    number = trader.expect(0x17, 147, trade(4, 9000) | sides)[24:28]
    venue.post(f"trades/{u32_at(number, 0)}/bust")
    sides = own(115, bid, 0, b"A") | own(258, ask, 5, b"P")
    sides |= party(160, trader) | party(303, trader)
    sides |= {143: u32(3), 151: b"4", 286: u32(3), 290: u32(5), 294: b"0"}
    trader.expect(0x1E, 401, trade(4, 9000, b"X", number) | amend(trader.day, number) | sides)


def test_a_spread_reports_its_legs(venue, trader):
    listed = venue.get("meff/M3/contracts")
    codes = {each["symbol"]: u32(each["code"]) for each in listed}
    spread = next(each for each in listed if each["contract"]["legs"])
    trader.rest(BUY, 2, -3, code=spread["code"])
    venue.post("orders", symbol=spread["symbol"], side="sell", quantity=2, price=-3)
    whole, *legs = trader.drain()
    assert (whole[:3], whole[28:41]) == (b"\x66\x00\x12", b"R" + px(-3) + u32(2))
    assert [(leg[2], leg[7:11], leg[28:29], leg[53:57]) for leg in legs] == [
        (0x12 if leg["buys"] else 0x14, codes[leg["symbol"]], b"S", whole[24:28])
        for leg in spread["contract"]["legs"]
    ]


def test_supervision_creates_a_trade(venue, trader):
    names = {"buyer": "M3.T123351.binary", "seller": "M3.T123352.binary"}
    venue.post("trades", symbol="FTEST", price=9000, quantity=4, **names)
    [frame] = trader.drain()
    assert frame[:3] + frame[28:41] == b"\x02\x01\x1aH" + px(9000) + u32(4)
    assert (frame[50:51], frame[217:224]) == (b"1", b"T123351")
