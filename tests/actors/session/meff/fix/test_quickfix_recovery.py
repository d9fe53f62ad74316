"""Stock QuickFIX, with ResetOnLogon=N, gives its application each fill once, whatever fails.

RECOVERY_ROUNDS=20 runs each combination so many times, and also kills the process in each round.
"""

import itertools
import os
import random
import subprocess
import threading
from pathlib import Path

import pytest

from tests.actors.session.meff.fix.lossy_line import LossyLine
from tests.rig.engine import QUICKFIX_PYTHON
from tests.rig.member import Message
from tests.rig.trader import FUTURE, MEFF, markets
from tests.rig.waiting import wait_for

SESSION = "M3.T123351"
LOGONS = ("", "1181", "789", "1181 789")
FAILURES = ("gap", "cut", "cut twice", "other gateway", "session", "persist file", "gateway")
# Where the venue has no gap of its own. QuickFIX does not hold back the venue's ResendRequest, and
# counts on EndSeqNo 0 to get past its number.
ONE_WAY = ("gap", "cut", "other gateway", "persist file")
ROUNDS = int(os.environ.get("RECOVERY_ROUNDS", "0"))


class Rig:
    def __init__(self, venue, dictionaries, folder):
        self.venue, self.secondary, self.trades = venue, False, 0
        self.line = LossyLine(self.port)
        paths = (dictionaries.with_name(name) for name in ("MEFF-FIXT.xml", "MEFF.xml"))
        script = Path(__file__).with_name("quickfix_recoverer.py")
        command = [QUICKFIX_PYTHON, script, folder / "client.cfg", *paths, str(self.line.port)]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        self.engine = subprocess.Popen(command, text=True, bufsize=1, **pipes)
        self.said = []
        threading.Thread(target=self.said.extend, args=[self.engine.stdout], daemon=True).start()

    @property
    def port(self):
        return self.venue.endpoints["meff-fix/M3"][self.secondary]

    def fills(self):
        return [Message(each[:-1].encode()) for each in list(self.said) if "\x01150=F\x01" in each]

    def log_on_with(self, tags):
        before = self.said.count("ready\n")
        self.engine.stdin.write(f"{tags}\n")
        wait_for(lambda: self.said.count("ready\n") > before)

    def trade(self, count):
        for _ in range(count):
            self.venue.post("orders", symbol=FUTURE, side="sell", quantity=1, price=9000)
        self.trades += count

    def fail(self, failure, chance):
        venue, line, gateway = self.venue, self.line, f"meff-fix-{1 + self.secondary}"
        if failure == "gap":
            line.losing = False
        elif failure == "session":
            venue.kill(SESSION)
        elif failure == "gateway":
            venue.kill(gateway)
        elif failure == "process":
            line.venue_port = None
            venue.sigkill()
            venue.start()
        else:
            self.secondary ^= failure == "other gateway"
            line.venue_port = self.port
            line.cut_after = chance.randint(1, 3) if failure == "cut twice" else None
            line.cut()
            if failure == "persist file":
                venue.kill(f"{SESSION}.persist")
        line.venue_port = self.port

    def lose_and_recover(self, tags, failure, chance):
        self.log_on_with(tags)
        if failure == "gap":
            # QuickFIX does not ask again until a message in turn has ended its last request.
            self.trade(1)
            self.wait_for_fills()
        self.line.lost, self.line.losing = [], True
        in_step = self.venue.get(f"sessions/{SESSION}")["next_in"] == self.line.last_inward + 1
        self.line.bounds_requests = chance.random() < 0.5 and failure in ONE_WAY and in_step
        self.trade(chance.randint(3, 5))
        wait_for(lambda: any(each.get(14) == str(self.trades) for each in self.line.lost))
        self.fail(failure, chance)
        self.trade(chance.randint(failure == "gap", 2))
        self.wait_for_fills()

    def wait_for_fills(self):
        wait_for(lambda: len({each[17] for each in self.fills()}) == self.trades)


@pytest.fixture
def rig(start_venue, exported_dictionary, tmp_path):
    rig = Rig(start_venue(MEFF + markets("M3")), exported_dictionary, tmp_path)
    yield rig
    rig.engine.kill()
    rig.engine.wait()
    rig.line.close()


def test_every_fill_reaches_the_application_once_and_in_order(rig):
    chance = random.Random(ROUNDS)
    rig.venue.post("orders", session=SESSION, symbol=FUTURE, side="buy", quantity=10**5, price=9000)
    wait_for(lambda: any("\x01150=0\x01" in each for each in list(rig.said)))
    cases = [*itertools.product(LOGONS, FAILURES), ("1181", "process")]
    if ROUNDS:
        cases = [*itertools.product(LOGONS, (*FAILURES, "process"))] * ROUNDS
    chance.shuffle(cases)
    for tags, failure in cases:
        rig.lose_and_recover(tags, failure, chance)
    assert [int(each[14]) for each in rig.fills()] == list(range(1, rig.trades + 1))
    assert rig.line.resend_requests >= len(cases)
    print(f"{len(cases)} recoveries, {rig.trades} fills, {rig.line.resend_requests} requests")
