"""The config's lists that can be CSV files. A column is a key, and an empty cell leaves it out."""

import re
from collections.abc import Iterable
from copy import copy
from pathlib import Path
from typing import Any

from simvenue.ops.config import meff_schema, published, schema
from simvenue.ops.config.cells import EntryReader
from simvenue.ops.config.entries import entries_of
from simvenue.ops.config.source import Source
from simvenue.ops.errors import UserError
from simvenue.ops.protocols.standard_fix import OWN_KEYS, STANDARD_FIX
from simvenue.ops.userfiles.header import Header, folded, misspelt, nearest
from simvenue.ops.userfiles.notes import Notes
from simvenue.ops.userfiles.sheet import Columns, NoHeaderError, Row, Sheet
from simvenue.ops.userfiles.text import LineError, read_text

_LISTS = {
    "instruments": EntryReader(schema.Instrument, "symbol", {"provider": 8, "group": 2}),
    "sessions": EntryReader(schema.Session, "name", {"name": 8, "member": 8, "routes_for": 8}),
    "meff.members": EntryReader(
        meff_schema.Member, "code", {"code": 4, "clearer": 4, "xrolling_clients": 4}
    ),
    "meff.traders": EntryReader(meff_schema.Trader, "code", {"member": 4, "code": 3}),
}
_PASSWORD = re.compile("pass|pwd|^pw$|^mdp$|secret|contrasena|clave|senha|wachtwoord|kennwort")

_Entries = Iterable[tuple[Row, dict[str, Any]]]


def read_sheets(source: Source) -> dict[str, Any]:
    """The source's tables, with its rows in the place of each file's name."""
    for key, reader in _LISTS.items():
        parent, _, name = key.rpartition(".")
        table = source.tables.get(parent) if parent else source.tables
        if not (source.path and isinstance(table, dict) and isinstance(table.get(name), str)):
            continue
        path = source.path.parent / table[name]
        try:
            found = path.is_file()
        except OSError:
            found = False
        if not found:
            raise source.blame(key, f"there is no file {str(path)!r}")
        notes = source.notes[key] = Notes(path)
        if key == "sessions" and STANDARD_FIX.name not in read_text(path).lower():
            reader = copy(reader)  # to other protocols, these columns are like any unknown one
            reader.names = [each for each in reader.names if each not in OWN_KEYS]
        is_instruments = key == "instruments"
        rows = _instruments(path, source, notes) if is_instruments else _plain(path, reader, notes)
        table[name] = entries = []
        for row, entry in rows:
            entries.append(entry)
            source.rows[f"{key}[{len(entries)}]"] = (path, row.line)
            if is_instruments and published.is_published(row.header):
                source.published.add(f"{key}[{len(entries)}]")
        if not entries:
            cause = "; ".join(["has no rows", *(line.partition(": ")[2] for line in notes.lines())])
            raise UserError(f"{path}: {cause}; for none, write {name} = [] in the config")
    return source.tables


def _plain(path: Path, reader: EntryReader, notes: Notes) -> _Entries:
    columns = Columns(reader.names, reader.required, reader.numbers, takes_others=True)
    rows, headers = _read(path, columns, reader)
    for other in dict.fromkeys(other for header in headers for other in header.others):
        notes.add("columns not read", repr(other))
    return entries_of(rows, reader, notes)


def _instruments(path: Path, source: Source, notes: Notes) -> _Entries:
    reader = _LISTS["instruments"]
    ours = Columns(reader.names, ["symbol"], reader.numbers, takes_others=True)
    rows, headers = _read(path, published.with_their_columns(ours), reader)
    defaults = source.tables.get("instrument_defaults")
    defaults = defaults if isinstance(defaults, dict) else {}
    by_isin = defaults.get("named_by") == "isin"
    for header in headers:
        needed = ["isin"] * by_isin + reader.required[1:] * (not published.is_published(header))
        for name in needed:
            priced = name == "reference_price" and published.has_prices(header)
            if name not in header.titles and name not in defaults and not priced:
                raise LineError(path, header.line, f"the column {name!r} is missing")
    for titles in dict.fromkeys(tuple(h.titles.values()) for h in headers if h.others):
        notes.add("columns read", ", ".join(map(repr, titles)))
    rows = [published.in_our_columns(row, by_isin=by_isin) for row in rows]
    implied = {header.line: published.implied_currency(header) for header in headers}
    for row, entry in published.without_repeats(entries_of(rows, reader, notes), notes):
        if (currency := implied[row.header.line]) and "currency" not in defaults:
            entry.setdefault("currency", currency)
        yield row, entry


def _read(path: Path, columns: Columns, reader: EntryReader) -> tuple[list[Row], list[Header]]:
    """The rows, and the header of each sheet that the file was pasted from."""
    try:
        sheet = Sheet(path, columns)
    except NoHeaderError as error:
        raise NoHeaderError(f"{error}; add one, or give the columns those headings") from None
    rows = list(sheet.rows())
    headers = {each.line: each for each in (sheet.header, *(row.header for row in rows))}
    for header in headers.values():
        # Published lists have headings such as Security, which are no slip for security_id.
        absent = [name for name in reader.names if name not in (*header.titles, "security_id")]
        for other in header.others:
            is_password = "password" in absent and _PASSWORD.search(folded(other))
            if meant := "password" if is_password else nearest(other, absent):
                raise LineError(path, header.line, misspelt(other, meant))
    return rows, list(headers.values())
