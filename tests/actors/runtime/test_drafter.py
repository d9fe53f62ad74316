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


def test_it_gives_way_until_the_last_restore_has_ended(journal, writer, monkeypatch):
    monkeypatch.setattr("simvenue.actors.runtime.drafter._LONGEST_REST_S", 60)
    restoring, seen = True, []

    def parts():
        for _ in range(3):
            seen.append(restoring)
            yield bytes(PIECE_BYTES)

    monkeypatch.setattr("simvenue.actors.runtime.drafter._SLICE_S", 0)
    with closing(Drafter(journal, writer)) as drafter, closing(writer):
        with drafter.giving_way():
            with drafter.giving_way():
                drafter.add("a", writer.submit("a", 1, entry("a"), []), Draft(1, 1, {}, parts()))
                wait_for(lambda: seen)
            for _ in range(20):  # each commit lets the drafter's thread run
                writer.submit("b", 1, entry("b"), [])
                writer.flush()
            restoring = False
        assert wait_for(lambda: states(journal, "a")) == [bytes(3 * PIECE_BYTES)]
    assert seen == [True, False, False]


def test_a_restore_that_never_ends_stops_no_snapshot(journal, writer, monkeypatch):
    monkeypatch.setattr("simvenue.actors.runtime.drafter._LONGEST_REST_S", 0.01)
    with closing(Drafter(journal, writer)) as drafter, closing(writer), drafter.giving_way():
        draft = Draft(1, 1, {}, iter([bytes(PIECE_BYTES)] * 3))
        drafter.add("a", writer.submit("a", 1, entry("a"), []), draft)
        assert wait_for(lambda: states(journal, "a")) == [bytes(3 * PIECE_BYTES)]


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
