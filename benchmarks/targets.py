"""Measures the figures of docs/performance.md. Linux only.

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
    parser.add_argument("--markdown", action="store_true", help="print the page's tables")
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
            figures = summary(list(islice(measure, options.rounds)))
        print(name, table(figures) if options.markdown else columns(figures), sep="\n", flush=True)
        print(f"{name} took {time.monotonic() - started:.0f} s", file=sys.stderr)
        if options.write:
            PAGE.write_text(with_table(PAGE.read_text(), name, table(figures)))


def summary(rounds):
    """Each figure's median, with its lowest and its highest."""
    figures = {}
    for figure in rounds[0]:
        each = sorted(one[figure] for one in rounds)
        low, middle, high = map(rounded, (each[0], median(each), each[-1]))
        figures[figure] = middle if low == high else f"{middle} ({low} to {high})"
    return figures


def columns(figures):
    return "\n".join(f"  {figure:54}  {value}" for figure, value in figures.items())


def table(figures):
    rows = (f"| {name[0].upper()}{name[1:]} | {value} |\n" for name, value in figures.items())
    return "| Figure | Median (lowest to highest) |\n|---|---|\n" + "".join(rows)


def with_table(page, name, text):
    """In the place of the table under the measure's heading, if there is one."""
    before = rf"(^## `{name}`\n(?:[^#|\n].*\n|\n)*)"
    return re.sub(before + r"(?:\|.*\n)+", lambda found: found[1] + text, page, flags=re.MULTILINE)


def rounded(value):
    """To three significant digits."""
    short = float(f"{value:.3g}")
    return f"{short:,.0f}" if abs(short) >= 100 else f"{short:g}"


if __name__ == "__main__":
    main()
