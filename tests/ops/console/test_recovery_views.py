"""Faults, the auditor and the standard gateway, in a real browser."""

from tests.ops.console.browser import MARKUP
from tests.rig.member import BUY
from tests.rig.standard import standard_member


def kinds_offered(console, session):
    console.choose("Sessions", session)
    console.shows("Session", session)
    console.until(lambda: "Arm a fault…" in console.enabled("Faults"))
    console.press("Arm a fault…")
    console.shows(".wide", f"Arm a fault: {session}")
    return set(console.page.get_by_label("Kind").locator("option").all_text_contents())


def test_a_fault_is_armed_strikes_and_is_cleared(console, venue):
    member = standard_member(venue)
    console.view("Sessions")
    assert {"bad-checksum", "fill"} - kinds_offered(console, "SLE02") == {"bad-checksum"}
    assert "path" in console.parameters()
    console.press("Back")
    assert {"bad-checksum", "fill"} - kinds_offered(console, "COPIES") == {"fill"}
    console.press("Back")
    console.shows("Session", "Standard FIX", "Drop copy of00000301")

    assert {"bad-checksum", "fill"} <= kinds_offered(console, "CLIENT1")
    console.page.get_by_label("Kind").select_option("cut")
    console.parameter("now").check()
    assert console.parameters() == ["how", "now"]
    console.page.get_by_label("Kind").select_option("set-tag")
    console.may_fail.append("/faults")
    for name, value in {"tag": "Txet", "value": MARKUP, "fields": "150=0", "times": "2"}.items():
        console.parameter(name).fill(value)
    console.press("Arm")
    console.shows(".failure", "FIX has no field called 'Txet'")
    console.parameter("tag").fill("58")
    console.press("Arm")
    console.shows("Faults", f"set-tag tag 58, value {MARKUP}", "with 150=0, 2 times", "armed00")

    assert member.rest(BUY, 10, "99.00", id="TAGGED")[58] == MARKUP
    console.shows("Faults", "armed11")
    console.shows("Messages", "changed accepted: buy 10", "as written accepted", "struck a message")
    console.press(f"Clear fault {venue.get('sessions/CLIENT1/faults')[-1]['id']}")
    console.shows("Faults", "2 timescleared")
    notice, views = (console.page.locator(each).bounding_box() for each in ("#notices", "main"))
    assert notice["y"] >= views["y"] + views["height"]
    member.log_out()


def test_the_auditor_names_who_misbehaves_and_proves_it(console, venue):
    member = standard_member(venue, "CLIENT2")
    member.rest(BUY, 10, "99.00", id=MARKUP)
    member.order(BUY, 20, "99.00", id=MARKUP)
    member.expect("150=8")
    member.log_out()
    console.view("Sessions")
    console.choose("Sessions", "CLIENT2")  # which the next view keeps
    console.view("Audit")
    console.shows('[aria-label="Conduct"] .selected', "CLIENT2order-id-reused1")
    console.shows(".finding", "order-id-reused", "Expected", "NewOrderSingle 3", MARKUP)
    console.shows("Audit", "1 finding", "Not exercised", "gap-ignored")


def test_a_new_symbol_appears_and_stays_chosen_and_has_only_its_own_sessions(console, venue):
    console.view("Market")
    console.shows("Instruments", "EUR/USD")
    member = standard_member(venue)
    member.rest(BUY, "0.25", "61000.5", "18=6", symbol="BTC/EUR", id="LISTED")
    console.shows("Instruments", "BTC/EUR")
    console.choose("Instruments", "BTC/EUR")
    console.page.reload()
    console.shows("Live orders", "61000.500.25post-only")
    assert venue.ctl("orders", "--symbol", "BTC/EUR").split()[-1] == "post-only"
    offered = console.page.get_by_label("Enter as").locator("option").all_text_contents()
    assert {"CLIENT1", "SLE01"} <= set(offered)
    assert [each for each in offered if each == "COPIES" or "T12" in each] == []
    member.log_out()
