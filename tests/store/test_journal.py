import os
import subprocess
import sys

import pytest

from simvenue.codecs.events.session import Garbled
from simvenue.store.errors import DamagedError
from simvenue.store.format import PIECE_BYTES
from simvenue.store.journal import Journal
from tests.store.stored import entry


@pytest.fixture
def journal(tmp_path):
    with Journal(tmp_path / "journal") as journal:
        yield journal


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
