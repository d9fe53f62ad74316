"""Measures of the way from a member's socket to the book and back."""

import os
import tempfile
import time
from statistics import mean, median

import lmdb
from subjects import quickfix_acceptor, venue

from simvenue.ops.bench.load import drive, paced
from simvenue.ops.bench.subject import usual_load

IN_FLIGHT = 1000
OTHER_PROTOCOLS = {
    "standard FIX 4.4": "CLIENT1",
    "UTP Direct": "UTP01",
    "MMTP": "SLE01",
    "MEFF FIX": "M3.T123351",
    "MEFF binary": "M3.T123351.binary",
    "Optiq": "OPTIQ101.1",
}


def rates(parent, scaled):
    def rate(session):
        with venue(parent) as running:
            return usual_load(running.endpoints, scaled(50_000), IN_FLIGHT, session).orders_per_s

    while True:
        with quickfix_acceptor(parent) as endpoints:
            baseline = usual_load(endpoints, scaled(50_000), IN_FLIGHT).orders_per_s
        fix = rate("FIRM1")
        figures = {"QuickFIX, orders/s": baseline, "FIX 4.2, orders/s": fix}
        figures["FIX 4.2 / QuickFIX"] = fix / baseline
        for protocol, session in OTHER_PROTOCOLS.items():
            figures[f"{protocol}, orders/s"] = other = rate(session)
            figures[f"{protocol} / FIX 4.2"] = other / fix
        yield figures


def round_trips(parent, scaled):
    count = scaled(2000)
    while True:
        commit = synced_commit_ms(parent, count)
        with venue(parent) as running:
            synced = usual_load(running.endpoints, count, 1).p50_ms
        with venue(parent) as running:
            standard = usual_load(running.endpoints, count, 1, "CLIENT1").p50_ms
        with quickfix_acceptor(parent) as endpoints:
            baseline = usual_load(endpoints, count, 1).p50_ms
        with venue(parent, "store.sync = false") as running:
            unsynced = usual_load(running.endpoints, count, 1).p50_ms
        yield {
            "standard FIX 4.4, ms": standard,
            "one synced LMDB commit, ms": commit,
            "sync on, ms": synced,
            "sync on / commit": synced / commit,
            "QuickFIX, ms": baseline,
            "sync off, ms": unsynced,
            "sync off / QuickFIX": unsynced / baseline,
        }


def synced_commit_ms(parent, count):
    """Of one value of 200 bytes, with nothing of ours around it."""
    times = []
    with (
        tempfile.TemporaryDirectory(prefix="simvenue-scratch-", dir=parent) as folder,
        lmdb.open(folder) as environment,
    ):
        for number in range(count):
            value, started = os.urandom(200), time.perf_counter()
            with environment.begin(write=True) as transaction:
                transaction.put(number.to_bytes(8), value)
            times.append(time.perf_counter() - started)
    return 1000 * median(times)


def sessions(parent, scaled):
    names = [f"FIRM{number}" for number in range(1, scaled(200) + 1)]
    config = "".join(f'[[sessions]]\nname = "{name}"\nmember = "{name}"\n' for name in names)
    while True:
        with venue(parent, config) as running, running.members(names[0]) as members:
            alone = drive(members, scaled(100_000), IN_FLIGHT).orders_per_s
        figures = {"one session, orders/s": alone}
        for in_flight in (50, 5):
            with venue(parent, config) as running, running.members(*names) as members:
                result = drive(members, scaled(100_000), in_flight)
            sent, each = [member.sent for member in members], f"{in_flight} in flight each"
            figures[f"{each}, orders/s"] = result.orders_per_s
            figures[f"{each} / one session"] = result.orders_per_s / alone
            figures[f"{each}, least served / mean"] = min(sent) / mean(sent)
            figures[f"{each}, longest wait / median"] = result.max_ms / result.p50_ms
        yield figures


def pauses(parent, scaled):
    """The states have their full size first, and a round is long enough for several snapshots."""
    with venue(parent) as running, running.members("FIRM1") as members:
        drive(members, scaled(200_000), IN_FLIGHT)
        while True:
            top = drive(members, scaled(50_000), IN_FLIGHT).orders_per_s
            result = paced(members[0], scaled(200_000), top / 2)
            yield {
                "half the top rate, orders/s": result.orders_per_s,
                "median, ms": result.p50_ms,
                "p99, ms": result.p99_ms,
                "longest, ms": result.max_ms,
                "p99 / median": result.p99_ms / result.p50_ms,
            }


def idle(parent, scaled):
    duration_s = scaled(10_000) / 1000
    with venue(parent) as running, running.members("FIRM1"):
        while True:
            before_s = running.cpu_s()
            time.sleep(duration_s)
            yield {"share of a core, %": 100 * (running.cpu_s() - before_s) / duration_s}
