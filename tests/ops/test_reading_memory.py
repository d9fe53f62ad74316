"""What reads the whole journal takes memory for the actors' state, and not for the journal."""

import json
import re
import subprocess
import sys
from pathlib import Path

JOURNAL_MB, GROWTH_MB = 60, 30

COMMANDS = """
import json, sys
from simvenue.ops.cli import app

for command in json.loads(sys.argv[1]):
    assert not app(command, standalone_mode=False)
    print(open("/proc/self/status").read(), file=sys.stderr)
"""


def peaks_mb(status):
    return [int(each) // 1024 for each in re.findall(r"VmHWM:\s+(\d+)", status)]


def test_no_command_and_no_start_keeps_the_journal_resident(start_venue, tmp_path):
    def peak_of_venue():
        return peaks_mb(Path(f"/proc/{venue.process.pid}/status").read_text())[0]

    venue = start_venue("store.sync = false")
    when_empty, firm = peak_of_venue(), venue.member(judge=None)
    for _ in range(JOURNAL_MB):
        for _ in range(20):
            firm.send("0", "112=" + "x" * 53_000)
        firm.ping()
    venue.sigkill()
    assert (venue.data / "journal/data.mdb").stat().st_size > JOURNAL_MB * 2**20

    commands = [
        ["log", "--last", "1"],  # it loads the modules, and reads next to nothing
        ["replay", "--verify"],
        ["replay", "--book", "XT0000000001"],
        ["replay", "--into", f"{tmp_path}/fork"],
        ["log", "--actor", "FIRM1"],
        ["export", "--orders", f"{tmp_path}/orders.csv"],
        ["backup", f"{tmp_path}/copy"],
    ]
    given = json.dumps([[*each, "--data", str(venue.data)] for each in commands])
    pipes = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE, "text": True}
    done = subprocess.run([sys.executable, "-c", COMMANDS, given], check=True, **pipes)
    first, *peaks = peaks_mb(done.stderr)
    assert [peak < first + GROWTH_MB for peak in peaks] == [True] * 6, (first, peaks)
    venue.start()
    assert peak_of_venue() < when_empty + GROWTH_MB
