"""What the alerts and the dashboard are told of MEFF, gateways, links and crashes."""

import shutil

import pytest

from tests.rig import buggy_venue
from tests.rig.member import BUY, SELL
from tests.rig.waiting import wait_for


def becomes(venue, value, name, **labels):
    wait_for(lambda: venue.metric(f"simvenue_{name}", **labels) == value)


def test_meff_s_sessions_units_and_gateways(start_venue):
    venue = start_venue("# with meff")
    trader, session = venue.trader(), "M3.T123351"
    trader.rest(BUY, 1, 10000)
    trader.rest(SELL, 1, 10000)
    venue.connect_trader("T123352").send_logon(password="wrong")
    becomes(venue, 1, "session_info", session=session, protocol="meff-fix", member="T123")
    becomes(venue, 1, "session_logged_on", session=session)
    becomes(venue, 3, "messages_total", session=session, direction="in")
    becomes(venue, 2, "orders_total", unit="meff-M3")
    becomes(venue, 1, "trades_total", unit="meff-M3")
    becomes(venue, 2, "order_latency_seconds_count")
    becomes(venue, 1, "logons_refused_total")
    becomes(venue, len(venue.get("actors")), "actor_up")
    becomes(venue, 6, "gateway_serving")

    venue.post("actors/meff-fix-1/kill", down_s=3600)
    becomes(venue, 0, "gateway_serving", gateway="meff-fix-1")
    becomes(venue, 0, "session_logged_on", session=session)
    becomes(venue, 1, "disconnections_total", session=session)
    venue.post("actors/meff-fix-1/start")
    becomes(venue, 6, "gateway_serving")
    venue.kill("ccg")
    becomes(venue, 1, "gateway_serving", node="ccg-b")
    becomes(venue, 0, "gateway_serving", node="ccg-a")
    becomes(venue, 0, "actor_crashes_total")


def test_links_and_market_time_show_again_after_a_restart(start_venue):
    venue = start_venue("store.max_size_mb = 64")
    venue.post("links/ccg/unit-1/hold")
    venue.post("links/ccg/unit-1/cut")
    venue.post("clock/advance", seconds=900)
    venue.sigkill()
    venue.start()
    becomes(venue, 1, "link_fault")
    becomes(venue, 1, "link_fault", gateway="ccg", unit="unit-1", state="cut")
    becomes(venue, 900, "market_clock_offset_seconds")
    becomes(venue, 64 << 20, "journal_limit_bytes")
    becomes(venue, 0, "tls_expiry_timestamp_seconds")
    free = shutil.disk_usage(venue.data).free
    assert venue.metric("simvenue_disk_free_bytes") == pytest.approx(free, abs=2**30)
    venue.post("links/ccg/unit-1/restore")
    becomes(venue, 0, "link_fault")


def test_a_crash_is_counted_apart_from_a_kill(start_venue):
    venue = start_venue(sound=False, script=buggy_venue.__file__)
    venue.kill("unit-1")
    venue.member().order(BUY, 1, 99, id="once")
    becomes(venue, 2, "actor_restarts_total", actor="unit-1")
    becomes(venue, 1, "actor_crashes_total", actor="unit-1", kind="trading-unit")
