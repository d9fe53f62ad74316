"""Each run is a file in the data folder, and the newest are also in memory."""

import logging
from collections.abc import Iterator
from pathlib import Path

import msgspec

from simvenue.codecs import operations as ops
from simvenue.ops.certification.results import Run
from simvenue.ops.folder import replace_file

log = logging.getLogger(__name__)

_RUNS_KEPT = 200  # the files of older ones stay


class RunFiles:
    """It iterates from the oldest run kept."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._runs: dict[int, Run] = {}
        self.last_id = 0
        for file in sorted(folder.glob("*.json")):
            self.last_id = max(self.last_id, int(file.stem) if file.stem.isdigit() else 0)
            try:
                self.keep(msgspec.json.decode(file.read_bytes(), type=Run))
            except (OSError, msgspec.DecodeError) as error:
                log.warning("%s is unreadable, and is passed over: %s", file, error)

    def __iter__(self) -> Iterator[Run]:
        return (self._runs[run_id] for run_id in sorted(self._runs))

    def get(self, run_id: int) -> Run:
        if run_id not in self._runs:
            raise ops.NotFoundError(f"there is no certification run {run_id}")
        return self._runs[run_id]

    def keep(self, run: Run) -> None:
        self._runs[run.id], self.last_id = run, max(self.last_id, run.id)
        if len(self._runs) > _RUNS_KEPT:
            del self._runs[min(self._runs)]

    def save(self, run: Run) -> None:
        try:
            self._folder.mkdir(mode=0o700, exist_ok=True)  # a run holds a member's messages
            text = msgspec.json.encode(run).decode()
            replace_file(self._folder / f"{run.id}.json", text, mode=0o600)
        except OSError as error:
            log.error("run %d cannot be saved, and would not survive a restart: %s", run.id, error)
