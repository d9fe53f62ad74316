"""The thread that stores snapshots, beside a real writer."""

import threading
from contextlib import closing

import pytest

from simvenue.actors.runtime.drafter import Drafter
from simvenue.codecs.records import Draft
from simvenue.store.errors import WriteError
from simvenue.store.format import PIECE_BYTES
from simvenue.store.journal import Journal
from simvenue.store.writer import Writer
from tests.rig.waiting import wait_for
from tests.store.stored import entry, loose


@pytest.fixture
def journal(tmp_path):
    with Journal(tmp_path / "journal", sync=False) as journal:
        yield journal


@pytest.fixture
def writer(journal):
    return Writer(journal, release=list, committed=float, failed=pytest.fail)


@pytest.fixture
def add(journal, writer):
    def add(actor, parts):
        position = writer.submit(actor, 1, entry(actor), [], awaited=False)
        drafter.add(actor, position, Draft(1, 1, {}, iter(parts)))

    with closing(Drafter(journal, writer)) as drafter, closing(writer):
        yield add


def states(journal, actor):
    return [snapshot.state for _, snapshot in journal.snapshots(actor)]


def test_snapshots_that_fail_are_logged_and_hold_up_no_other(journal, add, caplog):
    begun, go_on = threading.Event(), threading.Event()

    def failing():
        yield b"a part"
        raise ValueError("hunter2")

    def slow():
        begun.set()
        go_on.wait()
        yield b"slow"

    add("a", slow())
    wait_for(begun.is_set)
    add("b", failing())
    add("c", failing())
    add("d", [b"whole"])
    go_on.set()
    assert wait_for(lambda: states(journal, "d")) == [b"whole"]
    assert (states(journal, "a"), states(journal, "b")) == ([b"slow"], [])
    assert caplog.messages == ["a snapshot was not stored: ValueError"] * 2


def test_a_snapshot_that_finds_the_disk_full_gives_its_room_back(journal, add, caplog, monkeypatch):
    keep_up, left = journal.keep_up, []

    def until_full(upkeep):
        if upkeep.puts and loose(journal):
            left.append(loose(journal))
            raise WriteError("the disk is full")
        keep_up(upkeep)

    monkeypatch.setattr(journal, "keep_up", until_full)
    add("a", [bytes(40 * PIECE_BYTES)])
    wait_for(lambda: left and not loose(journal))
    assert (left, states(journal, "a")) == ([{1}], [])
    assert caplog.messages == ["a snapshot was not stored: the disk is full"]


def test_a_stop_does_not_wait_for_the_end_of_a_snapshot(journal, writer, caplog):
    begun = threading.Event()

    def endless():
        while True:
            begun.set()
            yield bytes(PIECE_BYTES // 2)

    drafter = Drafter(journal, writer)
    drafter.add("a", writer.submit("a", 1, entry("a"), []), Draft(1, 1, {}, endless()))
    wait_for(begun.is_set)
    writer.close()
    drafter.close()
    assert (journal.head(), states(journal, "a"), caplog.messages) == (1, [], [])
