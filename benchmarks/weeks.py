"""Thirty business days of equal load: do memory, disk and restart time stay flat?

FIRM1 trades and never resets its numbers. FIRM3 rests one good-till-cancel order on the first
day, and leaves. FIRM2 is subscribed and never logs on. Both are owed a halt and a resumption
for every day, and FIRM3 a fill too. Memory is read from /proc, so it needs Linux.
"""

import argparse
import re
import shutil
import statistics
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path

from simvenue.codecs.fix.tags import Tag
from simvenue.ops.bench.members import Member
from simvenue.ops.config import load_config
from simvenue.ops.folder import DataFolder
from simvenue.ops.inspection.backup import back_up
from simvenue.ops.launch.child import Child
from simvenue.ops.launch.client import ApiClient
from simvenue.ops.members.base import Terms
from simvenue.ops.members.fix import marker
from simvenue.store.journal import Journal

BUSY, QUIET = "XT0000000001", "XT0000000002"
NEW, FILLED, REJECTED = (marker(Tag.ExecType, code) for code in "028")
IDS = count(10**8)  # all of one length, so that every day takes as much room
DAYS, EARLY_DAY, SHORT_HISTORY = 30, 10, 3
RESTARTS = 5
BURST = 100
TIMEOUT_S = 30


def log_on(folder: DataFolder, name: str) -> Member:
    venue = load_config().venue
    return Member(venue, venue.sessions[name], folder.endpoints()[venue.sessions[name].endpoint])


def exchange(member: Member, orders: list[Terms], answer: bytes) -> None:
    """Send the orders, and read until each has had that answer."""
    member.now_ns, came = time.time_ns(), b""
    member.writer.sendall(b"".join(member.session.order(next(IDS), each) for each in orders))
    while came.count(answer) < len(orders):
        came += member.read()
        if REJECTED in came:
            sys.exit(f"an order was rejected: {came[-400:]!r}")


@contextmanager
def venue_on(folder: DataFolder) -> Iterator[int | None]:
    """Gives its process id once it is ready, and ends it with SIGKILL."""
    child = Child(folder, None, folder.path.with_name("output.txt"))
    child.start()
    try:
        yield child.pid
    finally:
        child.kill()


def trade(api: ApiClient, member: Member, orders: int) -> None:
    burst = [Terms(BUSY, side, 10, "100") for side in ("buy", "sell")] * (BURST // 2)
    for _ in range(orders // BURST):
        exchange(member, burst, FILLED)
    api.post("market", "halt", symbol=QUIET)
    api.post("market", "resume", symbol=QUIET)
    exchange(member, [Terms(QUIET, "sell", 1, "100")], FILLED)


def usage(pid: int | None, folder: DataFolder) -> dict[str, float]:
    status = dict(re.findall(r"(\w+):\s+(\d+) kB", Path(f"/proc/{pid}/status").read_text()))
    return {
        "resident memory": int(status["VmRSS"]) / 2**10,
        "  without mapped files": int(status["RssAnon"]) / 2**10,
        "disk": sum(each.stat().st_size for each in folder.path.rglob("*")) / 2**20,
    }


def live_through(root: Path, orders: int) -> dict[int, dict[str, float]]:
    """The usage at the end of each day. Leaves a backup of the two days to restart from."""
    folder, used = DataFolder(root / "data"), {}
    api, kept_days = ApiClient(folder), load_config().venue.retention.days
    with venue_on(folder) as pid:
        absent = log_on(folder, "FIRM3")
        exchange(absent, [Terms(QUIET, "buy", 1000, "100", "gtc")], NEW)
        api.post("sessions", "FIRM3", "disconnect")
        member = log_on(folder, "FIRM1")
        for day in range(1, DAYS + 1):
            trade(api, member, orders)
            used[day] = usage(pid, folder)
            if day in (SHORT_HISTORY, DAYS):
                back_up(folder, root / f"day-{day}")
            pass_night(api, folder, prunes=day >= kept_days)
        resting = [(each["session"], each["filled"]) for each in api.get("orders", session="FIRM3")]
        if resting != [("FIRM3", DAYS)]:
            sys.exit(f"the good-till-cancel order did not last: {resting}")
    return used


def pass_night(api: ApiClient, folder: DataFolder, *, prunes: bool) -> None:
    """It lasts only as long as the pruning."""
    with Journal(folder.journal, readonly=True) as journal:
        before, give_up = journal.horizon().position, time.monotonic() + TIMEOUT_S
        api.post("clock", "roll")
        while prunes and not ((horizon := journal.horizon()).position > before and horizon.swept):
            if time.monotonic() > give_up:
                sys.exit("the journal was not pruned")
            time.sleep(0.02)


def restart_s(root: Path, day: int) -> float:
    """From a fresh copy, with no snapshot of a clean stop to help."""
    folder = DataFolder(Path(shutil.copytree(root / f"day-{day}", root / "restarted")))
    started = time.perf_counter()
    with venue_on(folder):
        elapsed_s = time.perf_counter() - started
    shutil.rmtree(folder.path)
    return elapsed_s


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--orders", type=int, default=5000, help="each day")
    parser.add_argument("--dir", type=Path, default=Path(), help="where to put the journals")
    parser.add_argument("--daily", action="store_true", help="show every day's figures")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory(prefix="simvenue-scratch-", dir=arguments.dir) as name:
        used = live_through(Path(name), arguments.orders)
        # In turns, so that other work on the machine slows both alike.
        turns = [[restart_s(Path(name), d) for d in (SHORT_HISTORY, DAYS)] for _ in range(RESTARTS)]
    print(f"{DAYS} business days of {arguments.orders:,} orders, on the default config")
    for day in used if arguments.daily else ():
        print(f"day {day:2}", *(f"{each:8.1f}" for each in used[day].values()))
    met = True
    for what, early in used[EARLY_DAY].items():
        late = used[DAYS][what]
        met &= abs(late / early - 1) <= 0.1
        days = f"day {EARLY_DAY} {early:.1f} MB, day {DAYS} {late:.1f} MB"
        print(f"{what:23} {days}: {late / early - 1:+.1%} (target: within 10%)")
    short, long = map(statistics.median, zip(*turns, strict=True))
    days = f"day {SHORT_HISTORY} {short:.2f} s, day {DAYS} {long:.2f} s"
    print(f"{f'restart, median of {RESTARTS}':23} {days}: {long / short:.2f} times (target: 1.5)")
    if not met or long > 1.5 * short:
        sys.exit("a target was missed")


if __name__ == "__main__":
    main()
