"""A step of the wall clock changes timestamps, and no length of time."""

from datetime import UTC, date, datetime, timedelta

import pytest

from tests.rig import stepped_venue
from tests.rig.binary_trader import BinaryTrader
from tests.rig.literal import MmtpSocket, primitive
from tests.rig.member import BUY, stamp
from tests.rig.waiting import wait_for

DAY_S = 86_400
SESSIONS = """
meff.max_rate = 0
sessions = [
    { name = "FIRM1", euronext_tags = false },
    { name = "FIRM3", euronext_tags = false, max_rate = 1, cancel_on_disconnect = true },
    { name = "SLE01", protocol = "mmtp", password = "test0001", heartbeat_s = 0.3 },
]
"""


@pytest.fixture
def start(start_venue):
    return lambda config="": start_venue(config, script=stepped_venue.__file__)


def set_clock(venue, ahead_s):
    draft = venue.config.with_name("step.new")
    draft.write_text(str(ahead_s))
    draft.replace(draft.with_suffix(""))


def step(venue, ahead_s, words):
    before = venue.output.read_text().count(words)
    set_clock(venue, ahead_s)
    wait_for(lambda: venue.output.read_text().count(words) > before)


def market_time(venue):
    return datetime.fromisoformat(venue.get("clock")["market_time"])


def business_day(venue):
    return date.fromisoformat(venue.get("clock")["business_day"])


def sent_at(message):
    return datetime.strptime(message[52], "%Y%m%d-%H:%M:%S.%f").replace(tzinfo=UTC)


def test_timers_run_on_after_a_step_back_and_do_not_run_out_at_its_undoing(start):
    venue = start(SESSIONS)
    firm, swept = venue.member(heartbeat_s=1), venue.member("FIRM3")
    patient, binary = venue.trader(), BinaryTrader(venue)
    binary.log_on()
    path = MmtpSocket(venue.endpoints["mmtp/SLE01"][1]).log_on()
    swept.rest(BUY, 1, 99)
    swept.close()
    before = market_time(venue)

    step(venue, -DAY_S, "stepped back by 1 day, 0:00:00; market time goes on from where it stood")
    while sent_at(beat := firm.receive()) > datetime.now(UTC) - timedelta(hours=23):
        firm.send("0")
    assert beat[35] in "01"
    path.ping()
    assert path.receive(heartbeats=True) == primitive(99)
    wait_for(lambda: not venue.live_ids("FIRM3"))
    patient.expect_quiet()  # its own clock has taken no step

    waiting = venue.connect("FIRM3", number=swept.number)
    venue.post("sessions/M3.T123351/ping")
    patient.expect("35=1")
    step(venue, 0, "stepped forward by 1 day, 0:00:00; market time goes on from where it stood")
    patient.expect_quiet()
    waiting.log_on()
    assert venue.get("sessions/M3.T123351.binary")["logged_on"]
    assert timedelta(0) < market_time(venue) - before < timedelta(hours=1)
    assert venue.get("clock")["ahead_s"] == pytest.approx(0, abs=0.1)


def test_a_throttle_opens_again_and_a_resend_is_taken_after_a_step_back(start):
    venue = start(SESSIONS.replace("meff.max_rate = 0", ""))
    firm = venue.member("FIRM3")
    firm.rest(BUY, 1, 99)
    step(venue, -100, "stepped back by 100.00 s")

    def is_taken():
        firm.order(BUY, 1, 99)
        return firm.receive().get(150) == "0"

    wait_for(is_taken)
    firm.send("0", f"43=Y|122={stamp()}", sent=stamp(-99))  # a second later, by its clock
    firm.ping()


@pytest.mark.parametrize("while_down", [False, True])
def test_the_day_rolls_within_a_day_of_correcting_a_fast_clock(start, while_down):
    venue = start()
    step(venue, 30 * DAY_S, "market time moves forward by 30 days, 0:00:00")
    day, stood = business_day(venue), market_time(venue)
    assert (day - datetime.now(UTC).date()).days in (29, 30)
    if while_down:
        venue.stop()
    set_clock(venue, 0)
    if while_down:
        venue.start()
    wait_for(lambda: "stepped back by" in venue.output.read_text())
    assert timedelta(0) < market_time(venue) - stood < timedelta(hours=1)
    venue.sigkill()
    venue.start()
    venue.ctl("advance", "24h")
    assert business_day(venue) > day
    assert venue.output.read_text().count("stepped back by") == 1
    venue.member().rest(BUY, 1, 99)
