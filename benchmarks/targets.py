"""Measures the figures of docs/performance.md, and prints them as its tables. Linux only.

A measure yields one round after another, in each of which it runs its subjects in turn.
"""

import argparse
import re
import sys
import time
from contextlib import closing
from itertools import islice
from pathlib import Path
from statistics import median

import fresh_venue
import large_state
import market_data
import order_path

MEASURES = {
    "rates": order_path.rates,
    "round-trips": order_path.round_trips,
    "sessions": order_path.sessions,
    "subscribers": market_data.subscribers,
    "pauses": order_path.pauses,
    "book": large_state.book,
    "restore": large_state.restore,
    "replay": large_state.replay,
    "idle": order_path.idle,
    "fresh": fresh_venue.fresh,
}
PAGE = Path(__file__).parents[1] / "docs" / "performance.md"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("measures", nargs="*", help=f"of {', '.join(MEASURES)}; by default all")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--scale", type=float, default=1, help="of every count and duration")
    parser.add_argument("--scratch", type=Path, default=Path(), help="the disk to measure")
    parser.add_argument("--write", action="store_true", help="put each table into the page")
    options = parser.parse_args()
    if unknown := set(options.measures) - set(MEASURES):
        parser.error(f"there is no measure {unknown.pop()}")
    if options.rounds < 1 or options.scale <= 0:
        parser.error("--rounds and --scale must be above 0")
    if options.write and options.scale != 1:
        parser.error("the page describes the loads at --scale 1")

    def scaled(count):
        return max(2 * round(count * options.scale / 2), 2)

    for name in options.measures or MEASURES:
        started = time.monotonic()
        with closing(MEASURES[name](options.scratch, scaled)) as measure:
            text = table(list(islice(measure, options.rounds)))
        print(f"## `{name}`\n\n{text}", flush=True)
        print(f"{name} took {time.monotonic() - started:.0f} s\n", file=sys.stderr)
        if options.write:
            PAGE.write_text(with_table(PAGE.read_text(), name, text))


def table(rounds):
    lines = ["| Figure | Median (lowest to highest) |", "|---|---|"]
    for figure in rounds[0]:
        each = sorted(one[figure] for one in rounds)
        low, middle, high = map(rounded, (each[0], median(each), each[-1]))
        spread = f" ({low} to {high})" if low != high else ""
        lines.append(f"| {figure[0].upper()}{figure[1:]} | {middle}{spread} |")
    return "\n".join(lines) + "\n"


def with_table(page, name, text):
    """In the place of the first table under the measure's heading."""
    heading = page.index(f"## `{name}`")
    old = re.compile(r"(^\|.*\n)+", re.MULTILINE).search(page, heading)
    return page[: old.start()] + text + page[old.end() :]


def rounded(value):
    """To three significant digits."""
    short = float(f"{value:.3g}")
    return f"{short:,.0f}" if abs(short) >= 100 else f"{short:g}"


if __name__ == "__main__":
    main()
