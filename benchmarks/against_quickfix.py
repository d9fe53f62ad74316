"""Runs the load of `simvenue bench` against simvenue and the QuickFIX baseline, in turns."""

import argparse
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path
from statistics import median

from simvenue.ops import ports
from simvenue.ops.bench.load import drive
from simvenue.ops.scratch import scratch_venue

TARGET_RATIO = 2.5


@contextmanager
def simvenue(parent):
    with scratch_venue(parent, "store.sync = true\nflow.enabled = false") as folder:
        yield folder.endpoints()["ccg-fix"][0]


@contextmanager
def quickfix_acceptor(parent):
    with ports.bind("the baseline", "127.0.0.1", None) as free:
        port = free.getsockname()[1]
    script = Path(__file__).with_name("quickfix_acceptor.py")
    with (
        tempfile.TemporaryDirectory(prefix="simvenue-scratch-", dir=parent) as folder,
        subprocess.Popen(
            [sys.executable, script, folder, str(port)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
        ) as process,
    ):
        if not process.stdout.readline():
            sys.exit("the QuickFIX acceptor did not start")
        yield port


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--orders", type=int, default=50_000)
    parser.add_argument("--in-flight", type=int, default=1000)
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--scratch", type=Path, default=Path())
    options = parser.parse_args()

    subjects = {
        "simvenue, sync on": lambda: simvenue(options.scratch),
        "QuickFIX acceptor": lambda: quickfix_acceptor(options.scratch),
    }
    results = {name: [] for name in subjects}
    for _ in range(options.rounds):
        for name, start in subjects.items():
            with start() as port:
                results[name].append(drive(port, options.orders, options.in_flight))

    rates = []
    for name, rounds in results.items():
        each = sorted(result.orders_per_s for result in rounds)
        rates.append(median(each))
        print(
            f"{name}: {median(each):,.0f} orders/s ({each[0]:,.0f} to {each[-1]:,.0f}),"
            f" round trip p50 {median(result.p50_ms for result in rounds):.2f} ms,"
            f" p99 {median(result.p99_ms for result in rounds):.2f} ms"
        )
    print(f"ratio: {rates[0] / rates[1]:.2f} (the target, at 1,000 in flight, is {TARGET_RATIO})")


if __name__ == "__main__":
    main()
