"""SLE messages, by the offsets of their tables."""

import pytest

from tests.rig.literal import CLEARING, Sle, sle_cancel, sle_order
from tests.rig.member import SELL, XT1, XT2

SYMBOL = XT1.encode()


@pytest.fixture
def firm(venue):
    return Sle(venue).start()


def today(venue):
    return venue.get("clock")["business_day"].replace("-", "").encode()


def test_0172_for_a_new_order(venue, firm):
    outcome = firm.rest(b"IR-01", b"A", 100, 9525)
    assert outcome[:47] == b"IR-01           0172" + today(venue) + b"000001 " + SYMBOL
    assert outcome[47:84] == b"000000000100" + b"A" + b"2000009525" + b"00000001" + b"000001"
    assert outcome[90:107] == b"L" + b"0" * 12 + b"0001"
    assert (outcome[121:122], outcome[154:155], outcome[184:268]) == (b"J", b"A", CLEARING)


def test_a_modification_takes_a_new_number_and_a_cancellation_keeps_it(firm):
    first = firm.rest(b"A", b"A", 100, 9500)
    second = firm.rest(b"B", b"A", 80, 9600, of=first)
    assert (second[:1], second[28:35], second[103:107]) == (b"B", b"000002 ", b"0002")
    assert (second[107:121], second[156:168]) == (first[20:34], b"000000000100")
    firm.send(sle_cancel(b"STALE", first))
    assert firm.expect(b"0144", 101)[20:30] == b"0003090011"
    firm.send(sle_cancel(b"C", second))
    gone = firm.expect(b"0172", 288)
    assert (gone[:1], gone[20:35], gone[47:59]) == (b"C", second[20:34] + b"A", b"000000000080")


def test_a_trade_with_a_fix_member(venue, firm):
    other = venue.member("FIRM1")
    other.rest(SELL, 30, "99.12")
    outcome = firm.rest(b"IR", b"A", 100, 10000, validity=b"E")
    assert (outcome[34:35], outcome[91:103]) == (b" ", b"000000000030")
    fill = firm.expect(b"0105", 225)
    assert fill[20:71] == outcome[20:34] + SYMBOL + b"T1A" + b"000000000030" + b"2000009912"
    assert fill[71:92] == b"1" + b"000000000070" + b"00000101"
    assert (fill[113:120], fill[139:223]) == (b"0000001", CLEARING)
    rest = firm.expect(b"0138", 188)
    assert rest[20:59] == outcome[20:34] + b"E" + SYMBOL + b"000000000070"
    other.expect("150=2|32=30|375=00000001")


def test_both_sides_share_a_trade_number_and_a_full_fill_has_status_x(venue, firm):
    other = Sle(venue, "SLE02").start()
    other.rest(b"S", b"V", 5, 10000)
    assert firm.rest(b"B", b"A", 5, 0, kind=b"X")[34:35] == b"X"
    assert firm.expect(b"0105", 225)[113:120] == other.expect(b"0105", 225)[113:120]


def test_a_collar_breach_is_0172_0105_0144(venue, firm):
    venue.member().rest(SELL, 4, 109)
    firm.rest(b"IR", b"A", 10, 11500)
    firm.expect(b"0105", 225)
    assert firm.expect(b"0144", 101)[:43] == b"IR              01440001090008Collar breach"


@pytest.mark.parametrize(
    ("start", "value", "code"),
    [
        (34, b"NO-SUCH-ONE ", b"090001"),
        (46, b"2", b"090012"),
        (47, b"00000000001x", b"090016"),
        (47, b"999999999999", b"090006"),
        (60, b"3000095001", b"090005"),
        (60, b"9000000001", b"090016"),
        (60, b"C000009500", b"090005"),
        (70, b"D20301399", b"090007"),
        (103, b"00000002", b"090017"),
        (16, b"0065", b"090012"),
        (200, None, b"090016"),
    ],
)
def test_0144_names_the_cause(shared_sle, start, value, code):
    order = sle_order(b"IR", b"A", 1, 9500)
    shared_sle.send(order[:start] + (value + order[start + len(value) :] if value else b""))
    assert shared_sle.expect(b"0144", 101)[24:30] == code


@pytest.fixture(scope="module")
def shared_sle(venues):
    with venues() as start:
        yield Sle(start()).start()


def test_a_global_cancel(venue, firm):
    for symbol in (XT1, XT1, XT2):
        firm.rest(b"IR", b"A", 1, 9500, symbol=symbol)
    firm.send(b"ALL".ljust(16) + b"0065" + b"00000001" + b"  " + SYMBOL + b" " * 14)
    assert [firm.expect(b"0138", 188)[28:34] for _ in range(2)] == [b"000001", b"000002"]
    done = firm.expect(b"0175", 70)
    assert (done[:3], done[34:56]) == (b"ALL", b"00000001  " + SYMBOL)
    assert [order["terms"]["symbol"] for order in venue.get("orders")] == [XT2]


def test_supervision(venue, firm):
    firm.rest(b"IR", b"A", 1, 9500)
    venue.post("orders/101/cancel")
    assert firm.expect(b"0172", 288)[34:35] == b"S"
    trade = venue.post("trades", symbol=XT1, buyer="SLE01", seller="FIRM1", price=99, quantity=7)
    created = firm.expect(b"0103", 200)
    assert created[28:62] == SYMBOL + b"2000009900" + b"000000000007"
    assert (created[76:85], created[98:105]) == (b"A00000101", b"0000001")
    venue.post(f"trades/{trade['id']}/correct", quantity=6)
    assert firm.expect(b"0100", 118)[102:110] == b"0000001A"
    assert firm.expect(b"0103", 200)[98:105] == b"0000002"
    venue.post(f"trades/{trade['id']}/bust")
    busted = firm.expect(b"0100", 118)
    assert (busted[64:76], busted[102:109]) == (b"000000000006", b"0000002")


def test_state_notices(venue, firm):
    venue.post("market/phase", phase="closed", symbol=XT1)
    closed = firm.expect(b"0101", 52)
    assert (closed[20:31], closed[51:]) == (b"T1F" + today(venue), b"1")
    venue.post("market/halt", symbol=XT1)
    assert firm.expect(b"0106", 69)[34:48] == SYMBOL + b"AS"
    venue.post("market/resume", symbol=XT1)
    assert firm.expect(b"0106", 69)[34:48] == SYMBOL + b"A "
    firm.expect(b"0101", 52)
    venue.ctl("announce", "--symbol", XT2, "--session", "SLE01")
    assert firm.expect(b"0101", 52)[20:23] == b"T2S"


def test_order_numbers_survive_a_kill_and_start_again_each_day(venue, firm):
    old = firm.rest(b"A", b"A", 1, 9500, validity=b"F")
    venue.kill("unit-1")
    assert firm.rest(b"B", b"A", 1, 9500, validity=b"F")[28:34] == b"000002"
    venue.post("clock/roll")
    assert firm.rest(b"C", b"A", 1, 9500)[20:34] == today(venue) + b"000001"
    firm.send(sle_cancel(b"D", old))
    assert firm.expect(b"0172", 288)[20:35] == old[20:34] + b"A"


def test_the_log_decodes_and_follows_an_order_by_its_reference(venue, firm):
    firm.rest(b"IR-01", b"A", 1, 9500)
    firm.rest(b"IR-02", b"A", 1, 9500)
    lines = venue.log("--order", "IR-01")
    assert [line["event"] for line in lines] == ["Received", "NewOrder", "OrderAccepted", "Sent"]
    assert {"name": "price", "value": "95.00", "tag": None} in lines[0]["fields"]
