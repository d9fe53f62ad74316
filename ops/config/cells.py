"""The cells of a row, as the values of a config's keys."""

import re
from collections.abc import Collection, Mapping
from typing import Any

import msgspec
from msgspec import inspect

from simvenue.ops.userfiles.row import NOTHING, Row

_NUMBERS = (inspect.IntType, inspect.FloatType, inspect.DecimalType)
_TRUE = "true yes y 1 1.0 vrai oui verdadero sí si verdadeiro sim wahr ja waar vero"
_FALSE = "false no n 0 0.0 faux non falso não falsch nein onwaar nee"
# A spreadsheet saves them in its own language.
_TRUTHS = dict.fromkeys(_TRUE.split(), True) | dict.fromkeys(_FALSE.split(), False)
_PRINTED_LIST = re.compile(r"[\[(](.*)[\])]")  # as pandas saves a cell that holds a list
# The config takes nearly any symbol, but a row that begins with an unusual one may be a remark.
_USUAL_SYMBOL = re.compile(
    r"[A-Za-z0-9][\w.$^/+=#*& -]{0,31}|[.$^/@]?[A-Z0-9]([\w.$^/+=#*&@!-]|:\w){0,63}", re.ASCII
)


class EntryReader:
    """`key` is the column that names an entry, and `digits` the length of each numeric code."""

    def __init__(self, entry: type[msgspec.Struct], key: str, digits: Mapping[str, int]) -> None:
        info = inspect.type_info(entry)
        assert isinstance(info, inspect.StructType)
        self.key, self._digits = key, digits
        self._kinds = {field.name: _choices(field.type) for field in info.fields}
        self._types = {field.name: field.type for field in msgspec.structs.fields(entry)}
        self.names = list(self._kinds)
        self.required = [field.name for field in info.fields if field.required]
        self.numbers = [name for name, each in self._kinds.items() if isinstance(each[0], _NUMBERS)]

    def given(self, row: Row) -> dict[str, str]:
        """The cells that have a value."""
        cells = ((column, row.cells.get(column, "")) for column in self.names)
        return {column: text for column, text in cells if text and not self._blank(column, text)}

    def entry(self, row: Row, marks_of_nothing: Collection[str]) -> dict[str, Any]:
        """The marks are those that the file has in its other columns."""
        given = self.given(row)
        password = given.get("password", "")
        if password in marks_of_nothing:
            del given["password"]
        elif password.lower() in NOTHING:
            cause = 'could mean that there is none: leave it empty, or write ="..." around it'
            raise row.wrong("password", cause)
        return {column: self._value(row, column) for column in given}

    def fits(self, column: str, value: object) -> bool:
        if column == "symbol" and not _USUAL_SYMBOL.fullmatch(str(value)):
            return False
        try:
            msgspec.convert(value, self._types[column])
        except msgspec.ValidationError:
            return False
        return True

    def _blank(self, column: str, text: str) -> bool:
        """NA is also a bank's symbol, and could be a group."""
        if text.lower() not in NOTHING or column == "password":
            return False
        is_code = text.isalpha() and text.isupper()
        return not (is_code and (column == self.key or len(text) == self._digits.get(column)))

    def _value(self, row: Row, column: str) -> object:
        text, digits = row.cells[column], self._digits.get(column, 0)
        for kind in self._kinds[column]:
            match kind:
                case inspect.BoolType():
                    if text.lower() in _TRUTHS:
                        return _TRUTHS[text.lower()]
                case inspect.IntType() if inspect.DecimalType() in self._kinds[column]:
                    return row.count(column)
                case inspect.IntType():
                    return row.whole(column)
                case inspect.FloatType():
                    return float(row.number(column))
                case inspect.DecimalType():
                    return row.number(column)
                case inspect.TupleType():
                    words = _words(text)
                    if len(words) != 2 or not all(re.fullmatch("[0-9]{1,9}", w) for w in words):
                        raise row.wrong(column, "must be two numbers, such as 9901 9902")
                    return [int(word) for word in words]
                case inspect.ListType(item_type=item):
                    return [_spelt(row.code(column, word, digits), item) for word in _words(text)]
                case _:
                    return _spelt(row.text(column, digits), kind)
        raise row.wrong(column, "must be true or false")


def _words(text: str) -> list[str]:
    if printed := _PRINTED_LIST.fullmatch(text):
        text = re.sub("['\"]", "", printed[1])
    return re.findall(r"[^\s,;|]+", text)


def _choices(kind: inspect.Type) -> tuple[inspect.Type, ...]:
    kinds = kind.types if isinstance(kind, inspect.UnionType) else (kind,)
    return tuple(each for each in kinds if not isinstance(each, inspect.NoneType))


def _spelt(text: str, kind: inspect.Type) -> str:
    """One of a fixed set of words may be in any letter case."""
    words: list[object] = []
    if isinstance(kind, inspect.EnumType):
        words = [each.value for each in kind.cls]
    elif isinstance(kind, inspect.LiteralType):
        words = list(kind.values)
    return next((str(word) for word in words if str(word).lower() == text.lower()), text)
