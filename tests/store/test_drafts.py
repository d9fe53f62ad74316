"""Snapshots that are stored a little at a time."""

import random
from itertools import count, islice

import pytest

from simvenue.codecs.records import Base, Draft, Snapshot
from simvenue.store import format, pruning
from simvenue.store.drafts import Drafts
from simvenue.store.format import PIECE_BYTES
from simvenue.store.journal import Journal
from tests.store.stored import entry, loose

LARGE = random.Random(1).randbytes(136 * PIECE_BYTES)  # more than one commit takes


@pytest.fixture
def journal(tmp_path):
    with Journal(tmp_path / "journal", sync=False) as journal:
        journal.append(1, [entry("a")] * 5)
        yield journal


def drafts_of(journal, position, state):
    drafts = Drafts(journal, lambda: None)
    parts = (state[start : start + 100_000] for start in range(0, len(state), 100_000))
    drafts.add("a", position, Draft(3, position, {"b": 1}, parts))
    return drafts


def commits(journal, position, state):
    work = drafts_of(journal, position, state).work()
    return (upkeep for upkeep in work if upkeep.puts or upkeep.deletes)


def carry_out(journal, upkeeps):
    """Gives how many there were."""
    return len([journal.keep_up(upkeep) for upkeep in upkeeps])


def store(journal, position, state):
    carry_out(journal, commits(journal, position, state))


def seen(journal):
    return [(position, snapshot.state) for position, snapshot in journal.snapshots("a")]


def stored(journal):
    return list(journal.positions(format.snapshot_prefix("a"), 0))


def prune(journal, position):
    base = Base(position, 0, Snapshot(1, position, {}, b"base"), {}, False)
    journal.keep_up(pruning.advance(journal, position, 0, {"a": base}))


@pytest.mark.parametrize("size", [0, *range(PIECE_BYTES - 18, PIECE_BYTES - 13), len(LARGE)])
def test_a_draft_comes_back_as_a_snapshot(journal, size):
    store(journal, 2, LARGE[:size])
    assert list(journal.snapshots("a")) == [(2, Snapshot(3, 2, {"b": 1}, LARGE[:size]))]


def test_the_two_newest_are_kept_and_no_piece_of_another(journal):
    for position in (1, 2, 3):
        store(journal, position, LARGE[position:])
    assert seen(journal) == [(3, LARGE[3:]), (2, LARGE[2:])]
    assert loose(journal) == set()


def test_a_stop_after_any_commit_shows_whole_snapshots_and_the_next_one_tidies_up(tmp_path):
    before, after = [(2, b"2"), (1, LARGE)], [(3, LARGE), (2, b"2")]
    outcomes = []
    for stop in count(1):
        with Journal(tmp_path / str(stop), sync=False) as journal:
            journal.append(1, [entry("a", snapshot=LARGE)])
            journal.append(2, [entry("a", snapshot=b"2"), entry("a"), entry("a")])
            if carry_out(journal, islice(commits(journal, 3, LARGE), stop)) < stop:
                break
            assert seen(journal) in (before, after)
            outcomes.append((seen(journal) == after, loose(journal)))
            store(journal, 4, b"4")
            assert (seen(journal)[0], loose(journal)) == ((4, b"4"), set())
    assert outcomes == [(False, {3}), (False, {3}), (True, {1}), (True, {1}), (True, set())]


def test_one_stop_after_another_does_not_pile_pieces_up(journal):
    for position in (1, 2, 3):
        for upkeep in commits(journal, position, LARGE):
            journal.keep_up(upkeep)
            if upkeep.puts:
                break
        assert loose(journal) == {position}


def test_a_later_draft_takes_the_place_of_one_that_waits(journal):
    drafts = drafts_of(journal, 1, b"1")
    drafts.add("a", 2, Draft(1, 2, {}, iter([b"2"])))
    carry_out(journal, drafts.work())
    assert seen(journal) == [(2, b"2")]


def test_nothing_is_stored_before_its_record(journal):
    drafts = Drafts(journal, flush=lambda: journal.append(6, [entry("a")]))
    drafts.add("a", 6, Draft(1, 6, {}, iter([LARGE])))
    assert {journal.head() for upkeep in drafts.work() if upkeep.puts} == {6}


def test_a_draft_that_two_snapshots_have_overtaken_displaces_neither(journal):
    for position in (6, 7):
        journal.append(position, [entry("a", snapshot=b"%d" % position)])
    store(journal, 5, LARGE)
    assert (seen(journal), loose(journal)) == ([(7, b"7"), (6, b"6")], set())


def test_a_draft_that_the_horizon_has_overtaken_is_dropped(journal):
    work = commits(journal, 2, LARGE)
    carry_out(journal, islice(work, 1))
    prune(journal, 3)
    carry_out(journal, work)
    assert (seen(journal), stored(journal), loose(journal)) == ([(3, b"base")], [], set())


def test_one_that_lands_behind_the_horizon_is_unseen_and_goes_at_the_next_pruning(journal):
    last = next(commits(journal, 2, b"late"))
    prune(journal, 3)
    journal.keep_up(last)
    assert (stored(journal), seen(journal)) == ([2], [(3, b"base")])
    prune(journal, 4)
    assert stored(journal) == []
