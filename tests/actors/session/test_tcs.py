"""TCS between SLE01 and SLE02, as literal bytes worked out from the layout tables."""

import pytest

from tests.rig.literal import Sle, sle_order

SHARE, FUND = b"XT0000000701", b"XT0000000702"
ONE, TWO = b"00000001", b"00000002"


def declaration(side, counterparty, *, symbol=SHARE, price=10000, quantity=50, kind=b"0", by=b""):
    deal = side + b"%09d" % quantity + symbol + b"2%09d" % price
    booking = b"CLEARER11    " + b"MEMO".ljust(10)
    head = b"DECL".ljust(16) + b"0441" + by.ljust(8)
    rest = counterparty + b" " * 8 + kind + b"0" * 12 + b"SECRET-ACCOUNT".ljust(16) + b"TRADER01"
    return (head + deal + booking + rest).ljust(220)


def answer(function, reference):
    return (b"ANSWER".ljust(16) + function + reference).ljust(66)


@pytest.fixture
def firms(venue):
    return Sle(venue).start(), Sle(venue, "SLE02").start()


def declare(one, two, **terms):
    one.send(declaration(b"A", TWO, **terms))
    reference = one.expect(b"0411", 216)[20:36]
    assert two.expect(b"0412", 189)[20:36] == reference
    return reference


def trade(one, two, **terms):
    buy = declare(one, two, **terms)
    two.send(declaration(b"V", ONE, **terms))
    sell = two.expect(b"0411", 216)[20:36]
    assert one.expect(b"0415", 82)[20:52] == buy + sell
    assert two.expect(b"0415", 82)[20:52] == sell + buy
    return buy, sell


def rejected(firm, message, code):
    firm.send(message)
    reject = firm.expect(b"0418", 327)
    assert (reject[20:26], reject[97:297]) == (code, message[:200].ljust(200)), reject


def test_the_receipt_and_the_notice(firms):
    one, two = firms
    one.send(message := declaration(b"A", TWO, kind=b"K"))
    receipt, notice = one.expect(b"0411", 216), two.expect(b"0412", 189)
    assert receipt[:16] == message[:16]
    for each in (receipt, notice):
        assert each[20:45] == b"0000000000000107" + b"0" + ONE
        assert (each[53:85], each[108:116], each[130:131]) == (message[28:60], TWO, b"K")
    assert (receipt[85:108], receipt[143:167]) == (message[60:83], message[112:136])
    assert (notice[143:151], b"SECRET" in notice) == (b"TRADER01", False)


@pytest.mark.parametrize("change", [{"price": 10001}, {"quantity": 51}, {"kind": b"K"}])
def test_declarations_that_differ_do_not_match(venue, firms, change):
    one, two = firms
    declare(one, two)
    two.send(declaration(b"V", ONE, **change))
    one.expect(b"0412", 189)
    assert [each["standing"] for each in venue.get("tcs/declarations")] == ["pending"] * 2


def test_cancellation_and_refusal_reach_both_sides(firms):
    one, two = firms
    for sender, request, notice in ((one, b"0402", b"0413"), (two, b"0403", b"0414")):
        reference = declare(one, two)
        sender.send(answer(request, reference))
        assert [each.expect(notice, 66)[20:36] for each in firms] == [reference] * 2


def test_a_pending_declaration_and_its_timer_survive_kills(venue, firms):
    reference = declare(*firms)
    venue.post("clock/advance", seconds=600)
    venue.kill("tcs")
    venue.sigkill()
    venue.start().post("clock/advance", seconds=200)
    assert "pending" in venue.ctl("tcs", "declarations")
    venue.post("clock/advance", seconds=100)
    assert [each.start().expect(b"0416", 66)[20:36] for each in firms] == [reference] * 2


