"""The provider's messages, as literal bytes. SLE01 provides W1 and W2."""

import pytest

from tests.rig.literal import CLEARING, Sle, sle_cancel, sle_order
from tests.rig.member import BUY, SELL

W1, W2, NOT_OURS = "XT0000000501", "XT0000000502", "XT0000000503"
LONG_WAIT = """
store.snapshot_every_events = 10
units = [{ name = "unit-1" }, { name = "nsc-vw", market = "W", engine = "warrants", execution_wait_ms = 600000 }]
sessions = [
    { name = "SLE01", protocol = "mmtp", member = "00000001", cancel_on_disconnect = ["W"] },
    { name = "SLE02", protocol = "mmtp", member = "00000002" },
    { name = "FIRM1", euronext_tags = false },
]
"""  # noqa: E501


def bulk(*entries, member=b""):
    """An entry is a symbol, and the bid's and the ask's price in hundredths and quantity."""
    slots = b"".join(b"%b2%09d%012d2%09d%012d" % (e[0].encode(), *e[1:]) for e in entries)
    return (b"Q".ljust(16) + b"0501" + member.ljust(8) + CLEARING + slots).ljust(672)


def one_side(symbol, code):
    return b"OSO".ljust(16) + b"0504" + b" " * 8 + symbol.encode() + code


def reference_price(symbol, hundredths):
    return b"REF".ljust(16) + b"0203" + b" " * 8 + symbol.encode() + b"2%09d" % hundredths


def quote(provider, *terms, symbol=W1):
    provider.send(bulk((symbol, *terms)))
    return [provider.expect(b"0172", 288) for _ in range(2)]


def best(venue, symbol=W1):
    book = venue.get(f"books/{symbol}")
    return [[(each["price"], each["quantity"]) for each in book[side]] for side in ("bids", "asks")]


@pytest.fixture
def venue(start_venue):
    return start_venue(LONG_WAIT)


def test_a_bulk_quote_is_entered_modified_and_cancelled(venue):
    provider = Sle(venue).start()
    provider.send(bulk((W1, 199, 10, 201, 20), (W2, 490, 30, 510, 40)))
    acks = [provider.expect(b"0172", 288) for _ in range(4)]
    assert [(a[34:35], a[35:47].decode(), a[47:70], a[103:107]) for a in acks[1:3]] == [
        (b" ", W1, b"000000000020V2000000201", b"0501"),
        (b" ", W2, b"000000000030A2000000490", b"0501"),
    ]
    first = {order["terms"]["side"]: order for order in venue.get(f"orders?symbol={W1}")}
    bid, ask = quote(provider, 199, 5, 202, 20)
    assert (bid[107:121], ask[107:121]) == (acks[0][20:34], acks[1][20:34])
    second = {order["terms"]["side"]: order for order in venue.get(f"orders?symbol={W1}")}
    assert second["buy"]["priority"] == first["buy"]["priority"]
    assert best(venue) == [[("1.99", 5)], [("2.02", 20)]]
    assert [each[34:35] for each in quote(provider, 0, 0, 0, 0)] == [b"A", b"A"]
    assert best(venue) == [[], []]


def test_an_order_waits_for_the_provider_and_trades_at_its_new_price(venue):
    provider, firm = Sle(venue).start(), venue.member()
    quote(provider, 199, 10, 201, 20)
    firm.rest(BUY, 5, "2.05", "59=3", symbol=W1)
    assert provider.expect(b"0503", 52)[20:38] == W1.encode() + b"600000"
    firm.rest(BUY, 1, "1.50", symbol=W1)
    assert venue.get(f"books/{W1}")["waiting"] == 2
    quote(provider, 199, 10, 203, 20)
    firm.expect("150=2|31=2.03|32=5")
    assert provider.expect(b"0105", 225)[48:71] == b"V0000000000052000000203"
    assert best(venue) == [[("1.99", 10), ("1.50", 1)], [("2.03", 15)]]


def test_a_request_for_execution_and_its_timer_survive_kills(start_venue):
    venue = start_venue(LONG_WAIT.replace(', cancel_on_disconnect = ["W"]', ""))
    provider, firm = Sle(venue).start(), venue.member()
    quote(provider, 199, 10, 201, 20)
    firm.rest(SELL, 10, "1.99", symbol=W1)
    provider.expect(b"0503", 52)
    venue.kill("nsc-vw")
    venue.sigkill()
    venue.start().post("clock/advance", seconds=500)
    assert (venue.get("trades"), venue.get(f"books/{W1}")["waiting"]) == ([], 1)
    venue.post("clock/advance", seconds=100)
    provider.start().expect(b"0105", 225)
    assert provider.expect(b"0502", 47)[20:33] == W1.encode() + b"T"


def test_a_silent_provider_is_traded_against_once_the_wait_is_over(start_venue):
    venue = start_venue(LONG_WAIT.replace("600000", "20"))
    quote(provider := Sle(venue).start(), 199, 10, 201, 20)
    firm = venue.member()
    firm.rest(BUY, 3, symbol=W1)
    firm.expect("150=2|31=2.01")
    provider.expect(b"0503", 52)


def test_a_halt_keeps_a_waiting_order_until_trading_resumes(venue):
    quote(provider := Sle(venue).start(), 199, 10, 201, 20)
    venue.post("orders", symbol=W1, side="buy", quantity=1)
    provider.expect(b"0503", 52)
    venue.post("market/halt", symbol=W1)
    venue.post("clock/advance", seconds=601)
    assert venue.get("trades") == []
    venue.post("market/resume", symbol=W1)
    assert len(venue.get("trades")) == 1


