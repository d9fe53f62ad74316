"""The zeros that small commits write over."""

import resource

import pytest

from simvenue.store.changes import Upkeep
from simvenue.store.journal import Journal
from tests.store.stored import entry

MB = 2**20


def margin_bytes(journal):
    return journal.size_bytes() - journal.check_pages() * 4096


def fill(journal):
    """A megabyte at once, and then small commits."""
    journal.keep_up(Upkeep([(b"x", bytes(MB))]))
    for position in range(1, 20):
        journal.append(position, [entry("a")], limited=False)


def test_a_reader_takes_a_journal_with_a_margin_and_closing_gives_the_room_back(tmp_path):
    with Journal(tmp_path / "journal") as journal:
        fill(journal)
        assert MB // 16 < margin_bytes(journal) < MB // 4
        (tmp_path / "killed").mkdir()
        (tmp_path / "killed/data.mdb").write_bytes((journal.path / "data.mdb").read_bytes())
    with Journal(tmp_path / "journal", readonly=True) as journal:
        assert (margin_bytes(journal), journal.head()) == (0, 19)
    with Journal(tmp_path / "killed") as journal:
        journal.append(20, [entry("a")])
        assert len(list(journal.stream("a"))) == 20


@pytest.mark.parametrize("options", [{"sync": False}, {"max_bytes": MB + MB // 8}], ids=str)
def test_there_is_none_without_the_sync_or_past_the_limit(tmp_path, options):
    with Journal(tmp_path / "journal", **options) as journal:
        fill(journal)
        assert margin_bytes(journal) == 0


def test_a_margin_that_finds_no_room_fails_no_commit(tmp_path):
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    with Journal(tmp_path / "journal") as journal:
        try:
            resource.setrlimit(resource.RLIMIT_FSIZE, (MB + 100_000, before[1]))
            fill(journal)
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, before)
        assert (margin_bytes(journal), journal.head()) == (0, 19)
