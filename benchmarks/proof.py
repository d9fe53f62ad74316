"""Proves that the drill catches each planted bug, and blames no correct client.

docs/drill-proof.md has the method. The exit status is 0 if every row passes.
"""

import argparse
import sys
import tempfile
import tomllib
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import NamedTuple

sys.path.append(str(Path(__file__).resolve().parents[1]))

from tests.drilled.clients import CORRECT, PLANTED
from tests.drilled.drilling import drill
from tests.drilled.planted import table

DEFAULT_RUNS = 5
LONGEST_S = 180
RUNS = {"member": 200, "quickfix": 200}
FEWER_RUNS = 40  # of each other correct client


class Row(NamedTuple):
    name: str
    failure: str  # empty if it passed
    seconds: float
    detail: str

    def __str__(self):
        return f"{self.name:35}{self.failure or 'ok':14}{self.seconds:4.0f} s  {self.detail}"


def catch(name, options):
    """One drill with default settings, and then the scenario that it saved."""
    bug, client = PLANTED[name]
    drilled = drill(client, options.out / name, seed=options.seed)
    detail = describe(bug, drilled)
    caught = [run for run in drilled.runs if rules_of(run) & set(bug.rules)]
    if drilled.status != 1 or not caught:
        return Row(name, "MISSED", drilled.seconds, detail)
    scenario = Path(caught[0]["scenario"])
    again = drill(client, options.out / f"{name}-again", scenario=scenario)
    failure = "TOO SLOW" if drilled.seconds > LONGEST_S else ""
    if not rules_of(caught[0]) & set(bug.rules) & set(again.rules):
        failure = "NOT REPEATED"
    steps = len(tomllib.loads(scenario.read_text())["steps"])
    detail = f"{len(caught)} of {len(drilled.runs)} runs, {steps} steps: {detail}"
    return Row(name, failure, drilled.seconds, detail)


def rules_of(run):
    return {finding["rule"] for finding in run["findings"]}


def catch_quickly(name, options):
    """One run at a time until the bug is found, with no shrinking and no repeat."""
    bug, client = PLANTED[name]
    seconds, details = 0, {}
    for seed in range(options.seed, options.seed + DEFAULT_RUNS):
        out = options.out / f"{name}-{seed}"
        drilled = drill(client, out, seed=seed, runs=1, shrink=0, patience=10)
        seconds += drilled.seconds
        detail = details[seed] = describe(bug, drilled)
        if set(bug.rules) & set(drilled.rules):
            return Row(name, "", seconds, f"seed {seed}: {detail}")
    return Row(name, "MISSED", seconds, "; ".join(f"{k}: {v}" for k, v in details.items() if v))


def describe(bug, drilled):
    """The rules that it broke. Those that are not listed for the bug are in brackets."""
    rules = sorted(drilled.rules, key=lambda rule: rule not in bug.rules)
    return " ".join(rule if rule in bug.rules else f"({rule})" for rule in rules) or drilled.trouble


def acquit(name, seed, options):
    drilled = drill(
        CORRECT[name](seed), options.out / f"{name}-{seed}", seed=seed, runs=1, shrink=0
    )
    failure = "BLAMED" if drilled.rules else "NOT JUDGED" if drilled.trouble else ""
    return Row(
        f"{name} {seed}", failure, drilled.seconds, " ".join(drilled.rules) or drilled.trouble
    )


def trials(part, options):
    if part in CORRECT:
        seeds = range(options.seed, options.seed + (options.runs or RUNS.get(part, FEWER_RUNS)))
        return [partial(acquit, part, seed) for seed in seeds]
    way = catch_quickly if options.quick else catch
    return [partial(way, name) for name in (PLANTED if part == "bugs" else [part])]


def parse():
    parts = ["bugs", *CORRECT]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(parts)}, or bugs by name")
    parser.add_argument("--jobs", type=int, default=6, help="drills at the same time")
    parser.add_argument("--runs", type=int, help="of each correct client, if not 200 or 40")
    parser.add_argument("--seed", type=int, default=1, help="the first")
    parser.add_argument("--quick", action="store_true", help=catch_quickly.__doc__)
    parser.add_argument("--out", type=Path, help="a new folder for the drills' results")
    parser.add_argument("--table", action="store_true", help="only print the table of bugs")
    options = parser.parse_args()
    if options.table:
        print(table(bug for bug, _ in PLANTED.values()), end="")
        parser.exit()
    if unknown := set(options.parts) - {*parts, *PLANTED}:
        parser.error(f"there is no part or bug {unknown.pop()}")
    if options.jobs < 1 or (options.runs is not None and options.runs < 1):
        parser.error("--jobs and --runs must be at least 1")
    options.parts = list(dict.fromkeys(options.parts)) or parts
    options.out = (options.out or Path(tempfile.mkdtemp(prefix="simvenue-proof-"))).resolve()
    return options


def main():
    options = parse()
    print(f"The drills' results are in {options.out}.", flush=True)
    work = [(part, trial) for part in options.parts for trial in trials(part, options)]
    groups = {}
    with ThreadPoolExecutor(options.jobs) as pool:
        for part, row in pool.map(lambda each: (each[0], each[1](options)), work):
            groups.setdefault(part if part in CORRECT else "bugs", []).append(row)
            print(row, flush=True)
    for name, rows in groups.items():
        passed, slowest = sum(not row.failure for row in rows), max(row.seconds for row in rows)
        print(f"{name}: {passed} of {len(rows)} passed, and the slowest took {slowest:.0f} s.")
    sys.exit(any(row.failure for rows in groups.values() for row in rows))


if __name__ == "__main__":
    main()
