"""The five situations. FIRM2 has cancel on disconnect."""

from datetime import date, datetime, timedelta

import pytest

from simvenue.actors.history import restore
from simvenue.actors.session.state import SessionState
from simvenue.store.journal import Journal
from tests.rig.member import BUY, SELL, XT1, XT2, XT3
from tests.rig.waiting import wait_for


@pytest.fixture
def firm(venue):
    """With an order of an earlier day, which no sweep may take."""
    firm = venue.member("FIRM2")
    firm.rest(BUY, 1, 91, "59=1", id="yesterday")
    venue.post("clock/roll")
    firm.rest(BUY, 10, 95, id="day")
    firm.rest(BUY, 1, 92, "59=1", id="gtc")
    firm.rest(BUY, 1, None, "40=3|99=105|59=6|432=20990101", id="stop", symbol=XT2)
    firm.rest(BUY, 1, 95, "59=7", id="auction", symbol=XT3)
    return firm


TODAY_S = {"day", "gtc", "stop", "auction"}


def expect_bulk(firm, ids):
    bulk_id = firm.expect("35=r|533=-1|58=Cancel on disconnect")[37]
    assert {firm.expect("35=8|150=4|39=4|151=0")[11] for _ in ids} == ids
    firm.expect(f"35=r|533={len(ids)}|37={bulk_id}")


def come_back_to_a_sweep(venue, firm, more=""):
    wait_for(lambda: venue.live_ids("FIRM2") == {"yesterday"})
    firm.reconnect(more)
    expect_bulk(firm, TODAY_S)
    firm.expect_quiet()


def seconds_between(earlier, later):
    start, end = (datetime.fromisoformat(line["time"]) for line in (earlier, later))
    return (end - start).total_seconds()


@pytest.mark.parametrize("how", ["close", "logout", "operator", "kill"])
def test_1_the_member_is_disconnected(venue, firm, how):
    plain = venue.member("FIRM1")
    plain.rest(BUY, 1, 95, id="plain")
    plain.close()
    {
        "close": firm.close,
        "logout": firm.log_out,
        "operator": lambda: venue.post("sessions/FIRM2/disconnect"),
        "kill": lambda: venue.kill("FIRM2"),
    }[how]()
    come_back_to_a_sweep(venue, firm)
    assert venue.live_ids("FIRM1") == {"plain"}


def test_the_bulk_arrives_even_if_the_logon_resets_the_numbers(venue, firm):
    firm.close()
    firm.number = 1
    come_back_to_a_sweep(venue, firm, "141=Y")


def test_a_session_kept_down_is_swept_in_its_absence(venue, firm):
    venue.post("actors/FIRM2/kill", down_s=3600)
    wait_for(lambda: venue.live_ids("FIRM2") == {"yesterday"})
    venue.post("actors/FIRM2/start")
    come_back_to_a_sweep(venue, firm)


def test_a_session_s_second_counts_from_its_kill_and_takes_held_orders_too(venue, firm):
    venue.post("links/ccg/unit-1/hold")
    firm.order(BUY, 1, 93, id="held")
    firm.ping()
    venue.post("actors/FIRM2/kill", down_s=1.1)
    venue.wait_until_running("FIRM2")
    firm.reconnect()
    venue.post("links/ccg/unit-1/restore")
    next(
        each for each in iter(firm.receive, None) if (each.get(11), each.get(150)) == ("held", "4")
    )
    assert venue.live_ids("FIRM2") == {"yesterday"}


def test_a_sweep_that_runs_after_the_roll_takes_the_day_of_the_disconnection(venue, firm):
    venue.post("links/ccg/unit-1/hold")
    venue.post("sessions/FIRM2/disconnect")
    venue.post("clock/roll")
    venue.post("links/ccg/unit-1/restore")
    wait_for(lambda: venue.live_ids("FIRM2") == {"yesterday"})


def test_an_order_can_trade_before_the_sweep(venue, firm):
    other = venue.member("FIRM1")
    firm.close()
    other.rest(SELL, 4, 95)
    wait_for(lambda: venue.live_ids("FIRM2") == {"yesterday"})
    firm.reconnect()
    messages = [firm.receive() for _ in range(7)]
    assert [each[150] for each in messages if each.get(11) == "day"] == ["1", "4"]
    messages[-1].has("35=r|533=4")


def test_a_quick_reconnection_escapes_the_sweep(venue, firm):
    firm.close()
    firm.connect()
    firm.log_on(heartbeat_s=2)
    firm.expect("35=0")  # two seconds on, and nothing came before it
    assert venue.live_ids("FIRM2") == TODAY_S | {"yesterday"}


def test_2_the_gateway_fails_over_and_no_reconnection_is_quick_enough(venue, firm):
    venue.post("actors/ccg/kill")
    firm.expect_closed()
    firm.reconnect()
    expect_bulk(firm, TODAY_S)
    assert venue.live_ids("FIRM2") == {"yesterday"}


