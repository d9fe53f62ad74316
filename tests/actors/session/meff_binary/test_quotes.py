"""Quotes and delta protection, in literal bytes."""

import pytest

from tests.actors.session.meff_binary.test_orders import expect_business_reject, mass_cancel
from tests.rig.binary_trader import BUY, NO_PRICE, NOW, NUMBER, client_data, px, u16, u32

KEY = 258


@pytest.fixture
def maker(trader):
    trader.register(KEY, client_data())
    return trader


def quote(trader, bid=(5, 9990), ask=(7, 10_010), key=KEY):
    """Gives the pieces that its 0x06 must have, if it is accepted."""
    sides = {13: u32(bid[0]), 17: px(bid[1]), 25: u32(ask[0]), 29: px(ask[1])}
    trader.request(0x53, 37, {7: u32(1), 11: u16(key)} | sides)
    return {
        **{7: u32(1), 11: NOW, 19: NUMBER, 23: NUMBER, 89: trader.request_id, 93: u16(key)},
        **{27: NUMBER, 31: px(bid[1]), 39: u32(bid[0]), 63: u32(1), 67: u32(bid[0]), 71: b"0 A"},
        **{43: NUMBER, 47: px(ask[1]), 55: u32(ask[0]), 78: u32(1), 82: u32(ask[0]), 86: b"0 A"},
    }


def rest(trader, **terms):
    pieces = quote(trader, **terms)
    frame = trader.expect(0x06, 95, pieces)
    return pieces | {at: frame[at : at + 4] for at in (19, 23, 27, 43)}


def ended(pieces, reason, request_id=bytes(4)):
    gone = {39: u32(0), 55: u32(0), 63: u32(2), 78: u32(2), 89: request_id}
    return pieces | gone | dict.fromkeys((71, 86), b"4" + reason + b"B")


def refused(pieces, reason):
    unborn = dict.fromkeys((19, 23, 27, 39, 43, 55, 63, 78), u32(0))
    return pieces | unborn | dict.fromkeys((71, 86), b"8" + reason + b"8")


def protect(trader, seconds, volume, status=b"\1", reach=b"00F"):
    terms = reach + bytes([seconds]) + u32(volume)
    trader.request(0x86, 15, {7: terms})
    trader.expect(0x88, 20, {7: trader.request_id, 11: status, 12: terms})


def sell(venue, quantity):
    venue.post("orders", symbol="FTEST", side="sell", quantity=quantity, price=9990)


def test_a_quote_is_entered_and_cancelled(maker):
    pieces = rest(maker)
    maker.request(0x5A, 13, {7: u32(1), 11: u16(KEY)})
    maker.expect(0x06, 95, ended(pieces, b"1", maker.request_id))
    maker.request(0x5A, 13, {7: u32(1), 11: u16(KEY)})
    expect_business_reject(maker, 0x5A, 32)


def test_a_modification_changes_only_the_prices(venue, maker):
    pieces = rest(maker)
    sell(venue, 2)
    assert maker.receive()[:3] == b"\x66\x00\x12"
    maker.request(0x61, 29, {7: u32(1), 11: u16(KEY), 13: px(9991), 21: px(10_010)})
    bid = {19: NUMBER, 27: NUMBER, 31: px(9991), 39: u32(3), 67: u32(3), 71: b"0 M"}
    maker.expect(0x06, 95, pieces | bid | {78: u32(2), 86: b"0 M", 89: maker.request_id})
    maker.request(0x61, 29, {7: u32(2), 11: u16(KEY), 13: px(9991), 21: px(10_010)})
    expect_business_reject(maker, 0x61, 32)


def test_a_quote_replaces_only_that_with_the_same_client_data(venue, maker):
    rest(maker)
    rest(maker, bid=(1, 9980), ask=(2, 10_020), key=maker.register(3, client_data()))
    quote(maker, (8, 9991), (9, 10_011))
    assert len(maker.drain()) == 1
    assert sorted(order["open"] for order in venue.get("orders")) == [1, 2, 8, 9]


def test_a_quote_with_one_side(maker):
    maker.request(0x53, 37, {7: u32(1), 11: u16(KEY), 17: NO_PRICE, 25: u32(7), 29: px(10_010)})
    ask = {23: NUMBER, 43: NUMBER, 47: px(10_010), 55: u32(7), 78: u32(1), 82: u32(7), 86: b"0 A"}
    shared = {7: u32(1), 11: NOW, 89: maker.request_id, 93: u16(KEY)}
    maker.expect(0x06, 95, shared | {31: NO_PRICE} | ask)


def test_refused_quotes(maker):
    maker.expect(0x06, 95, refused(quote(maker, (5, 10_010), (7, 10_010)), b"g"))
    maker.expect(0x06, 95, refused(quote(maker, (0, 0), (0, 0)), b"H"))
    quote(maker, key=999)
    expect_business_reject(maker, 0x53, 30)


def test_a_refused_quote_has_the_state_of_the_one_that_stands(maker):
    pieces = rest(maker)
    quote(maker, (5, 10_010), (7, 10_010))
    maker.expect(0x06, 95, pieces | dict.fromkeys((71, 86), b"0g8") | {89: maker.request_id})
    maker.request(0x53, 37, {7: u32(1), 11: u16(KEY), 13: u32(1), 17: NO_PRICE, 29: NO_PRICE})
    maker.expect(0x06, 95, pieces | dict.fromkeys((71, 86), b"0g8") | {89: maker.request_id})


@pytest.mark.parametrize(("taken", "response", "left"), [(b"Q", b"8", [1]), (b"T", b"7", [])])
def test_a_mass_cancel_takes_quotes(venue, maker, taken, response, left):
    pieces = rest(maker)
    maker.rest(BUY, 1, 9000)
    mass_cancel(maker, taken)
    maker.expect(0x72, 22, {7: NOW, 15: b"\1" + taken, 17: maker.request_id, 21: response})
    maker.expect(0x06, 95, ended(pieces, b"1"))
    assert [order["open"] for order in venue.get("orders")] == left


def test_a_quote_never_outlives_the_connection(maker, dial):
    pieces = rest(maker)
    dial().log_on().expect(0x06, 95, ended(pieces, b"E"))


def test_delta_protection_pulls_the_quote_until_it_is_registered_again(venue, maker):
    protect(maker, 60, 3)
    pieces = rest(maker)
    sell(venue, 2)
    assert [frame[2] for frame in maker.drain()] == [0x12]
    sell(venue, 1)
    assert maker.receive()[2] == 0x12
    maker.expect(0x06, 95, ended(pieces, b"I") | {63: u32(4), 71: b"PIB"})
    maker.expect(0x06, 95, refused(quote(maker), b"I"))
    protect(maker, 0, 0)
    rest(maker)
    sell(venue, 4)
    assert [frame[2] for frame in maker.drain()] == [0x12]


@pytest.mark.parametrize(
    ("seconds", "volume", "reach"),
    [(61, 1, b"00F"), (1, 0, b"00F"), (1, 1, b"ZZF"), (1, 1, b"00Z")],
)
def test_refused_delta_protection(trader, seconds, volume, reach):
    protect(trader, seconds, volume, b"\0", reach)
