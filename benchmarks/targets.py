"""Measures the figures of docs/performance.md. Linux only.

A measure yields one round after another, in each of which it runs its subjects in turn.
"""

import argparse
from contextlib import closing
from itertools import islice
from pathlib import Path
from statistics import median

import large_state
import order_path

MEASURES = {
    "rates": order_path.rates,
    "round-trips": order_path.round_trips,
    "sessions": order_path.sessions,
    "pauses": order_path.pauses,
    "book": large_state.book,
    "restore": large_state.restore,
    "replay": large_state.replay,
    "idle": order_path.idle,
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("measures", nargs="*", help=f"of {', '.join(MEASURES)}; by default all")
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--scale", type=float, default=1, help="of every count and duration")
    parser.add_argument("--scratch", type=Path, default=Path(), help="the disk to measure")
    options = parser.parse_args()
    if unknown := set(options.measures) - set(MEASURES):
        parser.error(f"there is no measure {unknown.pop()}")

    def scaled(count):
        return max(2 * round(count * options.scale / 2), 2)

    for name in options.measures or MEASURES:
        with closing(MEASURES[name](options.scratch, scaled)) as measure:
            rounds = list(islice(measure, options.rounds))
        print(name)
        for figure in rounds[0]:
            each = sorted(one[figure] for one in rounds)
            low, middle, high = map(rounded, (each[0], median(each), each[-1]))
            print(f"  {figure:52}{middle:>8}  ({low} to {high})", flush=True)


def rounded(value):
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


if __name__ == "__main__":
    main()
