from datetime import datetime, timedelta

import pytest

from tests.rig.member import BUY, SELL, XT1, XT2, stamp

TIMETABLE = """
timezone = "Europe/Paris"
units = [
    { name = "unit-1", timetable = "cash" },
    { name = "unit-2", timetable = "cash" },
    { name = "unit-3", timetable = "cash" },
]
"""


@pytest.fixture
def timed(start_venue):
    """At six on a Friday morning, in the coming weeks."""
    venue = start_venue(TIMETABLE)
    today = datetime.now().date()
    venue.friday = today + timedelta(days=11 - today.weekday())
    venue.post("clock/advance", to=f"{venue.friday}T06:00:00")
    return venue


def phase(venue):
    return venue.get(f"books/{XT1}")["phase"]


def next_about_xt1(firm):
    return next(each for each in iter(firm.receive, None) if each.get(336, XT1) == XT1)


def test_a_day_by_the_timetable(timed):
    firm = timed.member("FIRM2")
    firm.order(BUY, 1, 100)
    firm.expect("150=8|103=2")  # and no news of earlier days before it

    timed.ctl("advance", "7:15")
    next_about_xt1(firm).has("35=h|340=4|9945=T1|9947=COCA|9948=1")
    for terms in ((BUY, 10, 102), (SELL, 4, 101), (SELL, 3, None, "59=7")):
        firm.order(*terms)
        next_about_xt1(firm).has("150=0")
    assert timed.get(f"books/{XT1}")["indicative"] == {"price": "102.00", "quantity": 4}

    timed.post("clock/advance", seconds=20 * 3600)  # through the whole day at once
    for expected in (
        *("150=1|32=4|31=102.00|9730=P", "150=2", "340=2|9947=COCO", "340=5|9947=CLCA"),
        *("150=1|32=3|31=102.00", "150=2", "340=3|9947=CLSD|9948=0"),
    ):
        next_about_xt1(firm).has(expected)


def test_the_weekend_is_closed_and_day_orders_end_with_monday(timed):
    timed.post("clock/advance", to=f"{timed.friday}T12:00:00")
    firm = timed.member()
    firm.order(BUY, 1, 99, id="day")
    firm.order(BUY, 1, 99, "59=1", id="gtc")
    next(each for each in iter(firm.receive, None) if each.get(11) == "gtc")
    assert timed.post("clock/advance", seconds=86_400)["business_day"] == str(timed.friday)
    assert phase(timed) == "closed"
    assert timed.post("clock/roll")["business_day"] == str(timed.friday + timedelta(days=3))
    assert timed.live_ids("FIRM1") == {"gtc"}


def test_the_timetable_runs_by_itself_and_market_time_survives_a_restart(timed):
    timed.sigkill()
    firm = timed.start().member()
    timed.post("clock/advance", to=f"{timed.friday}T07:14:59.7")
    next_about_xt1(firm).has("340=4|58=opening-call|9947=")
    assert timed.get("clock")["market_time"].startswith(f"{timed.friday}T07:15")


def test_market_time_expires_orders_and_leaves_the_wire_s_clock_alone(venue):
    firm = venue.member()
    firm.rest(BUY, 1, 99, f"59=6|126={stamp(2)}", id="soon")
    firm.rest(BUY, 1, 99, f"59=6|126={stamp(3600)}", id="later", symbol=XT2)
    firm.expect("150=C|39=C|11=soon")
    venue.kill("unit-2")
    venue.post("clock/advance", seconds=7200)
    assert firm.expect("150=C|11=later")[52] < stamp(60)


def test_a_client_order_id_is_free_again_on_the_next_day(venue):
    firm = venue.member()
    firm.rest(BUY, 1, 99, id="a")
    venue.post("clock/roll")
    firm.expect("150=C|11=a")
    firm.rest(BUY, 1, 99, id="a")


def test_market_time_cannot_go_back_or_leap_too_far(venue):
    assert "cannot go back" in venue.post("clock/advance", 409, to="0001-01-01T00:00:00Z")["error"]
    assert "366 days" in venue.post("clock/advance", 409, to="9999-12-31T23:59:59")["error"]
