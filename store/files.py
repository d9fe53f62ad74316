"""The journal's folder: how it is made and opened, and who may read it."""

from __future__ import annotations  # lmdb's classes are generic only in its stubs

import logging
import shutil
import stat
from pathlib import Path

import lmdb

from simvenue.store import format
from simvenue.store.errors import DamagedError, StoreError
from simvenue.store.readers import MAX_READERS, with_a_slot

log = logging.getLogger(__name__)

DATA_FILE = "data.mdb"
PRIVATE_FOLDER, PRIVATE_FILE = 0o700, 0o600

_FIRST_MAP_BYTES = 16 * 2**20


def open_lmdb(path: Path, *, readonly: bool, sync: bool = True) -> lmdb.Environment:
    """It reads no page but the first two. A writer makes the journal if there is none."""
    try:
        if not path.exists():
            if readonly:
                raise StoreError(f"there is no journal in {path}: no venue has run on that folder")
            _create(path)
        if not readonly:
            make_private(path)
        # LMDB would take an empty or missing file for a new store.
        if not (path / DATA_FILE).is_file() or not (path / DATA_FILE).stat().st_size:
            raise DamagedError(path, f"{DATA_FILE} is missing or empty")
        env = with_a_slot(
            path,
            lambda: lmdb.open(
                str(path),
                readonly=readonly,
                sync=sync,
                map_size=_FIRST_MAP_BYTES,
                max_readers=MAX_READERS,
                mode=PRIVATE_FOLDER,
                create=False,
            ),
        )
    except PermissionError:
        raise StoreError(f"no permission for {path}: only the venue's user may open it") from None
    except (lmdb.InvalidError, lmdb.CorruptedError, lmdb.VersionMismatchError) as error:
        raise DamagedError(path, str(error).removeprefix(f"{path}: ")) from None
    except lmdb.Error as error:
        raise StoreError(f"cannot open the journal: {error}") from None
    env.reader_check()  # frees the slots of killed processes
    return env


def make_private(folder: Path) -> None:
    """Takes all access to the folder and its files from all but their owner."""
    for path in (folder, *folder.iterdir()):
        try:
            mode = stat.S_IMODE(path.stat().st_mode)
            if mode & (others := stat.S_IRWXG | stat.S_IRWXO):
                path.chmod(mode & ~others)
        except OSError as error:
            log.warning("other users may be able to read %s: %s", path, error.strerror)


def check_version(path: Path, version: bytes | None) -> None:
    if version is None or not version.isdigit():
        raise DamagedError(path, "it has no format version")
    if int(version) != format.VERSION:
        raise StoreError(
            f"the journal in {path} has format version {int(version)}, and this release"
            f" reads version {format.VERSION}: use a newer simvenue"
        )


def _create(path: Path) -> None:
    """Under another name first, so that a kill leaves a whole journal or none."""
    draft = path.with_name(path.name + ".new")
    shutil.rmtree(draft, ignore_errors=True)
    try:
        with lmdb.open(str(draft), mode=PRIVATE_FOLDER) as env, env.begin(write=True) as writing:
            writing.put(format.VERSION_KEY, b"%d" % format.VERSION)
    except lmdb.Error as error:
        raise StoreError(f"cannot create the journal: {error}") from None
    draft.rename(path)
