"""Orders, their changes and their refusals, in literal bytes."""

import pytest

from tests.rig.binary_trader import (
    BUY,
    NO_PRICE,
    NOW,
    NUMBER,
    SELL,
    Words,
    client_data,
    packed,
    px,
    u16,
    u32,
    u32_at,
)


def modify(trader, order, quantity, price, *, key=0, data=None):
    terms = {7: order[7], 11: order[44], 15: order[27], 16: px(price), 24: u32(quantity)}
    trader.request(*(0x48, 100) if data else (0x47, 30), terms | {28: data or u16(key)})
    return {32: px(price), 40: u32(quantity), 52: u32(quantity), 58: b"M", 59: trader.request_id}


def mass_cancel(trader, taken=b"N", changes=None):
    trader.request(0x71, 21, {12: b"??", 18: b"??", 20: taken} | (changes or {}))


def expect_cancel_reject(trader, order_id, codes):
    trader.expect(0x39, 26, {7: NOW, 15: order_id, 19: codes, 22: trader.request_id})


def expect_business_reject(trader, kind, reason):
    pieces = {7: NOW, 15: bytes([kind, reason]), 17: Words(65), 82: trader.request_id}
    trader.expect(0x6A, 86, pieces)


def live_data(venue):
    return [order["terms"]["client_data"] for order in venue.get("orders")]


def test_an_order_is_entered_modified_and_cancelled(trader):
    order = trader.rest(SELL, 70_000, 10_100)
    changes = [(9, 10_100, b"T"), (10, 10_100, b"M"), (10, 10_101, b"L"), (11, 10_102, b"P")]
    for version, (quantity, price, why) in enumerate(changes, 2):
        order |= modify(trader, order, quantity, price) | {48: u32(version)}
        priority = trader.expect(0x02, 65, order | {28: NUMBER, 57: why})[28:32]
        assert (priority == order[28]) == (why == b"T")
        order[28] = priority
    trader.request(0x46, 15, {7: order[7], 11: order[44]})
    trader.expect_ending(order, b"1", trader.request_id, version=6)


@pytest.mark.parametrize("validity", [b"3", b"4"])
def test_what_cannot_trade_at_once_is_cancelled(trader, validity):
    order = trader.rest(BUY, 5, 9000, validity)
    trader.expect_ending(order, b"5", order[59])


def test_an_order_for_the_opening_waits_for_it(trader):
    trader.rest(SELL, 5, 9000)
    trader.rest(BUY, 5, 9000, b"2")
    assert trader.drain() == []


@pytest.mark.parametrize(
    ("terms", "data", "reason"),
    [
        ((BUY, 0, 9000), None, b"h"),
        ((BUY, 1, 9000.5), None, b"g"),
        ((BUY, 1, -1), None, b"g"),
        ((b"7", 1, 9000), None, b"9"),
        ((b"\xff", 1, 9000), None, b"9"),
        ((BUY, 1, 9000, b"6"), None, b"9"),
        ((BUY, 1, 9000), client_data({52: b"D"}), b"x"),
        ((BUY, 1, 9000), client_data({52: b"Q"}), b"9"),
        ((BUY, 1, 9000), client_data({10: b"\2"}), b"9"),
    ],
    ids=lambda each: "data" if isinstance(each, bytes) and len(each) > 1 else None,
)
def test_a_rejected_order(trader, terms, data, reason):
    trader.expect_rejection(trader.order(*terms, data=data), reason)


def test_an_order_without_a_price_is_rejected(trader):
    order = trader.rest(BUY, 1, 9000)
    trader.request(0x44, 31, {7: u32(1), 13: u32(7), 17: BUY, 18: NO_PRICE, 26: u32(1) + b"0"})
    trader.expect_rejection(order | {32: NO_PRICE, 44: u32(7), 59: trader.request_id}, b"g")


@pytest.mark.parametrize(("side", "reason"), [(SELL, b"H"), (b"7", b"9")])
def test_the_reject_of_a_used_id_has_the_first_order_s_state(venue, trader, side, reason):
    order = trader.rest(BUY, 5, 9000)
    trader.request(0x44, 31, {7: u32(1), 13: order[44], 17: side, 18: px(9500), 26: u32(9) + b"0"})
    trader.expect(0x02, 65, order | {56: b"0" + reason + b"8", 58: b"8", 59: trader.request_id})
    assert [each["open"] for each in venue.get("orders")] == [5]


@pytest.mark.parametrize(
    ("side", "quantity", "data", "reason"),
    [
        (b"7", 5, None, b"9"),
        (SELL, 5, None, b"9"),
        (BUY, 2**32 - 1, None, b"h"),
        (BUY, 5, client_data({52: b"Q"}), b"9"),
        (BUY, 5, client_data({5: b"\1\2\3\4\5"}), b"x"),
    ],
    ids=["no side", "other side", "quantity", "capacity", "account"],
)
def test_a_refused_modification_has_the_order_s_status(trader, side, quantity, data, reason):
    order = trader.rest(BUY, 5, 9000)
    modify(trader, order | {27: side}, quantity, 9000, data=data)
    expect_cancel_reject(trader, order[44], b"01" + reason)


def test_a_trader_that_may_only_watch_is_refused(log_on):
    watcher = log_on(b"T123353")
    watcher.expect_rejection(watcher.order(BUY, 1, 9000), b"G")
    mass_cancel(watcher)
    watcher.expect(0x73, 17, {7: NOW, 15: b"\1G"})


@pytest.mark.parametrize(("options", "reason"), [({"code": 0}, 33), ({"key": 999}, 30)])
def test_an_unknown_code_gets_a_business_reject(trader, options, reason):
    trader.order(BUY, 1, 9000, **options)
    expect_business_reject(trader, 0x44, reason)


