"""Contracts, states and indications of interest, in literal bytes."""

from contextlib import closing
from datetime import date

import pytest

from tests.actors.session.meff_binary.conftest import CONFIG
from tests.rig.binary_trader import (
    BUY,
    CONTRACTS,
    INTEREST,
    NO_PRICE,
    NOW,
    NUMBER,
    SESSION,
    STATUS,
    BinaryTrader,
    amt,
    check,
    farewell,
    px,
    shifted,
    u32,
)


@pytest.fixture
def subscribe(trader, dial):
    """Gives the trader, and its snapshot."""

    def connect(bits):
        subscriber = dial().log_on(subscriptions=bits)
        return subscriber, subscriber.drain()

    return connect


def day(text):
    return u32((date.fromisoformat(text) - date(1970, 1, 1)).days)


def options(venue):
    return [each for each in venue.get("meff/M3/contracts") if each["contract"]["kind"] == "option"]


def test_each_bit_brings_its_own_snapshot(venue, subscribe):
    count = len(venue.get("meff/M3/contracts"))
    for bits, kinds in [(CONTRACTS, [0x79] * count), (STATUS, [0x66] * count), (INTEREST, [])]:
        assert [frame[2] for frame in subscribe(bits)[1]] == kinds


def test_a_bit_that_is_not_served_is_refused_and_the_others_hold(subscribe):
    refusal, *snapshot = subscribe(0b1000_0000 | SESSION)[1]
    assert (refusal[2], refusal[7], refusal[8:21]) == (0x0D, 99, b"Subscriptions")
    assert [frame[2] for frame in snapshot] == [0x68] * 3


def test_a_future_and_an_option_in_the_security_list(venue, subscribe):
    listed = {frame[15:19]: frame for frame in subscribe(CONTRACTS)[1]}
    every = {7: b"BMEXXMRV", 173: u32(1), 177: u32(1), 181: b"EUR", 348: px(1), 376: b"C"}
    every |= {379: b"N", 395: b"\1"}
    future = {15: u32(1), 19: b"FTEST", 108: b"00", 110: b"TEST", 115: b"FXXCXX", 121: b"F"}
    future |= {131: amt(10), 184: u32(1), 188: b"TEST future", 289: b"TEST", 455: b"TEST"}
    check(listed[u32(1)], 0x79, 716, every | future | {331: NO_PRICE})

    put = next(each for each in options(venue) if each["contract"]["put"])
    expiry, strike = put["contract"]["expiry"], float(put["contract"]["strike_price"])
    option = {15: u32(put["code"]), 19: put["symbol"].encode(), 108: b"IX", 110: b"IBX"}
    option |= {115: b"OPEXCX", 121: b"O", 123: day(expiry), 131: amt(1), 184: u32(1 << 5)}
    option |= {188: b"IBEX option", 289: b"IBEX", 323: expiry.replace("-", "")[:6].encode()}
    option |= {331: px(strike), 377: b"EP", 380: day(expiry), 455: b"IBEX"}
    check(listed[u32(put["code"])], 0x79, 716, every | option)


def test_a_new_strategy_has_its_legs(venue, subscribe):
    subscriber, (first, second, *_) = subscribe(CONTRACTS)[0], options(venue)
    legs = [{"symbol": first["symbol"], "side": "buy"}]
    legs += [{"symbol": second["symbol"], "side": "sell", "ratio": 3}]
    made = venue.post("meff/M3/strategies", legs=legs)
    [update] = subscriber.drain()
    pieces = {0: b"\xcc\x02\x80", 15: u32(made["code"]), 19: made["symbol"].encode().ljust(22)}
    pieces |= {121: b"E ", 568: NO_PRICE, 603: NO_PRICE, 611: b" " * 22}
    pieces |= shifted(541, {0: first["symbol"].encode().ljust(22), 22: u32(1), 26: b"1"})
    pieces |= shifted(576, {0: second["symbol"].encode().ljust(22), 22: u32(3), 26: b"2"})
    assert {at: update[at : at + len(value)] for at, value in pieces.items()} == pieces


def test_the_status_of_a_contract_and_of_its_session(venue, subscribe):
    subscriber, snapshot = subscribe(SESSION | STATUS)
    for frame, session in zip(
        sorted(snapshot[-3:], key=lambda f: f[7]), (100, 105, 107), strict=True
    ):
        check(frame, 0x68, 18, {7: bytes([session, 3, 2]), 10: NOW})
    symbol = next(each["symbol"] for each in venue.get("meff/M3/contracts") if each["code"] == 2)
    for action, codes in [("halt", [18, 101]), ("resume", [17, 0])]:
        venue.post(f"market/{action}", symbol=symbol)
        pieces = {7: u32(2), 11: NOW, 19: bytes(codes), 21: px(11_000), 29: px(9000)}
        subscriber.expect(0x66, 37, pieces)
    for phase, codes in [("opening-call", b"\2\4"), ("continuous", b"\3\2")]:
        venue.post("market/phase", unit="meff-M3", phase=phase)
        assert [frame[8:10] for frame in subscriber.drain() if frame[2] == 0x68] == [codes] * 3


def test_an_indication_of_interest_reaches_only_a_subscriber(venue, subscribe, log_on):
    subscriber, other, option = subscribe(INTEREST)[0], log_on(b"T123352"), options(venue)[0]
    fix = venue.trader("T124351")
    fix.send("6", f"23=interest|28=N|55={option['symbol']}|54=2|27=300|44=12|25=H")
    pieces = {7: u32(option["code"]), 11: NOW, 19: NUMBER, 23: b"N2", 25: u32(300), 29: px(12)}
    subscriber.expect(0x36, 39, pieces | {37: b"H", 38: bytes([105])})
    assert other.drain() == []
    fix.expect("35=6|27=300")
    fix.log_out()


def test_a_new_day_starts_the_numbers_again_without_what_has_expired(start_venue):
    venue = start_venue(CONFIG)
    with closing(BinaryTrader(venue).log_on()) as trader:
        order = trader.rest(BUY, 1, 9000)
        venue.post("clock/advance", seconds=40 * 86_400)
        assert trader.receive() == farewell(1, 1)
    with closing(BinaryTrader(venue).log_on(subscriptions=CONTRACTS)) as trader:
        assert (trader.last, trader.day == order[23]) == (0, False)
        trader.expect(0x02, 65, order | {40: u32(0), 48: u32(2), 56: b"CXX", 58: b"X", 59: u32(0)})
        codes = [frame[15:19] for frame in trader.drain()]
    assert (u32(1) in codes, u32(2) in codes) == (True, False)
