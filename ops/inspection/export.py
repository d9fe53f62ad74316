"""Orders and trades as CSV. A temporary database on disk holds the last state of each."""

import csv
import sqlite3
from collections.abc import Iterable, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path

from simvenue.ops.errors import UserError
from simvenue.ops.inspection.ledger import (
    CODE_COLUMNS,
    DECIMAL_COLUMNS,
    ORDER_COLUMNS,
    TRADE_COLUMNS,
    Ledger,
)
from simvenue.ops.inspection.replay import Replay
from simvenue.ops.userfiles.excel import as_text
from simvenue.store.errors import PrunedError
from simvenue.store.journal import Journal


@dataclass(frozen=True)
class Style:
    excel: bool = False  # a byte-order mark, and codes that stay text
    decimal_comma: bool = False  # and semicolons between the cells


FOR_PROGRAMS = Style()


def export_journal(
    journal: Journal, orders: Path | None, trades: Path | None, style: Style = FOR_PROGRAMS
) -> str:
    """Both files are as of one position. Gives a line that says what was written."""
    try:
        while True:
            # If a running venue's pruning overtakes it, it begins again from the new bases.
            with closing(sqlite3.connect("")) as database, suppress(PrunedError):
                ledger, replay, head = Ledger(database), Replay(journal), journal.head()
                ledger.read(replay, head)
                counts = []
                if orders:
                    counts.append(f"{_write(orders, ORDER_COLUMNS, ledger.orders(), style)} orders")
                if trades:
                    counts.append(f"{_write(trades, TRADE_COLUMNS, ledger.trades(), style)} trades")
                summary = f"Wrote {' and '.join(counts)}, as of position {head}."
                pruned = f" The records up to position {replay.horizon} have been pruned."
                return summary + pruned * bool(replay.horizon)
    except sqlite3.OperationalError as error:
        raise UserError(f"cannot use a temporary file, in TMPDIR: {error}") from None


def _write(
    path: Path, columns: Sequence[str], rows: Iterable[Sequence[object]], style: Style
) -> int:
    count = 0
    if style != FOR_PROGRAMS:
        rows = (_styled(columns, row, style) for row in rows)
    try:
        with path.open("w", encoding="utf-8-sig" if style.excel else "utf-8", newline="") as file:
            writer = csv.writer(file, delimiter=";" if style.decimal_comma else ",")
            writer.writerow(columns)
            for row in rows:
                writer.writerow(row)
                count += 1
    except BrokenPipeError:
        raise
    except OSError as error:
        raise UserError(f"cannot write {path}: {error.strerror}") from None
    return count


def _styled(columns: Sequence[str], row: Sequence[object], style: Style) -> list[object]:
    cells = list(row)
    for at, (column, cell) in enumerate(zip(columns, row, strict=True)):
        if cell is not None and style.excel and column in CODE_COLUMNS:
            cells[at] = as_text(str(cell))
        elif cell is not None and style.decimal_comma and column in DECIMAL_COLUMNS:
            cells[at] = str(cell).replace(".", ",")
    return cells
