"""When the writer commits, and when it lets an entry linger."""

import threading
from contextlib import closing

import pytest

from simvenue.store import writer as writing
from simvenue.store.changes import Upkeep
from simvenue.store.errors import DamagedError
from simvenue.store.group_commit import FencedError
from simvenue.store.journal import Journal
from simvenue.store.writer import Writer
from tests.rig.waiting import wait_for
from tests.store.stored import entry


@pytest.fixture
def journal(tmp_path):
    with Journal(tmp_path / "journal", sync=False) as journal:
        yield journal


@pytest.fixture
def lingers_for_ever(monkeypatch):
    monkeypatch.setattr(writing, "_LINGER_S", 3600)


def writer_of(journal, release=lambda held: None, committed=lambda seconds: None):
    return Writer(journal, release=release, committed=committed, failed=pytest.fail)


def wait_until_waiting(writer):
    """Until its thread has dealt with every notification."""
    wait_for(lambda: writer._work._waiters)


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


def test_what_nobody_awaits_shares_the_commit_of_what_follows(journal, lingers_for_ever):
    released, commits = [], []
    with closing(writer_of(journal, released.append, commits.append)) as writer:
        for held in ("session", "unit"):
            writer.submit(held, 1, entry(held), [held], awaited=False)
            wait_until_waiting(writer)
        assert (journal.head(), released) == (0, [])
        writer.submit("session", 1, entry("session"), ["report"])
        wait_for(lambda: released)
        assert (journal.head(), released, len(commits)) == (3, [["session", "unit", "report"]], 1)
        writer.submit("file", 1, entry("file"), [], awaited=False)
        wait_until_waiting(writer)
        assert journal.head() == 3


@pytest.mark.parametrize("record", [entry("a"), None], ids=["an entry", "only what is held"])
def test_what_nobody_awaits_wakes_an_idle_writer_and_is_committed_alone(journal, record):
    released = []
    with closing(writer_of(journal, released.extend)) as writer:
        for held in ("first", "second"):
            wait_for(lambda: writer._asleep)
            position = writer.submit("a", 1, record, [held], awaited=False)
            wait_for(lambda held=held: held in released)
            assert journal.head() == position


@pytest.mark.parametrize("hasten", [Writer.flush, Writer.close])
def test_a_reader_and_a_stop_do_not_wait_out_the_lingering(journal, lingers_for_ever, hasten):
    with closing(writer_of(journal)) as writer:
        writer.submit("a", 1, entry("a"), [], awaited=False)
        wait_until_waiting(writer)
        threading.Thread(target=hasten, args=[writer], daemon=True).start()
        wait_for(lambda: journal.head() == 1)


def test_an_upkeep_that_fails_is_its_caller_s_trouble_alone(journal):
    with closing(writer_of(journal)) as writer:
        twice = Upkeep([(b"x", b"")] * 2, by_piece=True)
        with pytest.raises(DamagedError):
            writer.keep_up(twice)
        writer.submit("a", 1, entry("a"), [])
        writer.flush()
        assert (journal.head(), journal.has(b"x")) == (1, False)


def test_a_stalled_writer_takes_the_upkeeps_of_several_threads_and_releases_nothing(tmp_path):
    released, keys = [], [b"x", b"y", b"z"]
    with Journal(tmp_path / "journal", sync=False, max_bytes=1) as journal:
        with closing(writer_of(journal, released.extend)) as writer:
            writer.submit("a", 1, entry("a"), ["held"], awaited=False)
            wait_for(lambda: writer.stalled)
            for key in keys:
                upkeep = Upkeep([(key, b"")])
                threading.Thread(target=writer.keep_up, args=[upkeep], daemon=True).start()
            wait_for(lambda: all(map(journal.has, keys)))
        assert (journal.head(), released) == (0, [])
        for refused in (writer.flush, lambda: writer.keep_up(Upkeep())):
            with pytest.raises(FencedError):
                refused()
