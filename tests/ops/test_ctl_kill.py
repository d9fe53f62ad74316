import json
import re

import pytest

from tests.rig import crashing_venue
from tests.rig.venue import simvenue


@pytest.fixture(scope="module")
def venue(venues):
    with venues() as start:
        yield start(script=crashing_venue.__file__, sound=False)


def test_it_says_that_the_actor_is_back(venue):
    _, row, words = venue.ctl("kill", "unit-2").splitlines()
    assert row.split()[:4] == ["unit-2", "trading-unit", "running", "1"]
    assert re.fullmatch(r"unit-2 is back\. It was restored in \d+\.\d{3} s\.", words)


def test_the_json_has_the_route_s_answer_and_what_followed(venue):
    told = json.loads(venue.ctl("--json", "kill", "FIRM1"))
    assert (told["name"], told["state"], told["restarts"]) == ("FIRM1", "down", 0)
    assert (told["back"], told["serving"], told["now"]) == (True, None, venue.actor("FIRM1"))


def test_it_says_which_node_serves(venue):
    said = venue.ctl("kill", "ccg")
    assert "ccg-a is back, as the standby." in said
    assert said.endswith("ccg-b is serving the gateway ccg.\n")
    assert json.loads(venue.ctl("--json", "kill", "ccg", "--down", "1h"))["serving"] == "ccg-a"
    assert venue.ctl("kill", "ccg", "--down", "1m").splitlines()[2:] == [
        "ccg-a is kept down for 60 s. `simvenue ctl start ccg-a` restores it sooner.",
        "No node is serving the gateway ccg.",
    ]
    assert venue.ctl("start", "ccg-b").endswith("ccg-b is serving the gateway ccg.\n")


def test_it_fails_if_the_actor_does_not_come_back(venue):
    def complaint(*arguments):
        return simvenue("ctl", "--data", venue.data, *arguments, status=1).stderr

    venue.config.with_name("crash").touch()
    said = complaint("kill", "unit-1")
    assert said.startswith("simvenue: unit-1 did not come back; it is down, and its last failure")
    assert "given up after 7 crashes in a row: ZeroDivisionError" in said
    assert "did not come back within 0.001 s" in complaint("start", "unit-1", "--wait", "1ms")
