"""An actor that crashes at every restore."""

import subprocess
import sys

from tests.rig import crashing_venue
from tests.rig.member import BUY, XT2
from tests.rig.waiting import TIMEOUT_S, wait_for


def test_it_stays_down_while_the_others_go_on_and_it_ends_a_start(start_venue):
    venue = start_venue(script=crashing_venue.__file__, sound=False)
    crash, firm = venue.config.with_name("crash"), venue.member()
    firm.rest(BUY, 1, 99, id="kept")
    crash.touch()
    venue.post("actors/unit-1/kill")
    wait_for(lambda: "`simvenue ctl start unit-1` tries again" in venue.output.read_text())
    unit = venue.actor("unit-1")
    assert unit["state"] == "down"
    assert unit["last_failure"].startswith("given up after 7 crashes in a row: ZeroDivisionError")
    firm.rest(BUY, 1, 99, symbol=XT2)
    assert venue.actor("unit-1") == unit

    crash.unlink()
    venue.post("actors/unit-1/start")
    venue.wait_until_running("unit-1")
    assert "kept" in venue.live_ids("FIRM1")

    venue.sigkill()
    crash.touch()
    command = [sys.executable, crashing_venue.__file__, *venue.run_arguments]
    done = subprocess.run(command, capture_output=True, text=True, timeout=TIMEOUT_S)
    assert done.returncode == 1
    assert "simvenue: unit-1 cannot start: it was given up after 7 crashes" in done.stderr