def test_the_provider_is_asked_once_when_an_order_finds_no_quote(venue):
    provider, firm = Sle(venue).start(), venue.member()
    for _ in range(2):
        firm.rest(BUY, 1, "1.90", symbol=W1)
    assert provider.expect(b"0502", 47)[20:33] == W1.encode() + b"O"
    assert "SLE01" in venue.ctl("ask-for-quote", W2)
    assert provider.expect(b"0502", 47)[20:33] == W2.encode() + b"S"


def test_one_side_only(venue):
    provider, other, firm = Sle(venue).start(), Sle(venue, "SLE02").start(), venue.member()
    quote(provider, 199, 10, 201, 20)
    provider.send(one_side(W1, b"A"))
    assert provider.expect(b"0504", 41) == b"OSO".ljust(16) + b"050400000001" + W1.encode() + b"A"
    assert other.expect(b"0504", 41)[:16] == b" " * 16
    assert provider.expect(b"0138", 188)[87:88] == b"V"
    firm.order(BUY, 1, "1.90", symbol=W1)
    assert "only buys" in firm.expect("150=8")[58]
    provider.send(bulk((W1, 199, 10, 201, 20)))
    assert provider.expect(b"0144", 101)[20:30] == b"0501090018"
    provider.send(bulk((W1, 198, 10, 0, 0)))
    provider.expect(b"0172", 288)
    assert best(venue) == [[("1.98", 10)], []]


def test_a_change_of_the_reference_price_moves_the_collars(venue):
    provider = Sle(venue).start()
    provider.send(reference_price(W1, 400))
    assert provider.expect(b"0203", 50)[20:] == b"00000001" + W1.encode() + b"2000000400"
    assert "collars 2.00 to 6.00" in venue.ctl("book", W1)


def test_cancel_on_disconnect_takes_the_quotes_of_its_market_only(venue):
    provider = Sle(venue).start()
    quote(provider, 199, 10, 201, 20)
    provider.rest(b"RM", b"A", 1, 9500)
    venue.kill("ccg")
    provider.start()
    assert [provider.expect(b"0138", 188)[87:88] for _ in range(2)] == [b"A", b"V"]
    assert [order["terms"]["symbol"] for order in venue.get("orders")] == ["XT0000000001"]


def test_each_refusal_gives_its_reason_and_changes_nothing(venue):
    provider = Sle(venue).start()
    bid, _ = quote(provider, 199, 10, 201, 20)
    good = (W1, 150, 1, 250, 1)
    before = venue.get("orders"), venue.get("books")
    for message, code in [
        (bulk(good, (NOT_OURS, 199, 1, 201, 1)), b"090017"),
        (bulk(good, member=b"00000002"), b"090017"),
        (one_side(NOT_OURS, b"A"), b"090017"),
        (reference_price(NOT_OURS, 210), b"090017"),
        (bulk(good, (W2, 510, 1, 490, 1)), b"090005"),
        (bulk(good, (W2, 900, 1, 901, 1)), b"090008"),
        (bulk(good, (W2, 490, 1, 0, 0)), b"090018"),
        (bulk(good, (W2, 0, 0, 0, 0)), b"090002"),
        (bulk(good, good), b"090004"),
        (bulk(good, ("XT0000000001", 9900, 1, 10100, 1)), b"090011"),
        (bulk(("XT0000000001", 9900, 1, 10100, 1)), b"090012"),
        (bulk(), b"090001"),
        (one_side(W1, b"2"), b"090018"),
        (one_side(W1, b"?"), b"090012"),
        (reference_price(W1, 0), b"090005"),
        (sle_cancel(b"C", bid), b"090011"),
        (sle_order(b"STOP", b"A", 1, 0, symbol=W1, kind=b"S"), b"090012"),
    ]:
        provider.send(message)
        assert provider.expect(b"0144", 101)[20:30] == message[16:20] + code, message
    assert (venue.get("orders"), venue.get("books")) == before


def test_a_quote_through_the_collar_does_not_count_on_the_one_it_replaces(venue):
    quote(provider := Sle(venue).start(), 199, 10, 201, 20)
    provider.send(bulk((W2, 490, 1, 510, 1), (W1, 350, 1, 360, 1)))
    assert provider.expect(b"0144", 101)[24:30] == b"090008"
    assert (best(venue), best(venue, W2)) == ([[("1.99", 10)], [("2.01", 20)]], [[], []])


def test_a_waiting_order_keeps_its_minimum_when_it_is_modified(venue):
    quote(Sle(venue).start(), 199, 10, 201, 20)
    firm = venue.member()
    firm.modify(firm.rest(BUY, 100, "2.01", "110=50", symbol=W1), 90, "2.01", "110=50")
    firm.expect("150=5")
    venue.post("clock/advance", seconds=601)
    firm.expect("150=4|14=0")


def test_nothing_trades_or_changes_in_a_halt_that_ends_in_the_close(venue):
    quote(provider := Sle(venue).start(), 199, 10, 201, 20)
    assert "side of a quote" in venue.post("orders/102/modify", 409, quantity=1)["error"]
    venue.post("orders", symbol=W1, side="buy", quantity=1)
    venue.post("market/halt", symbol=W1)
    provider.expect(b"0503", 52)
    provider.expect(b"0106", 69)
    provider.send(reference_price(W1, 210))
    assert provider.expect(b"0144", 101)[24:30] == b"090009"
    venue.post("market/phase", symbol=W1, phase="closed")
    venue.post("market/resume", symbol=W1)
    assert (venue.get("trades"), venue.get("orders?session=EXCHANGE")) == ([], [])
