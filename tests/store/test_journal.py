import os
import subprocess
import sys
import threading

import pytest

from simvenue.codecs.events.session import Garbled
from simvenue.codecs.records import Record, Snapshot
from simvenue.store.changes import Entry
from simvenue.store.errors import DamagedError
from simvenue.store.format import PIECE_BYTES
from simvenue.store.group_commit import FencedError
from simvenue.store.journal import Journal
from simvenue.store.writer import Writer
from tests.rig.waiting import wait_for


def entry(actor, text="x", to=(), snapshot=None):
    record = Record(actor, 1, 1, 0, {}, [Garbled("own"), Garbled(text)], {r: [1] for r in to}, 0)
    return Entry.of(record, snapshot and Snapshot(1, 1, {}, snapshot))


@pytest.fixture
def journal(tmp_path):
    with Journal(tmp_path / "journal") as journal:
        yield journal


def writer_of(journal, release=lambda held: None, committed=lambda seconds: None):
    return Writer(journal, release=release, committed=committed, failed=pytest.fail)


def test_streams_and_inboxes(journal):
    assert journal.head() == 0
    journal.append(
        1, [entry("a", "1", "c"), entry("ab", "2", "c"), entry("a"), entry("a", "4", "cd")]
    )
    assert journal.head() == 4
    assert [position for position, _ in journal.stream("a", after=1)] == [3, 4]
    inbox = journal.inbox("c", {"a": 0, "ab": 0})
    assert [(each.sender, each.events) for each in inbox] == [
        ("a", (Garbled("1"),)),
        ("ab", (Garbled("2"),)),
        ("a", (Garbled("4"),)),
    ]
    assert [each.position for each in journal.inbox("c", {"a": 1})] == [4]


def test_a_stream_longer_than_one_read(journal):
    journal.append(1, [entry("a")] * 1000)
    assert [position for position, _ in journal.stream("a")] == list(range(1, 1001))


def test_the_two_newest_snapshots_are_kept(journal):
    for position in (1, 2, 3):
        journal.append(position, [entry("a", snapshot=b"%d" % position)])
    assert [(at, each.state) for at, each in journal.snapshots("a")] == [(3, b"3"), (2, b"2")]


def test_a_position_is_never_overwritten(journal):
    journal.append(1, [entry("a", "first")])
    with pytest.raises(DamagedError):
        journal.append(1, [entry("b"), entry("b")])
    assert (journal.head(), journal.record(1).events[1].text) == (1, "first")


READER = """
import pathlib, sys
from simvenue.store.journal import Journal
journal = Journal(pathlib.Path(sys.argv[1]), readonly=True)
print(journal.head(), flush=True)
input()
print(len(list(journal.records())))
"""


def test_the_map_grows_under_a_reader_in_another_process(journal):
    command = [sys.executable, "-c", READER, journal.path]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as reader:
        assert reader.stdout.readline() == b"0\n"
        journal.append(1, [entry("a", "x" * 2**20)] * 40)
        assert reader.communicate(b"\n")[0] == b"40\n"


def test_all_that_waits_shares_one_commit_and_is_released_only_after_it(journal):
    heads, commits, go_on = [], [], threading.Event()

    def release(held):
        heads.append((held, journal.head()))
        go_on.wait()

    writer = writer_of(journal, release, commits.append)
    assert writer.submit("a", 1, entry("a"), ["first"]) == 1
    wait_for(lambda: heads)
    assert [writer.submit("a", 1, entry("a"), [n]) for n in range(3)] == [2, 3, 4]
    go_on.set()
    writer.close()
    assert heads == [(["first"], 1), ([0, 1, 2], 4)]
    assert len(commits) == 2


def test_an_old_epoch_is_refused_and_what_it_had_submitted_is_kept(journal):
    writer = writer_of(journal)
    writer.submit("a", 1, entry("a"), [])
    writer.fence("a", 1)
    with pytest.raises(FencedError):
        writer.submit("a", 1, entry("a"), [])
    writer.submit("a", 2, entry("a"), [])
    writer.submit("b", 1, entry("b"), [])
    writer.flush()
    assert journal.head() == 3
    writer.close()


@pytest.mark.parametrize("lost_bytes", [4096, 100_000])
def test_a_file_cut_short_is_refused_and_does_not_crash_the_process(tmp_path, lost_bytes):
    with Journal(tmp_path / "journal") as journal:
        journal.append(1, [entry("a", "x" * 1000)] * 200)
        size = journal.size_bytes()
    os.truncate(tmp_path / "journal" / "data.mdb", size - lost_bytes)
    with pytest.raises(DamagedError, match="cut short"):
        Journal(tmp_path / "journal")


@pytest.mark.parametrize("size", [*range(PIECE_BYTES - 14, PIECE_BYTES - 8), 3 * PIECE_BYTES])
def test_a_value_in_pieces_comes_back_whole_and_leaves_none_behind(journal, size):
    used = []
    for position in range(1, 9):
        journal.append(position, [entry("a", snapshot=bytes([position]) * size)])
        used.append(journal.used_bytes())
    assert [each.state for _, each in journal.snapshots("a")] == [b"\x08" * size, b"\x07" * size]
    assert used[-1] == used[1]
