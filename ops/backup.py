"""Copies a data folder as of one commit. It only reads, so the venue may be running."""

import os
import shutil
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from simvenue.ops.errors import UserError
from simvenue.ops.folder import DataFolder
from simvenue.store.files import DATA_FILE, PRIVATE_FILE, PRIVATE_FOLDER
from simvenue.store.journal import Journal

# Under its own name it would keep the copy from starting beside the original.
SAVED_PORTS = "ports.saved.json"


def back_up(source: DataFolder, destination: Path) -> int:
    """Gives the position of the copy's last record."""
    require_absent(destination)
    with Journal(source.journal, readonly=True) as journal:
        try:
            draft = Path(
                tempfile.mkdtemp(prefix=f"{destination.name}.partial-", dir=destination.parent)
            )
            try:
                head = _fill(DataFolder(draft), source, journal)
                require_absent(destination)
                draft.rename(destination)
            except BaseException:
                shutil.rmtree(draft, ignore_errors=True)
                raise
            _sync(destination.parent)
        except OSError as error:
            cause = error.strerror or error
            raise UserError(f"cannot copy {source.path} to {destination}: {cause}") from None
    return head


def _fill(draft: DataFolder, source: DataFolder, journal: Journal) -> int:
    """The journal's file gets its name last. Until then no venue will start on the draft."""
    draft.journal.mkdir(PRIVATE_FOLDER)
    # Before the journal, so that a certification run refers to nothing that the copy lacks.
    runs = sorted(source.certifications.glob("*.json"))
    for file in (
        source.token_file,
        source.layouts_file,
        source.ports_file,
        source.flow_halts,
        source.last_run_file,
        *runs,
    ):
        name = SAVED_PORTS if file == source.ports_file else file.relative_to(source.path)
        with suppress(FileNotFoundError):
            _write(draft.path / name, file.read_bytes())
    unfinished = draft.journal / "data.partial"
    with _create(unfinished) as copy:
        journal.copy_to(copy)
        os.fsync(copy.fileno())
    unfinished.rename(draft.journal / DATA_FILE)
    with Journal(draft.journal, readonly=True) as copied:
        copied.check_newest()
        head = copied.head()
    for folder in filter(Path.exists, (draft.certifications, draft.journal, draft.path)):
        _sync(folder)
    return head


def require_absent(destination: Path) -> None:
    if os.path.lexists(destination):
        raise UserError(f"{destination} exists already, and is not overwritten")


def _create(path: Path) -> BinaryIO:
    return os.fdopen(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, PRIVATE_FILE), "wb")


def _write(path: Path, content: bytes) -> None:
    path.parent.mkdir(PRIVATE_FOLDER, exist_ok=True)
    with _create(path) as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


def _sync(folder: Path) -> None:
    descriptor = os.open(folder, os.O_RDONLY | os.O_DIRECTORY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
