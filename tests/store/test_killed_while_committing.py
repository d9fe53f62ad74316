"""The writer is killed inside a commit, while another process has the journal open."""

import subprocess
import sys
from contextlib import closing

from simvenue.store.environment import Environment
from tests.store.test_readers import reading

WRITER = """
import itertools, sys, lmdb
env = lmdb.open(sys.argv[1])
for count in itertools.count():
    with env.begin(write=True) as transaction:
        transaction.put(b"count", b"%d" % count)
    if count == 3:
        print(flush=True)
"""
KILLS = 4


def opened(path):
    return closing(Environment(path, readonly=False, sync=True, max_bytes=None))


def count_in(environment):
    with environment.reading() as cursor:
        return cursor.get(b"count")


def test_the_next_writer_reads_the_commit_that_it_will_build_on(tmp_path):
    journal = tmp_path / "journal"
    with opened(journal):
        pass
    with reading(journal, slots=0):
        for _ in range(KILLS):
            command = [sys.executable, "-c", WRITER, journal]
            with subprocess.Popen(command, stdout=subprocess.PIPE) as writer:
                assert writer.stdout.readline()
                # The header is on its way to the disk for a good part of each commit.
                with (journal / "data.mdb").open("rb", buffering=0) as file:
                    before = file.read(8192)
                    while not file.seek(0) and file.read(8192) == before:
                        pass
                writer.kill()
            with opened(journal) as environment:
                at_start = count_in(environment)
                environment.commit([], [])
                assert count_in(environment) == at_start
