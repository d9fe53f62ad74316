"""The flow's own halts, kept in a file so that a restart ends them and not the operator's."""

from pathlib import Path

from simvenue.codecs.operations import RefusedError
from simvenue.ops.folder import replace_file


class Halts:
    def __init__(self, file: Path) -> None:
        self._file = file
        try:
            self._symbols = set(file.read_text(errors="replace").split())
        except FileNotFoundError:
            self._symbols = set()

    def __contains__(self, symbol: str) -> bool:
        return symbol in self._symbols

    def add(self, symbol: str) -> None:
        self._keep(self._symbols | {symbol})

    def remove(self, symbol: str) -> None:
        self._symbols.discard(symbol)
        self._keep(self._symbols)

    def _keep(self, symbols: set[str]) -> None:
        try:
            if symbols:
                replace_file(self._file, "\n".join(sorted(symbols)))
            else:
                self._file.unlink(missing_ok=True)
        except OSError as error:
            raise RefusedError(f"cannot write {self._file}: {error.strerror}") from None
        self._symbols = symbols
