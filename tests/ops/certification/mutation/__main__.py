"""Tries every wrong member on every case. The status is 0 if each of them failed as it should."""

import argparse
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing
from functools import partial
from pathlib import Path

from simvenue.ops.certification import own
from simvenue.ops.certification.cases import CASES, choose
from tests.ops.certification.mutation.proof import prove
from tests.ops.certification.mutation.sittings import Sittings
from tests.rig import independent_cases_venue
from tests.rig.venue import Venue

_LAUNCHER = (sys.executable, "-P", independent_cases_venue.__file__)


def _prove_all(given, pairs):
    tried = wrong = 0
    with (
        tempfile.TemporaryDirectory() as folder,
        closing(Venue(Path(folder), None, own.CONFIG, launcher=_LAUNCHER)) as venue,
    ):
        sittings = Sittings(venue.start(), given.seed)
        for case_id, protocol in pairs:
            outcomes = list(prove(sittings, case_id, protocol, given.member))
            complaints = [f"\n    {name}: {text[:400]}" for name, text in outcomes if text]
            tried, wrong = tried + len(outcomes), wrong + len(complaints)
            caught = f"{len(outcomes) - len(complaints)} of {len(outcomes)}"
            print(f"{case_id} {protocol}: caught {caught}{''.join(complaints)}", flush=True)
    return tried, wrong


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", help="ids or cycles (default: all)")
    parser.add_argument("--member", default="", help="only wrong members with this in their name")
    parser.add_argument("--protocol", choices=own.SESSIONS, help="only in this one")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--jobs", type=int, default=4, help="venues at once")
    given = parser.parse_args()
    protocols = [given.protocol] if given.protocol else own.SESSIONS
    cases = (CASES[each] for each in choose(given.cases, None))
    pairs = [(c.id, each) for c in cases for each in c.protocols if each in protocols]
    shares = [pairs[first :: given.jobs] for first in range(min(given.jobs, len(pairs)))]
    with ProcessPoolExecutor(len(shares)) as pool:
        tried, wrong = map(sum, zip(*pool.map(partial(_prove_all, given), shares), strict=True))
    print(f"{len(pairs)} cases, counted once in each protocol, caught {tried - wrong} of {tried}.")
    return wrong > 0


if __name__ == "__main__":
    sys.exit(main())
