"""What can go wrong with a data folder. Each text is one line, fit to show to a person."""

from pathlib import Path


class StoreError(Exception):
    pass


class DamagedError(StoreError):
    def __init__(self, path: Path, cause: object) -> None:
        super().__init__(f"the journal in {path} is damaged: {cause}")
        self.path, self.cause = path, cause


class ReadersFullError(StoreError):
    def __init__(self, path: Path) -> None:
        super().__init__(
            f"the journal in {path} has as many readers as it can take:"
            " end some of the commands that read it, such as `simvenue log --follow`"
        )


class WriteError(StoreError):
    """A commit failed and changed nothing. It can be tried again."""


class PrunedError(StoreError):
    def __init__(self, position: int, horizon: int) -> None:
        super().__init__(f"position {position} has been pruned: records begin at {horizon + 1}")
