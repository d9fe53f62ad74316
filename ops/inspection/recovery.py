"""How far a damaged journal is sound, and what to do about the rest."""

import os
import shlex
import sys
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from itertools import count
from pathlib import Path

from simvenue.actors.history import digest
from simvenue.codecs.records import Record
from simvenue.ops.inspection.replay import Replay
from simvenue.store import format
from simvenue.store.changes import Entry
from simvenue.store.errors import DamagedError, PrunedError, StoreError
from simvenue.store.salvage import Salvage


def fold_soundly(source: Salvage, replay: Replay, last: int) -> Iterator[tuple[int, Record, Entry]]:
    """Gives each record once it is folded. Raises DamagedError at the first that is not sound."""
    for actor, base in replay.bases.items():
        if digest(replay.histories[actor].state) != base.digest:
            raise DamagedError(source.path, f"the base of {actor} has not the recorded digest")
    for position, record, entry in source.entries(replay.horizon, last):
        if digest(replay.fold(position, record).state) != record.digest:
            cause = f"at position {position}, {record.actor} has not the recorded digest"
            raise DamagedError(source.path, cause)
        yield position, record, entry


def last_good_position(journal: Path) -> int | None:
    """The last at which `fork` works, if it does at any."""
    good = None
    with suppress(DamagedError), Salvage(journal) as source:
        last = format.LAST_POSITION - 1
        with suppress(DamagedError):
            last = source.head()
        while True:
            with suppress(PrunedError):
                good, replay = None, Replay(source)
                for _ in source.remnants(replay.began_at):
                    pass
                for position, _, _ in fold_soundly(source, replay, last):
                    good = position
                break
    return good


def advice(journal: Path) -> str:
    """A sentence. If it has a command, it ends with that."""
    try:
        good = last_good_position(journal)
    except StoreError as error:
        return f"How much of it is sound cannot be told, because {error}"
    if good is None:
        return "No position of it can be recovered: restore a backup, or start a new data folder"
    data = journal.parent
    command = ["simvenue", "replay", "--data", data, "--at", good, "--into", _free_name(data)]
    return (
        f"Its records are sound up to position {good}. Restore a backup, or make a new data folder"
        f" from them with: {shlex.join(map(str, command))}"
    )


def tell_of_damage(error: DamagedError) -> None:
    """In one line. The cause comes at once, since the advice takes a reading of all the records."""
    print(f"simvenue: {error}.", end=" ", file=sys.stderr, flush=True)
    print(advice(error.path), file=sys.stderr)


def _free_name(data: Path) -> Path:
    data = data.resolve()
    parent = data.parent if os.access(data.parent, os.W_OK) else Path(tempfile.gettempdir())
    names = (f"{data.name}-recovered" + f"-{number}" * (number > 1) for number in count(1))
    return next(parent / name for name in names if not os.path.lexists(parent / name))
