"""Runs plans, each in a folder of its own, and several at once if asked to."""

import gc
import multiprocessing
import signal
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from simvenue.ops.chaos.live import run_live
from simvenue.ops.chaos.plan import Plan
from simvenue.ops.chaos.run import Outcome
from simvenue.ops.chaos.simulation.world import simulate
from simvenue.ops.errors import UserError


def run_all(
    plans: Iterable[Plan], jobs: int, *, live: bool, keep: Path | None
) -> Iterator[Outcome]:
    """In the order of the plans."""
    with tempfile.TemporaryDirectory(prefix="simvenue-chaos-") as scratch:
        run = partial(run_one, live=live, keep=keep, scratch=scratch)
        if jobs == 1:
            yield from map(run, plans)
            return
        quiet = (signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent, which ends the rest
        with multiprocessing.get_context("spawn").Pool(jobs, signal.signal, quiet) as pool:
            yield from pool.imap(run, plans)


def run_one(
    plan: Plan, *, live: bool = False, keep: Path | None = None, scratch: str | None = None
) -> Outcome:
    with (
        tempfile.TemporaryDirectory(prefix="simvenue-chaos-", dir=scratch) as own,
        _one_collection(),
    ):
        folder = _new_folder(keep / str(plan.seed)) if keep else Path(own)
        return (run_live if live else simulate)(plan, folder)


@contextmanager
def _one_collection() -> Iterator[None]:
    """Most of what a run makes lasts until its end, so its garbage is looked for only then."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        gc.collect(0)
        if was_enabled:
            gc.enable()


def _new_folder(path: Path) -> Path:
    try:
        path.mkdir(parents=True)
    except OSError as error:
        raise UserError(f"cannot make {path}: {error.strerror}") from None
    return path
