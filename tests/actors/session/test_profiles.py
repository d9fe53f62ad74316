"""Subscriptions to markets, and service bureaus."""

import pytest

from tests.rig.literal import Sle, Utp, sle_cancel, sle_order
from tests.rig.member import BUY, XT1
from tests.rig.venue import one_line_error
from tests.rig.waiting import wait_for

ARCA, BOND = "XT0000000401", "XT0000000801"
CONFIG = """
sessions = [
    { name = "SLE01", protocol = "mmtp", member = "A", routes_for = ["B", "C"], markets = ["RM"] },
    { name = "SLE02", protocol = "mmtp", member = "B" },
    { name = "FIRM1", euronext_tags = false, routes_for = ["B"], markets = ["RM", "Arca"] },
    { name = "FIRM2", cancel_on_disconnect = ["BondMatch"] },
    { name = "UTP01", protocol = "utp", routes_for = ["B"] },
]
"""


@pytest.fixture
def venue(start_venue):
    return start_venue(CONFIG)


def order_for(member, reference=b"R", side=b"A"):
    order = sle_order(reference, side, 5, 10000)
    return order[:103] + member.ljust(8) + order[111:]


def test_a_session_reaches_and_hears_only_its_markets(venue):
    narrow, wide = Sle(venue).start(), Sle(venue, "SLE02").start()
    narrow.send(sle_order(b"R", b"A", 1, 5000, symbol=ARCA))
    assert narrow.expect(b"0144", 101)[24:].startswith(b"090017Not subscribed to Arca")
    venue.post("market/halt", symbol=ARCA)
    venue.post("tcs/end")
    venue.post("market/halt", symbol=XT1)
    assert wide.expect(b"0106", 69)[34:46] == ARCA.encode()
    wide.expect(b"0420", 50)
    assert narrow.expect(b"0106", 69)[34:46] == XT1.encode()
    refusal = venue.post("orders", 409, symbol=BOND, side="buy", quantity=1000, session="SLE01")
    assert "not subscribed" in refusal["error"]


def test_cancel_on_disconnect_for_bondmatch_alone(venue):
    firm = venue.member("FIRM2")
    kept = firm.rest(BUY, 1, 50, symbol=ARCA)[11]
    firm.rest(BUY, 1000, "99.125", symbol=BOND)
    venue.kill("ccg")
    wait_for(lambda: venue.live_ids("FIRM2") == {kept})


def test_each_message_goes_to_the_sle_that_owns_the_order(venue):
    bureau, own = Sle(venue).start(), Sle(venue, "SLE02").start()
    bureau.send(order_for(b"B", b"VIA-BUREAU"))
    routed = bureau.expect(b"0172", 288)
    assert routed[70:78] == b"B       "
    own.send(sle_cancel(b"NOT-MINE", routed))
    assert own.expect(b"0144", 101)[24:30] == b"090002"
    own.send(order_for(b"B", b"DIRECT", b"V"))
    own.expect(b"0172", 288)
    assert own.expect(b"0105", 225)[:16].strip() == b"DIRECT"
    assert bureau.expect(b"0105", 225)[:16].strip() == b"VIA-BUREAU"


def test_a_bureau_acts_only_for_its_members_and_for_one_at_a_time(venue):
    bureau = Sle(venue).start()
    bureau.send(order_for(b"D"))
    assert bureau.expect(b"0144", 101)[24:30] == b"090017"
    acks = []
    for member in (b"", b"B", b"C"):
        bureau.send(order_for(member))
        acks.append(bureau.expect(b"0172", 288))
    bureau.send(sle_cancel(b"X", acks[1][:70] + b"C".ljust(8) + acks[1][78:]))
    assert bureau.expect(b"0144", 101)[24:30] == b"090011"
    bureau.send((b"G".ljust(16) + b"0065C").ljust(56))
    assert bureau.expect(b"0138", 188)[69:77] == b"C       "
    assert bureau.expect(b"0175", 70)[34:42] == b"C       "
    assert [order["member"] for order in venue.get("orders")] == ["A", "B"]


def test_bureaus_in_fix_and_utp_direct(venue):
    firm, direct = venue.member(), Utp(venue).log_on()
    for member, answer in (("B", "150=0|128=B"), ("D", "150=8|128=D")):
        firm.send("D", f"115={member}|{firm.order_body(BUY, 1, 99)}")
        firm.expect(answer)
    direct.rest(1, b"1", 1, 99_000_000, (61, b"B"))
    direct.order(2, b"1", 1, 99_000_000, (61, b"D"))
    assert int.from_bytes(direct.expect(b"8", 110, 2)[32:34]) == 30017
    assert [order["member"] for order in venue.get("orders")] == ["B", "B"]


def test_a_config_that_would_strand_a_member_s_order_is_refused(venue):
    bureau = Sle(venue).start()
    bureau.send(order_for(b"C"))
    bureau.expect(b"0172", 288)
    venue.stop()
    venue.config.write_text(CONFIG.replace('["B", "C"]', '["B"]'))
    assert "SLE01 has live orders on unit-1, for C" in one_line_error(*venue.run_arguments)
