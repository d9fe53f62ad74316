"""Runs the load of `simvenue bench` against simvenue and the QuickFIX baseline, in turns."""

import argparse
from pathlib import Path
from statistics import median

from subjects import quickfix_acceptor, venue

from simvenue.ops.bench.subject import usual_load


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--orders", type=int, default=50_000)
    parser.add_argument("--in-flight", type=int, default=1000)
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--scratch", type=Path, default=Path())
    options = parser.parse_args()

    ours, theirs = [], []
    for _ in range(options.rounds):
        with venue(options.scratch) as running:
            ours.append(usual_load(running.endpoints, options.orders, options.in_flight))
        with quickfix_acceptor(options.scratch) as endpoints:
            theirs.append(usual_load(endpoints, options.orders, options.in_flight))

    rates = []
    for name, rounds in (("simvenue, sync on", ours), ("QuickFIX acceptor", theirs)):
        each = sorted(result.orders_per_s for result in rounds)
        rates.append(median(each))
        print(
            f"{name}: {median(each):,.0f} orders/s ({each[0]:,.0f} to {each[-1]:,.0f}),"
            f" round trip p50 {median(result.p50_ms for result in rounds):.2f} ms,"
            f" p99 {median(result.p99_ms for result in rounds):.2f} ms"
        )
    print(f"ratio: {rates[0] / rates[1]:.2f}")


if __name__ == "__main__":
    main()