def test_a_trade_is_cancelled_by_both_sides_across_a_kill(venue, firms):
    one, two = firms
    buy, sell = trade(one, two)
    one.send(answer(b"0404", buy))
    assert one.expect(b"0417", 83)[20:53] == b"V" + buy + sell
    assert two.expect(b"0417", 83)[20:53] == b"V" + sell + buy
    venue.kill("tcs")
    rejected(one, answer(b"0404", sell), b"090004")
    two.send(answer(b"0404", sell))
    assert [each.expect(b"0417", 83)[20:21] for each in firms] == [b"C", b"C"]
    rejected(one, answer(b"0404", buy), b"090011")


def test_only_the_exchange_cancels_a_dutch_fund_s_trade(venue, firms):
    buy, _ = trade(*firms, symbol=FUND, price=2500)
    rejected(firms[0], answer(b"0404", buy), b"090017")
    assert "busted" in venue.ctl("tcs", "bust", int(buy))
    assert [each.expect(b"0417", 83)[20:21] for each in firms] == [b"S", b"S"]


def test_the_end_of_the_session_eliminates_and_refuses(venue, firms):
    one, _ = firms
    declare(*firms)
    venue.post("market/halt", symbol=FUND.decode())
    venue.ctl("tcs", "end")
    one.expect(b"0416", 66)
    one.expect(b"0420", 50)
    rejected(one, declaration(b"A", TWO), b"090009")
    venue.ctl("tcs", "start")
    assert one.expect(b"0419", 50)[20:] == b" " * 30


def test_the_operator_as_the_counterparty(venue):
    firm = Sle(venue).start()
    venue.ctl("tcs", "declare", SHARE.decode(), "sell", 50, "100", "--counterparty", ONE.decode())
    assert firm.expect(b"0412", 189)[37:45] == b"EXCHANGE"
    firm.send(declaration(b"A", b"EXCHANGE"))
    own = firm.expect(b"0411", 216)[20:36]
    firm.expect(b"0415", 82)
    assert "awaiting-buyer" in venue.ctl("tcs", "cancel-trade", int(own))
    assert "already" in venue.post(f"tcs/declarations/{int(own)}/cancel-trade", 409)["error"]
    assert "too late" in venue.post(f"tcs/declarations/{int(own)}/refuse", 409)["error"]
    assert "no declaration" in venue.post("tcs/declarations/999907/match", 404)["error"]


def test_a_match_in_a_member_s_name_reaches_its_sle(venue, firms):
    venue.ctl("tcs", "match", int(declare(*firms)))
    firms[1].expect(b"0411", 216)
    assert [each.expect(b"0415", 82)[20:36][-3:] for each in firms] == [b"107", b"207"]


def test_each_refusal_gives_its_reason_and_changes_nothing(venue, firms):
    one, two = firms
    stranger = Sle(venue, "BUREAU1").start()
    matched, _ = trade(one, two)
    pending = declare(one, two)
    before = venue.get("tcs/declarations")
    for firm, message, code in [
        (one, declaration(b"A", b"NOBODY  "), b"090017"),
        (one, declaration(b"A", b"00000101"), b"090017"),
        (one, declaration(b"A", TWO, by=TWO), b"090017"),
        (one, declaration(b"A", TWO, quantity=0), b"090006"),
        (one, declaration(b"A", TWO, price=0), b"090005"),
        (one, declaration(b"A", TWO, price=20000), b"090008"),
        (one, declaration(b"A", TWO, kind=b"Z"), b"090012"),
        (one, declaration(b"A", TWO, symbol=b"XT0000000001"), b"090012"),
        (one, declaration(b"A", TWO)[:100], b"090016"),
        (one, answer(b"0403", pending), b"090017"),
        (two, answer(b"0402", pending), b"090017"),
        (one, answer(b"0404", pending), b"090011"),
        (one, answer(b"0402", matched), b"090003"),
        (one, answer(b"0402", b"no such thing"), b"090019"),
        (stranger, answer(b"0403", pending), b"090019"),
    ]:
        rejected(firm, message, code)
    one.send(sle_order(b"ORDER", b"A", 1, 10000, symbol=SHARE.decode()))
    assert b"no orders" in one.expect(b"0144", 101)
    assert venue.get("tcs/declarations") == before
