"""The CPU of a fresh venue from the pytest fixture: the test's process's, and every child's.

As a script, it takes the Pythons of several installations, and measures them in turn.
"""

import argparse
import subprocess
import sys
from statistics import median

LATER_VENUES = 10

# The first exit handler runs last, when every child has been waited for and so is counted.
_SUITE = """
import atexit, resource, sys
import pytest

def cpu_s():
    used = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return sum(each.ru_utime + each.ru_stime for each in used)

began_s = cpu_s()
atexit.register(lambda: print(cpu_s() - began_s))
from simvenue.ops.testing import Venue

for _ in range(int(sys.argv[1])):
    with Venue() as venue:
        venue.clock()
"""


def suite_cpu_ms(python, venues):
    return 1000 * float(subprocess.check_output([python, "-P", "-c", _SUITE, str(venues)]))


def one_round(python, later):
    alone, many = suite_cpu_ms(python, 1), suite_cpu_ms(python, 1 + later)
    return {
        "CPU of a suite's first venue, ms": alone,
        "CPU of each later venue, ms": (many - alone) / later,
    }


def fresh(_scratch, scaled):
    while True:
        yield one_round(sys.executable, scaled(LATER_VENUES))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pythons", nargs="*", default=[sys.executable])
    parser.add_argument("--rounds", type=int, default=5)
    options = parser.parse_args()
    rounds = [
        [one_round(python, LATER_VENUES) for python in options.pythons]
        for _ in range(options.rounds)
    ]
    for python, results in zip(options.pythons, zip(*rounds, strict=True), strict=True):
        print(python)
        for figure in results[0]:
            print(f"  {figure:40}{median(each[figure] for each in results):8,.0f}")


if __name__ == "__main__":
    main()