def test_3_a_unit_is_cut_off(venue, firm):
    venue.post("links/ccg/unit-1/hold")
    firm.order(BUY, 1, 93, id="held")
    firm.ping()
    venue.post("links/ccg/unit-1/cut")
    assert venue.live_ids("FIRM2") == {"yesterday", "stop", "auction"}

    firm.order(BUY, 1, 93, id="refused")
    firm.expect("150=8|11=refused|58=System Unavailable")
    firm.cancel({11: "yesterday", 55: XT1, 54: BUY})
    firm.expect("35=9|39=0|58=System Unavailable")
    firm.send("H", f"11=yesterday|55={XT1}|54=1")
    firm.expect("35=j|380=4|58=System Unavailable")
    firm.rest(BUY, 1, 93, id="elsewhere", symbol=XT2)

    venue.post("links/ccg/unit-1/restore")
    expect_bulk(firm, {"day", "gtc"})
    firm.expect("150=0|11=held")
    firm.rest(BUY, 1, 93, id="refused")


def test_3_a_forced_disconnection_also_takes_the_held_orders(venue, firm):
    venue.post("links/ccg/unit-1/hold")
    firm.order(BUY, 1, 93, id="held")
    firm.ping()
    venue.post("links/ccg/unit-1/cut")
    firm.close()
    wait_for(lambda: venue.live_ids("FIRM2") == {"yesterday"})
    firm.reconnect()
    expect_bulk(firm, {"stop", "auction"})
    venue.post("links/ccg/unit-1/restore")
    expect_bulk(firm, {"day", "gtc"})
    firm.expect("150=0|11=held")
    expect_bulk(firm, {"held"})


def test_4_a_unit_fails_over(venue, firm):
    venue.post("actors/unit-1/kill", down_s=3600)
    firm.order(BUY, 1, 93)
    firm.expect("150=8|58=System Unavailable|9955=90014")
    firm.rest(BUY, 1, 93, id="elsewhere", symbol=XT2)
    venue.post("actors/unit-1/start")
    expect_bulk(firm, {"day", "gtc"})
    assert venue.live_ids("FIRM2") == {"yesterday", "stop", "auction", "elsewhere"}


def test_5_the_member_does_not_answer_the_test_request(venue, firm):
    firm.close()
    firm.connect()
    firm.log_on(heartbeat_s=1)
    kinds = [message[35] for message in iter(firm.receive, None)]
    assert [kind for kind in kinds if kind != "0"] == ["1", "5"]
    come_back_to_a_sweep(venue, firm)

    lines = venue.log("--actor", "FIRM2")
    *_, logon, _ = (line for line in lines if line["event"] == "LoggedOn")
    [test_request] = (line for line in lines if line.get("message") == "TestRequest")
    *_, lost = (line for line in lines if line["event"] == "Disconnected")
    [swept] = (line for line in lines if line["event"] == "Swept")
    assert seconds_between(logon, test_request) >= 1
    assert seconds_between(logon, lost) >= 1 + 1 + 1
    assert seconds_between(lost, swept) >= 1


def test_the_death_of_the_process_is_all_of_them_in_one_bulk(venue, firm):
    venue.sigkill()
    venue.start()
    come_back_to_a_sweep(venue, firm)


def test_it_is_set_by_market(start_venue):
    venue = start_venue("""
        units = [{ name = "unit-1" }, { name = "unit-2", market = "Warrants" }, { name = "unit-3" }]
        sessions = [{ name = "FIRM2", cancel_on_disconnect = ["Warrants"] }]
    """)
    firm = venue.member("FIRM2")
    firm.rest(BUY, 1, 95, id="share")
    firm.rest(BUY, 1, 95, id="warrant", symbol=XT2)
    venue.kill("unit-1")
    firm.close()
    wait_for(lambda: venue.live_ids("FIRM2") == {"share"})
    firm.reconnect()
    expect_bulk(firm, {"warrant"})


def test_a_venue_that_was_down_over_midnight_sweeps_the_day_that_it_died_on(venue):
    today = date.fromisoformat(venue.post("clock/roll")["business_day"])
    venue.post("clock/advance", to=f"{today}T23:00:00")
    venue.member("FIRM2").rest(BUY, 1, 95, "59=1")
    venue.sigkill()
    venue.config.write_text('timezone = "Asia/Tokyo"')  # where midnight has passed
    assert venue.start().get("clock")["business_day"] == str(today + timedelta(days=1))
    assert venue.live_ids("FIRM2") == set()


def test_a_pending_sweep_ends_when_the_config_no_longer_asks_for_it(venue):
    venue.member("FIRM2")
    venue.post("sessions/FIRM2/disconnect")
    venue.sigkill()
    venue.config.write_text('sessions = [{ name = "FIRM2" }]')
    venue.start().stop()
    with Journal(venue.data / "journal", readonly=True) as journal:
        assert restore(journal, "FIRM2", SessionState).state.sweep_ns is None
