"""Orders read by precedent, and reports written in runs, come out as they do the long way."""

import dataclasses
from collections import Counter

import pytest

from simvenue.actors.core import Core
from simvenue.actors.session import runs
from simvenue.actors.session.fix import precedents as fix
from simvenue.actors.session.mmtp import precedents as mmtp
from simvenue.codecs.events.unit import Traded
from tests.actors.session.mutated_orders import trade
from tests.rig.cores import Cores
from tests.rig.desk import DEFAULT_VENUE

CASES = {
    "CCG": (("FIRM1", "FIRM2"), {}),
    "FIX 4.2": (("CLIENT1", "CLIENT2"), {"begin_string": "FIX.4.2"}),
    "FIX 4.4": (("CLIENT1", "CLIENT2"), {"begin_string": "FIX.4.4"}),
    "FIX 5.0": (("CLIENT1", "CLIENT2"), {"begin_string": "FIXT.1.1"}),
    "MMTP": (("SLE01", "SLE02"), {}),
    "UTP Direct": (("UTP01", "UTP02"), {}),
    "MEFF FIX": (("M3.T123351", "M3.T124351"), {}),
    "MEFF binary": (("M3.T123351.binary", "M3.T124351.binary"), {}),
}
BURSTS = 80


def traded(sessions, options, seed=1, bursts=BURSTS):
    """The second session has a throttle that its member runs into."""
    specs = zip(sessions, (0, 40), strict=True)
    changed = {
        n: dataclasses.replace(DEFAULT_VENUE.sessions[n], max_rate=rate) for n, rate in specs
    }
    venue = dataclasses.replace(DEFAULT_VENUE, sessions=DEFAULT_VENUE.sessions | changed)
    cores = Cores(venue, *sessions)
    trade(cores, sessions, seed, bursts, **options)
    return cores


@pytest.mark.parametrize("case", CASES)
def test_the_records_and_the_bytes_are_the_same(case, monkeypatch):
    ways = Counter()
    for owner, name in ((fix.Precedents, "follows"), (mmtp.Precedents, "passes_on")):
        sound = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *a, f=sound: ways.update([did := f(*a)]) or did)
    short = traded(*CASES[case])
    monkeypatch.setattr(fix.Precedents, "note", lambda *_: None)
    monkeypatch.setattr(mmtp.Precedents, "note", lambda *_: None)
    monkeypatch.setattr(runs, "deliver", lambda session, given, _: Core.on_events(session, given))
    followed, long = ways[True], traded(*CASES[case])

    for ours, theirs in zip(short.records + short.writes, long.records + long.writes, strict=True):
        assert ours == theirs
    assert sum(type(each) is Traded for record in short.records for each in record.events) > 50
    assert ways[True] == followed
    assert followed > 50 or case in ("UTP Direct", "MEFF binary")
