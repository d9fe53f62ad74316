"""The actors share threads, yet one that is stuck holds up neither members, the API nor a kill."""

import select
from contextlib import contextmanager

import pytest

from tests.rig import stuck_venue
from tests.rig.member import BUY, XT2
from tests.rig.venue import simvenue
from tests.rig.waiting import wait_for


@pytest.fixture
def venue(start_venue):
    venue = start_venue(script=stuck_venue.__file__, sound=False)
    yield venue
    simvenue("replay", "--data", venue.data, "--verify")


@contextmanager
def stuck(venue, place, cause):
    asked, staying, left = (venue.config.with_name(place + end) for end in ("", ".stuck", ".left"))
    asked.touch()
    cause()
    wait_for(staying.exists)
    yield
    staying.unlink()
    wait_for(left.exists)


def test_a_unit_in_an_endless_step_is_killed_and_its_late_record_is_refused(venue):
    firm, other = venue.member(), venue.member("FIRM3", heartbeat_s=1)
    with stuck(venue, "step-unit-1", lambda: firm.order(BUY, 1, 99, id="in hand")):
        other.expect("35=0")
        other.close()
        firm.rest(BUY, 1, 99, symbol=XT2, id="elsewhere")
        venue.kill("unit-1")
        firm.expect("150=0|11=in hand")
    firm.rest(BUY, 1, 99, id="later")
    assert venue.live_ids("FIRM1") == {"in hand", "elsewhere", "later"}


def test_a_unit_is_killed_again_during_a_restore_that_does_not_end(venue):
    firm = venue.member()
    firm.rest(BUY, 1, 99, id="kept")
    with stuck(venue, "restore-unit-1", lambda: venue.post("actors/unit-1/kill")):
        firm.rest(BUY, 1, 99, symbol=XT2, id="elsewhere")
        venue.kill("unit-1")
        firm.rest(BUY, 1, 99, id="meanwhile")
    firm.rest(BUY, 1, 99, id="later")
    assert venue.live_ids("FIRM1") == {"kept", "elsewhere", "meanwhile", "later"}


def test_while_the_disk_hangs_actors_work_and_the_api_answers_but_nothing_is_sent(venue):
    firm, other = venue.member(), venue.member("FIRM3")
    with stuck(venue, "disk", lambda: firm.order(BUY, 1, 99, id="first")):
        other.order(BUY, 1, 99, symbol=XT2, id="second")
        for unit in ("unit-1", "unit-2"):
            wait_for(lambda unit=unit: venue.metric("simvenue_orders_total", unit=unit) == 1)
        assert select.select([firm.socket, other.socket], [], [], 0)[0] == []
    firm.expect("150=0|11=first")
    other.expect("150=0|11=second")