def test_refused_changes(venue, trader, log_on):
    order, other = trader.rest(BUY, 5, 9000), log_on(b"T123352")
    other.request(0x46, 15, {7: order[7], 11: order[44]})
    expect_cancel_reject(other, order[44], b"82H")
    modify(trader, order, 5, 9000.5)
    expect_cancel_reject(trader, order[44], b"01g")
    modify(trader, order, 0, 9000)
    expect_cancel_reject(trader, order[44], b"01h")
    venue.post("orders", symbol="FTEST", side="sell", quantity=3, price=9000)
    assert trader.receive()[2] == 0x12
    modify(trader, order, 3, 9000)
    expect_cancel_reject(trader, order[44], b"114")
    trader.request(0x46, 15, {7: order[7], 11: order[44]})
    trader.expect_ending(order, b"1", trader.request_id, b"P", version=3)
    trader.request(0x46, 15, {7: order[7], 11: order[44]})
    expect_cancel_reject(trader, order[44], b"P2H")


def test_client_data_by_short_code_and_inline(venue, trader):
    trader.register(0, client_data(), b"\0")
    trader.register(513, client_data({52: b"D"}), b"\0")
    order = trader.rest(BUY, 5, 9000, key=trader.register(513, client_data({53: u16(258)})))
    [data] = live_data(venue)
    given = {"capacity": "other", "client": "70001", "decision_maker": "70002", "account": "ACC01"}
    given |= {"executor": "70003", "dea": True, "algorithmic": True, "liquidity_provision": True}
    assert (given | {"self_match_id": "258"}).items() <= data.items()

    order |= modify(trader, order, 4, 9000)
    trader.expect(0x02, 65, order | {48: u32(2), 57: b"T"})
    assert live_data(venue) == [data]
    order |= modify(trader, order, 4, 9000, data=client_data({5: b"ACC02"}))
    trader.expect(0x02, 65, order | {48: u32(3), 57: b"T", 63: u16(0)})
    assert live_data(venue)[0]["account"] == "ACC02"
    modify(trader, order, 4, 9000, key=514)
    expect_business_reject(trader, 0x47, 30)


def test_flags_that_are_not_given_and_padding_with_zeros(venue, trader):
    trader.rest(BUY, 1, 9000, data=packed(72, dict.fromkeys((0, 10, 19), b"\xff")))
    [data] = live_data(venue)
    assert (data["algorithmic"], data["dea"], data["liquidity_provision"]) == (False,) * 3


def test_self_match_prevention_cancels_the_resting_order(trader):
    data = client_data({53: u16(7), 56: b"2"})
    resting = trader.rest(BUY, 5, 9000, data=data)
    trader.rest(SELL, 5, 9000, data=data)
    trader.expect_ending(resting, b"o")
    assert trader.drain() == []


def test_supervision_changes_an_order(venue, trader):
    order = trader.rest(BUY, 5, 9000)
    venue.post(f"orders/{u32_at(order[19], 0)}/modify", quantity=3)
    order |= {40: u32(3), 48: u32(2), 52: u32(3), 57: b"T", 58: b"M", 59: u32(0)}
    trader.expect(0x02, 65, order)
    venue.post(f"orders/{u32_at(order[19], 0)}/cancel")
    trader.expect_ending(order, b"3", version=3)


def test_supervision_enters_and_cancels_on_its_behalf(venue, trader):
    session = "M3.T123351.binary"
    venue.post("orders", symbol="FTEST", side="buy", quantity=3, price=9000, session=session)
    order = {7: u32(1), 11: NOW, 19: NUMBER, 23: trader.day, 27: BUY, 28: NUMBER, 32: px(9000)}
    order |= {40: u32(3), 48: u32(1), 52: u32(3), 56: b"0", 58: b"A"}
    trader.expect(0x02, 65, order)
    venue.post("orders/global-cancel", symbol="FTEST", session=session)
    trader.expect_ending(order, b"3")


@pytest.mark.parametrize(("user", "response"), [(b"T123351", b"7"), (b"T123352", b"")])
def test_a_mass_cancel_with_and_without_its_last_byte(log_on, user, response):
    trader = log_on(user)
    orders = [trader.rest(BUY, 1, 9000), trader.rest(SELL, 2, 11_000)]
    mass_cancel(trader)
    trader.expect(0x72, 21 + len(response), {7: NOW, 15: b"\1N", 17: trader.request_id + response})
    for order in orders:
        trader.expect_ending(order, b"1")
    assert trader.drain() == []


@pytest.mark.parametrize(
    ("chosen", "left"),
    [
        ({7: b"ACC01"}, [2, 3]),
        ({12: b"IX"}, [1, 2]),
        ({14: u32(1)}, [3]),
        ({18: b"O"}, [1, 2, 3]),
        ({19: SELL}, [1, 3]),
        ({20: b"Q"}, [1, 2, 3]),
    ],
)
def test_a_mass_cancel_selects(venue, trader, chosen, left):
    trader.rest(BUY, 1, 9000, data=client_data())
    trader.rest(SELL, 2, 11_000)
    trader.rest(BUY, 3, 9900, code=2)
    mass_cancel(trader, changes=chosen)
    assert [frame[2] for frame in trader.drain()] == [0x72] + [0x02] * (3 - len(left))
    assert sorted(order["open"] for order in venue.get("orders")) == left


@pytest.mark.parametrize("wrong", [{20: b"X"}, {19: b"7"}, {18: b"Z"}, {14: u32(9999)}])
def test_a_refused_mass_cancel(trader, wrong):
    trader.rest(BUY, 1, 9000)
    mass_cancel(trader, changes=wrong)
    trader.expect(0x73, 17, {7: NOW, 15: b"\x019"})
    assert trader.drain() == []
