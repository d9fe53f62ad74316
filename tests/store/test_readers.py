"""Readers in other processes that die, get stuck or fill LMDB's table."""

import os
import subprocess
import sys
from contextlib import closing, contextmanager
from pathlib import Path

import lmdb
import lmdb.verify
import pytest

from simvenue.store import readers
from simvenue.store.errors import DamagedError, WriteError
from simvenue.store.journal import Journal
from simvenue.store.writer import Writer
from tests.rig.member import BUY
from tests.rig.venue import SIMVENUE, one_line_error
from tests.rig.waiting import wait_for
from tests.store.stored import entry

READER = """
import sys, lmdb
env, held = lmdb.open(sys.argv[1], readonly=True), []
try:
    while len(held) < int(sys.argv[2]):
        held.append(env.begin())
except lmdb.ReadersFullError:
    pass
print(flush=True)
input()
"""
EVERY_SLOT = 10**6


@contextmanager
def reading(journal, slots=1):
    """The process is killed afterwards, in the middle of its read."""
    command = [sys.executable, "-c", READER, journal, str(slots)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as reader:
        try:
            assert reader.stdout.readline()
            yield reader
        finally:
            reader.kill()


def open_reads(env, process):
    rows = (line.split() for line in env.readers().splitlines())
    return [row for row in rows if row[0] == str(process.pid) and row[2] != "-"]


def grow(journal, commits):
    for _ in range(commits):
        journal.append(journal.head() + 1, [entry("a")])


@pytest.fixture(scope="module")
def venue(venues):
    with venues() as start:
        yield start()


@pytest.fixture
def journal(tmp_path):
    with Journal(tmp_path / "journal", sync=False, max_bytes=2**20) as journal:
        yield journal


def test_an_idle_venue_frees_a_dead_reader(venue):
    with lmdb.open(str(venue.data / "journal"), readonly=True) as env:
        with reading(venue.data / "journal") as reader:
            assert open_reads(env, reader)
        wait_for(lambda: not open_reads(env, reader))


def test_a_stalled_writer_frees_a_dead_reader(journal):
    journal.append(1, [entry("a", "x" * 2**20)])
    with closing(Writer(journal, release=print, committed=print, failed=pytest.fail)) as writer:
        writer.submit("a", 1, entry("a"), [])
        wait_for(lambda: writer.blocked)
        with reading(journal.path) as reader:
            assert open_reads(journal._env._env, reader)
        wait_for(lambda: not open_reads(journal._env._env, reader))


def test_a_stuck_reader_is_named_and_cannot_take_the_file_past_its_limit(
    journal, monkeypatch, caplog
):
    monkeypatch.setattr(readers, "_STUCK_S", 0)
    with reading(journal.path) as reader:
        with pytest.raises(WriteError, match=f"limit of 1 MB .* process {reader.pid} stays"):
            grow(journal, 1000)
        journal.watch_readers()
        assert f"process {reader.pid} has been in one read" in caplog.text
    grow(journal, 1000)
    assert journal.size_bytes() < 1.1 * 2**20


def test_log_holds_no_read_while_its_output_waits(venue):
    firm = venue.member("FIRM3")
    for _ in range(200):
        firm.rest(BUY, 1, 99)
    command = [SIMVENUE, "log", "--data", venue.data]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as log:
        try:
            assert log.stdout.readline()
            wait_for(lambda: Path(f"/proc/{log.pid}/stat").read_text().split()[2] == "S")
            with lmdb.open(str(venue.data / "journal"), readonly=True) as env:
                assert (log.poll(), open_reads(env, log)) == (None, [])
        finally:
            log.kill()


def test_a_full_table_is_no_damage_and_the_writer_reads_on(journal):
    journal.append(1, [entry("a", "kept")])
    journal._env.unmap_pages()  # which gives up its own slot
    with reading(journal.path, EVERY_SLOT):
        grow(journal, 1)
        assert [record.events[1].text for _, record in journal.records()] == ["kept", "x"]
        said = one_line_error("log", "--data", journal.path.parent)
    assert ("as many readers as it can take" in said, "damaged" in said) == (True, False)


def test_a_bad_page_is_found_although_the_venue_commits_meanwhile(journal, monkeypatch):
    journal.append(1, [entry("a", "needle" * 1000)])
    assert journal.check_pages() > 2
    with (journal.path / "data.mdb").open("r+b") as file:
        file.seek(file.read().index(b"needle") // 4096 * 4096)
        file.write(b"\xff" * 4)  # the page's own number

    def verify_after_a_commit(path, verify=lmdb.verify.verify):
        journal._env.commit([(os.urandom(8), b"")], [])
        return verify(path)

    monkeypatch.setattr(lmdb.verify, "verify", verify_after_a_commit)
    with pytest.raises(DamagedError, match="overflow page"):
        journal.check_pages()
