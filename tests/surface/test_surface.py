"""All that a release offered is still there."""

from simvenue.ops.testing import Venue
from tests.surface.facts import present, recorded


def test_nothing_that_is_recorded_has_gone():
    with Venue() as venue:
        found = present(venue)
    gone = {
        kind: sorted(set(recorded(kind).read_text().splitlines()) - facts)
        for kind, facts in found.items()
    }
    assert gone == {kind: [] for kind in found}
