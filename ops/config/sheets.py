"""The config's lists that can be CSV files. A column is a key, and an empty cell leaves it out."""

import re
from typing import Any

from msgspec import inspect

from simvenue.ops.config import meff_schema, schema
from simvenue.ops.config.source import Source
from simvenue.ops.errors import UserError
from simvenue.ops.userfiles.sheet import Columns, Row, Sheet

# Each list's entry, and the length of each code that could be all digits.
_LISTS: dict[str, tuple[type, dict[str, int]]] = {
    "instruments": (schema.Instrument, {"provider": 8, "group": 2}),
    "sessions": (schema.Session, {"name": 8, "member": 8, "routes_for": 8}),
    "meff.members": (meff_schema.Member, {"code": 4, "clearer": 4, "xrolling_clients": 4}),
    "meff.traders": (meff_schema.Trader, {"member": 4, "code": 3}),
}
_NUMBERS = (inspect.IntType, inspect.FloatType, inspect.DecimalType)
_TRUTHS = {  # a spreadsheet saves them in its own language
    **dict.fromkeys(("true", "yes", "y", "1", "vrai", "verdadero", "wahr", "waar", "vero"), True),
    **dict.fromkeys(("false", "no", "n", "0", "faux", "falso", "falsch", "onwaar"), False),
}


def read_sheets(source: Source) -> dict[str, Any]:
    """The source's tables, with its rows in the place of each file's name."""
    for key, (entry, digits) in _LISTS.items():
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
        info = inspect.type_info(entry)
        assert isinstance(info, inspect.StructType)
        kinds = {field.name: _choices(field.type) for field in info.fields}
        required = [field.name for field in info.fields if field.required]
        numbers = [column for column, each in kinds.items() if isinstance(each[0], _NUMBERS)]
        table[name] = entries = []
        for row in Sheet(path, Columns(list(kinds), required, numbers)):
            given = (column for column in kinds if row.cells.get(column))
            entries.append({c: _value(row, c, kinds[c], digits.get(c, 0)) for c in given})
            source.rows[f"{key}[{len(entries)}]"] = (path, row.line)
        if not entries:
            raise UserError(f"{path}: has no rows; for none, write {name} = [] in the config")
    return source.tables


def _choices(kind: inspect.Type) -> tuple[inspect.Type, ...]:
    kinds = kind.types if isinstance(kind, inspect.UnionType) else (kind,)
    return tuple(each for each in kinds if not isinstance(each, inspect.NoneType))


def _value(row: Row, column: str, kinds: tuple[inspect.Type, ...], digits: int) -> object:
    text = row.cells[column]
    words = re.findall(r"[^\s,;|]+", text)
    for kind in kinds:
        match kind:
            case inspect.BoolType():
                if text.lower() in _TRUTHS:
                    return _TRUTHS[text.lower()]
            case inspect.IntType():
                return row.whole(column)
            case inspect.FloatType():
                return float(row.number(column))
            case inspect.DecimalType():
                return row.number(column)
            case inspect.TupleType():
                if len(words) != 2 or not all(re.fullmatch("[0-9]{1,9}", w) for w in words):
                    raise row.wrong(column, "must be two numbers, such as 9901 9902")
                return [int(word) for word in words]
            case inspect.ListType(item_type=item):
                return [_spelt(row.code(column, word, digits), item) for word in words]
            case _:
                return _spelt(row.text(column, digits), kind)
    raise row.wrong(column, "must be true or false")


def _spelt(text: str, kind: inspect.Type) -> str:
    """One of a fixed set of words may be in any letter case."""
    words: list[object] = []
    if isinstance(kind, inspect.EnumType):
        words = [each.value for each in kind.cls]
    elif isinstance(kind, inspect.LiteralType):
        words = list(kind.values)
    return next((str(word) for word in words if str(word).lower() == text.lower()), text)
