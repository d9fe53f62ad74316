"""Plays a scenario on a thread of its own, while a test drives the member."""

import threading
from collections.abc import Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import contextmanager
from itertools import islice, takewhile
from pathlib import Path

from simvenue.ops.folder import DataFolder
from simvenue.ops.scenarios.player import Taken, playing
from simvenue.ops.scenarios.reading import read_scenario
from simvenue.store.journal import Journal


@contextmanager
def in_background(
    scenario: str | Path, folder: DataFolder, journal: Journal, session: str
) -> Iterator[list[Taken]]:
    """The list grows as the steps are taken. A block that raises ends the scenario at once."""
    file, failed = read_scenario(scenario), threading.Event()

    def on_poll() -> None:
        if failed.is_set():
            raise CancelledError

    rest = playing(file, folder, journal, session, on_poll)
    at_once = list(takewhile(lambda each: not each.waits, file.scenario.steps))
    taken = list(islice(rest, len(at_once)))
    with ThreadPoolExecutor(1) as pool:
        played = pool.submit(taken.extend, rest)
        try:
            yield taken
            played.result()
        finally:
            failed.set()
