"""What can go wrong with a data folder. Each text is one line, fit to show to a person."""

from pathlib import Path


class StoreError(Exception):
    pass


class DamagedError(StoreError):
    def __init__(self, path: Path, cause: object) -> None:
        super().__init__(f"the journal in {path} is damaged: {cause}")


class WriteError(StoreError):
    """A commit failed and changed nothing. It can be tried again."""
