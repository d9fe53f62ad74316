"""Copies a data folder as of one commit. It only reads, so the venue may be running."""

import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from simvenue.ops.errors import UserError
from simvenue.ops.folder import DataFolder
from simvenue.store.errors import DamagedError
from simvenue.store.files import DATA_FILE, PRIVATE_FILE, PRIVATE_FOLDER
from simvenue.store.journal import Journal

# Under its own name it would keep the copy from starting beside the original.
SAVED_PORTS = "ports.saved.json"


def back_up(source: DataFolder, destination: Path) -> int:
    """Gives the position of the copy's last record."""
    require_absent(destination)
    with Journal(source.journal, readonly=True) as journal:
        try:
            with drafting(destination) as draft:
                return _fill(draft, source, journal)
        except OSError as error:
            cause = error.strerror or error
            raise UserError(f"cannot copy {source.path} to {destination}: {cause}") from None


@contextmanager
def drafting(destination: Path) -> Iterator[DataFolder]:
    """A private folder, which is synced and becomes the destination, or else is removed."""
    draft = Path(tempfile.mkdtemp(prefix=f"{destination.name}.partial-", dir=destination.parent))
    try:
        yield DataFolder(draft)
        for folder in (*filter(Path.is_dir, draft.iterdir()), draft):
            sync(folder)
        require_absent(destination)
        draft.rename(destination)
    except BaseException:
        shutil.rmtree(draft, ignore_errors=True)
        raise
    sync(destination.parent)


def copy_files(source: DataFolder, draft: DataFolder, more: Iterable[Path] = ()) -> None:
    """Those that hold at any position of the journal, and any more of the source's."""
    lasting = (source.token_file, source.layouts_file, source.ports_file, source.last_run_file)
    for file in (*lasting, source.wire_file, *more):
        name = SAVED_PORTS if file == source.ports_file else file.relative_to(source.path)
        with suppress(FileNotFoundError):
            _write(draft.path / name, file.read_bytes())


def _fill(draft: DataFolder, source: DataFolder, journal: Journal) -> int:
    """The journal's file gets its name last. Until then no venue will start on the draft."""
    draft.journal.mkdir(PRIVATE_FOLDER)
    # Before the journal, so that a certification run refers to nothing that the copy lacks.
    copy_files(source, draft, [source.flow_halts, *sorted(source.certifications.glob("*.json"))])
    unfinished = draft.journal / "data.partial"
    with _create(unfinished) as copy:
        journal.copy_to(copy)
        os.fsync(copy.fileno())
    unfinished.rename(draft.journal / DATA_FILE)
    try:
        with Journal(draft.journal, readonly=True) as copied:
            copied.check_pages()
            copied.check_newest()
            return copied.head()
    except DamagedError as error:
        raise DamagedError(source.journal, error.cause) from None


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


def sync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
