"""Thirty business days of equal load: do memory, disk and restart time stay flat?

FIRM1 trades and never resets its numbers. FIRM3 rests one good-till-cancel order on the first
day, and leaves. FIRM2 is subscribed and never logs on. Both are owed a halt and a resumption
for every day, and FIRM3 a fill too. Memory is read from /proc, so it needs Linux.
"""

import argparse
import re
import shutil
import socket
import statistics
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from simvenue.codecs.fix.encoder import Encoder, fields
from simvenue.codecs.fix.timestamps import format_timestamp
from simvenue.ops.config import load_config
from simvenue.ops.folder import DataFolder
from simvenue.ops.inspection.backup import back_up
from simvenue.ops.launch.child import Child
from simvenue.ops.launch.client import ApiClient
from simvenue.store.journal import Journal

BUSY, QUIET = "XT0000000001", "XT0000000002"
BUY, SELL = 1, 2
DAYS, EARLY_DAY, SHORT_HISTORY = 30, 10, 3
RESTARTS = 5
BURST = 100
TIMEOUT_S = 30


class Member:
    def __init__(self, folder: DataFolder, name: str) -> None:
        [port] = folder.endpoints()["ccg-fix"]
        self.socket = socket.create_connection(("127.0.0.1", port), TIMEOUT_S)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._encoder, self._number = Encoder("FIX.4.2", name, "CCG"), 0
        self.exchange([self.frame("A", (98, 0), (108, 600))], b"35=A", 1)

    def frame(self, kind: str, *pairs: tuple[int, object]) -> bytes:
        self._number += 1
        return self._encoder.encode(kind, self._number, now(), fields(*pairs))

    def order(self, symbol: str, side: int, quantity: int, validity: int = 0) -> bytes:
        naming = (11, f"{self._number:09}"), (21, 1), (55, symbol), (54, side), (60, now())
        return self.frame("D", *naming, (38, quantity), (40, 2), (44, 100), (59, validity))

    def exchange(self, frames: list[bytes], field: bytes, count: int) -> None:
        """Send, and read until the field has come so many times."""
        self.socket.sendall(b"".join(frames))
        came = b""
        while came.count(b"\x01%s\x01" % field) < count:
            if not (data := self.socket.recv(1 << 20)):
                raise ConnectionError("the venue closed the connection")
            came += data
            if b"\x01150=8\x01" in came:
                sys.exit(f"an order was rejected: {came[-400:]!r}")


def now() -> str:
    return format_timestamp(time.time_ns())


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
    for _ in range(orders // BURST):
        burst = [member.order(BUSY, BUY + at % 2, 10) for at in range(BURST)]
        member.exchange(burst, b"150=2", BURST)
    api.post("market", "halt", symbol=QUIET)
    api.post("market", "resume", symbol=QUIET)
    member.exchange([member.order(QUIET, SELL, 1)], b"150=2", 1)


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
        absent = Member(folder, "FIRM3")
        absent.exchange([absent.order(QUIET, BUY, 1000, validity=1)], b"150=0", 1)
        api.post("sessions", "FIRM3", "disconnect")
        member = Member(folder, "FIRM1")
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
