"""A venue that dies halfway through a snapshot, and the copies that are made of it."""

import shutil
from contextlib import closing

import pytest

from simvenue.ops.inspection.replay import verify
from simvenue.store.journal import Journal
from tests.rig import slow_drafter
from tests.rig.member import BUY, SELL, XT1
from tests.rig.venue import Venue, simvenue
from tests.rig.waiting import wait_for
from tests.store.pruned import opened
from tests.store.stored import loose

ORDERS = 400  # enough for a snapshot of several pieces
CONFIG = f"store.snapshot_every_events = {ORDERS}"


def rest_many(member, prefix):
    bodies = (member.order_body(BUY, 1, 99, id=f"{prefix}{n}") for n in range(ORDERS))
    member.socket.sendall(b"".join(member.encode("D", body) for body in bodies))
    return {member.expect("150=0")[11] for _ in range(ORDERS)}


def problems(journal):
    return [each for each in verify(journal) if each.problem]


@pytest.fixture(scope="module")
def killed(venues):
    with venues() as start:
        venue = start(CONFIG, script=slow_drafter.__file__)
        firm = venue.member(judge=None)
        venue.acknowledged = rest_many(firm, "a")
        with opened(venue) as journal:
            [venue.drafted] = wait_for(lambda: loose(journal))
        venue.acknowledged.add(firm.rest(SELL, 1, 101)[11])
        venue.book = venue.get(f"books/{XT1}")
        venue.sigkill()
        yield venue


def test_it_restores_whole_and_its_next_snapshot_clears_the_pieces(
    killed, tmp_path, exported_dictionary
):
    shutil.copytree(killed.data, tmp_path / "data")
    with closing(Venue(tmp_path, exported_dictionary, CONFIG).start()) as venue:
        assert venue.live_ids("FIRM1") == killed.acknowledged
        assert venue.get(f"books/{XT1}") == killed.book
        venue.member("FIRM3").rest(BUY, 1, 98)
        with opened(venue) as journal:
            position, _ = wait_for(lambda: next(journal.snapshots("unit-1"), None))
            assert position > killed.drafted
            assert killed.drafted not in loose(journal)
    with opened(venue) as journal:
        assert problems(journal) == []


def test_a_backup_is_sound_with_the_pieces_in_it(killed, tmp_path):
    simvenue("backup", "--data", killed.data, tmp_path / "data")
    with Journal(tmp_path / "data" / "journal", readonly=True) as journal:
        assert (loose(journal), list(journal.snapshots("unit-1"))) == ({killed.drafted}, [])
        assert problems(journal) == []


def test_a_fork_has_no_pieces_where_its_own_snapshots_may_come(killed, tmp_path):
    into = tmp_path / "data"
    simvenue("replay", "--data", killed.data, "--into", into, "--at", killed.drafted - 1)
    with Journal(into / "journal", readonly=True) as journal:
        assert (loose(journal), problems(journal)) == (set(), [])
