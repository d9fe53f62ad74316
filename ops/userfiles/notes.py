"""What was skipped or assumed in a file, to be told in a few lines however long the file is."""

from collections import Counter
from pathlib import Path

_SHOWN = 5


class Notes:
    def __init__(self, path: Path) -> None:
        self._name = path.name
        self._counts = Counter[str]()
        self._examples: dict[str, list[str]] = {}

    def add(self, kind: str, example: str) -> None:
        self._counts[kind] += 1
        if len(examples := self._examples.setdefault(kind, [])) < _SHOWN:
            examples.append(example)

    def add_line(self, kind: str, line: int) -> None:
        """A row is given by its line, since its text could be a password."""
        self.add(kind, f"line {line}")

    def lines(self) -> list[str]:
        lines = []
        for kind, examples in self._examples.items():
            rest = self._counts[kind] - len(examples)
            more = f" and {rest} more" if rest else ""
            lines.append(f"{self._name}: {kind}: {', '.join(examples)}{more}")
        return lines
