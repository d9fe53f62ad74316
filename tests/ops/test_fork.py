"""`simvenue replay --into`."""

import json
import sys
from datetime import datetime, timedelta

import pytest

from simvenue.actors.retention import prunings
from simvenue.actors.specs import Retention
from simvenue.ops.clients import MmtpClient
from simvenue.ops.inspection.replay import verify
from simvenue.store.journal import Journal
from tests.rig import member
from tests.rig.member import BUY, SELL, XT1, stamp
from tests.rig.venue import Venue, one_line_error, simvenue
from tests.rig.waiting import wait_for

LATER_S = 3 * 86_400
LATER = (
    f"import time; now = time.time_ns; time.time_ns = lambda: now() + {LATER_S} * 10**9;"
    "from simvenue.ops.cli import main; main()"
)


def fork(old, into, *more):
    return json.loads(simvenue("replay", "--data", old, "--into", into, "--json", *more).stdout)


def problems(data):
    with Journal(data / "journal", readonly=True) as journal:
        return [each for each in verify(journal) if each.problem]


@pytest.fixture
def carry_on(tmp_path, exported_dictionary):
    started = []

    def start(**options):
        started.append(Venue(tmp_path, exported_dictionary, **options))
        return started[0].start()

    yield start
    for venue in started:
        venue.close()
        assert "Traceback" not in venue.output.read_text()
        assert problems(venue.data) == []


def test_days_later_the_incident_is_as_it_was(venue, tmp_path, carry_on, monkeypatch):
    venue.post("clock/roll")  # so that midnight is far off
    clock = venue.get("clock")
    firm = venue.member("FIRM2")  # with cancel on disconnect
    firm.rest(BUY, 1, "99", id="day")
    firm.rest(BUY, 2, "98", f"59=6|126={stamp(clock['ahead_s'] + 3600)}", id="timed")
    firm.rest(BUY, 3, "97", id="on-its-way")
    firm.rest(BUY, 4, "96", id="too-late")
    venue.post("clock/roll")
    at = venue.log("--order", "on-its-way")[0]["position"]

    made = fork(venue.data, tmp_path / "data", "--at", at)
    [session] = made["sessions"]
    assert (session["next_in"], session["next_out"], session["live_orders"]) == (5, 4, 2)
    again = fork(tmp_path / "data", tmp_path / "again")
    assert (again["market_time"], problems(tmp_path / "again")) == (made["market_time"], [])

    new = carry_on(launcher=[sys.executable, "-c", LATER])
    now = new.get("clock")
    assert now["business_day"] == made["business_day"] == clock["business_day"]
    passed = datetime.fromisoformat(now["market_time"]) - datetime.fromisoformat(
        made["market_time"]
    )
    assert timedelta(0) <= passed < timedelta(minutes=2)
    monkeypatch.setattr(member, "stamp", lambda: stamp(LATER_S))
    fixed = new.connect("FIRM2", number=session["next_in"])
    fixed.log_on().has(f"34={session['next_out']}")
    fixed.expect("35=8|150=0|11=on-its-way")
    assert new.live_ids("FIRM2") == {"day", "timed", "on-its-way"}
    assert new.log("--session", "FIRM2", "--from", at)[0]["position"] == at
    assert "Swept" not in [line["event"] for line in new.log("--actor", "FIRM2")]
    new.post("actors/ccg/kill")
    wait_for(lambda: not new.live_ids("FIRM2"))


def test_a_pruned_journal_and_what_is_refused(venue, tmp_path, carry_on):
    firm = venue.member()
    firm.rest(BUY, 5, "99", "59=1", id="old")
    venue.post("clock/roll")
    firm.rest(SELL, 1, "101", id="kept")
    at = venue.log("--last", 1)[-1]["position"]
    firm.rest(SELL, 1, "102", id="dropped")
    venue.sigkill()
    with Journal(venue.data / "journal") as journal:
        for pruning in prunings(journal, Retention(1, 2**30)):
            journal.keep_up(pruning)
        horizon, head = journal.horizon().position, journal.head()
    assert horizon > 0
    before = (venue.data / "journal/data.mdb").read_bytes(), sorted(venue.data.rglob("*"))

    for into, position, words in [
        (tmp_path / "data", horizon, f"the earliest position is {horizon + 1}"),
        (tmp_path / "data", head + 1, f"ends at position {head}"),
        (tmp_path, at, "exists already"),
        (tmp_path / "no/data", at, "No such file"),
        (venue.data / "inner", at, "is inside"),
    ]:
        arguments = "--data", venue.data, "--at", position, "--into", into
        assert words in one_line_error("replay", *arguments)
    assert list(tmp_path.iterdir()) == []

    said = simvenue("replay", "--data", venue.data, "--at", at, "--into", tmp_path / "data").stdout
    assert ["FIRM1", "fix", "yes", "4", "4"] in [line.split()[:5] for line in said.splitlines()]
    assert before == ((venue.data / "journal/data.mdb").read_bytes(), sorted(venue.data.rglob("*")))
    new = carry_on()
    assert new.live_ids("FIRM1") == {"old", "kept"}
    fixed = new.connect(number=4)
    fixed.log_on()
    fixed.send("2", "7=3|16=3")
    fixed.expect("35=8|43=Y|11=kept")


def test_the_other_protocols_carry_on(start_venue, tmp_path, carry_on):
    old = start_venue("[meff]")
    trader = old.trader()
    old.post("orders", symbol="FTEST", side="buy", quantity=1, price="9990", session="M3.T123351")
    last = trader.expect("35=8|150=0")
    with MmtpClient(old.endpoints["mmtp/SLE01"], "SLE01", "test0001") as sle:
        sle.connect()
        sle.enter("IR-01", XT1, "buy", 10, "99.50")
        sle.wait(lambda: sle.files.state_of("IR-01") == "Acked")
        made = {each["session"]: each for each in fork(old.data, tmp_path / "data")["sessions"]}
    taken = old.get("sessions/SLE01/persist-file")[0]["message_id"]
    assert (made["SLE01"]["last_message_id"], made["SLE01"]["next_in"]) == (taken, None)
    numbers = made["M3.T123351"]["next_in"], made["M3.T123351"]["next_out"]
    assert numbers == (trader.number, int(last[34]) + 1)

    new = carry_on(config="[meff]")
    fixed = new.connect_trader()
    fixed.number = numbers[0]
    fixed.log_on(f"29001=N|789={numbers[1]}").has(f"34={numbers[1]}")
    assert {each["session"] for each in new.get("orders?symbol=FTEST")} == {"M3.T123351"}
    assert len(new.live_ids("SLE01")) == 1
