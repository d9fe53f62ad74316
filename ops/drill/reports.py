"""A drill's report, as files."""

from collections.abc import Callable, Mapping
from pathlib import Path

import msgspec

from simvenue.ops.drill.results import Report
from simvenue.ops.folder import write_for_user


def as_json(report: Report) -> str:
    return msgspec.json.format(msgspec.json.encode(report)).decode() + "\n"


_FILES: dict[str, Callable[[Report], str]] = {"drill.json": as_json}


def write(report: Report, folder: Path, copies: Mapping[str, Path | None]) -> None:
    """`copies` has a second place for some of the files, by their names."""
    for name, render in _FILES.items():
        text = render(report)
        for path in filter(None, (folder / name, copies.get(name))):
            write_for_user(path, text)
