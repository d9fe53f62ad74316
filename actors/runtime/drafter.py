"""The thread that encodes and stores the actors' periodic snapshots."""

import logging
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from simvenue.actors.effects import Effect
from simvenue.actors.runtime.clock import sleep
from simvenue.codecs.records import Draft
from simvenue.store.changes import Upkeep
from simvenue.store.drafts import Drafts
from simvenue.store.errors import StoreError
from simvenue.store.group_commit import FencedError
from simvenue.store.journal import Journal
from simvenue.store.writer import Writer

log = logging.getLogger(__name__)

_SLICE_S = 0.0008  # under load, each rest also costs milliseconds of waiting for the interpreter
_LEAST_REST_S = 0.001
_LONGEST_REST_S = 0.5  # a stop waits for it, and a write may have hung for any time
_REST_PER_WORK = 4  # it leaves four fifths of the interpreter to the orders


class Drafter:
    """A snapshot that fails costs only a longer restore."""

    def __init__(self, journal: Journal, writer: Writer[Effect]) -> None:
        self._writer = writer
        self._drafts = Drafts(journal, writer.flush)
        self._wanted = threading.Event()
        self._closing = False
        self._restores = 0
        self._restored = threading.Condition()
        self._thread = threading.Thread(target=self._run, name="journal-drafter", daemon=True)
        self._thread.start()

    def add(self, actor: str, position: int, draft: Draft) -> None:
        self._drafts.add(actor, position, draft)
        self._wanted.set()

    @contextmanager
    def giving_way(self) -> Iterator[None]:
        """To a restore, which members wait for. One that hangs only slows the snapshots."""
        with self._restored:
            self._restores += 1
        try:
            yield
        finally:
            with self._restored:
                self._restores -= 1
                self._restored.notify()

    def close(self) -> None:
        """After the writer has stopped."""
        self._closing = True
        self._wanted.set()
        self._thread.join()

    def _run(self) -> None:
        while not self._closing:
            self._wanted.wait()
            self._wanted.clear()
            try:
                self._work()
            except FencedError:
                return
            except Exception as error:
                cause = str(error) if isinstance(error, StoreError) else type(error).__name__
                log.error("a snapshot was not stored: %s", cause)
                self._wanted.set()  # its pieces are to go, and other drafts may be waiting
                sleep(_LONGEST_REST_S if isinstance(error, StoreError) else 0)

    def _work(self) -> None:
        began_s = time.thread_time()
        for upkeep in self._drafts.work():
            if self._closing:
                return
            writing_s = self._write(upkeep)
            worked_s = time.thread_time() - began_s
            if worked_s < _SLICE_S and not (upkeep.puts or upkeep.deletes):
                continue
            rest_s = max(_LEAST_REST_S, _REST_PER_WORK * worked_s, writing_s)
            sleep(min(rest_s, _LONGEST_REST_S))
            with self._restored:
                self._restored.wait_for(lambda: not self._restores, _LONGEST_REST_S)
            began_s = time.thread_time()

    def _write(self, upkeep: Upkeep) -> float:
        """Gives the time that it took."""
        began_s = time.perf_counter()
        if upkeep.puts or upkeep.deletes:
            self._writer.keep_up(upkeep)
        return time.perf_counter() - began_s
