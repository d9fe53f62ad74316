"""What msgspec finds wrong with a config, in the words of one who wrote the file."""

import re
from difflib import get_close_matches
from typing import Any

import msgspec
from msgspec import inspect

from simvenue.actors.optiq.assumptions import TRADE_IDENTIFIER_PATTERN
from simvenue.codecs.symbols import SYMBOL_PATTERN, SYMBOL_RULE
from simvenue.ops.config import schema
from simvenue.ops.config.meff_schema import CODE_PATTERNS

_PLAIN_WORDS = {
    **{
        f"Expected `str` matching regex {pattern!r}": f"must be {count} capital letters or digits"
        for count, pattern in CODE_PATTERNS.items()
    },
    f"Expected `str` matching regex {schema.NAME_PATTERN!r}": (
        "must be 1 to 32 letters, digits, '_', '.' or '-', and begin with a letter or a digit"
    ),
    f"Expected `str` matching regex {SYMBOL_PATTERN!r}": SYMBOL_RULE,
    f"Expected `str` matching regex {schema.CLOCK_PATTERN!r}": "must be a time such as '09:00'",
    f"Expected `str` matching regex {schema.COMP_ID_PATTERN!r}": (
        "must be 1 to 128 printable ASCII characters, with no space at either end"
    ),
    f"Expected `str` matching regex {TRADE_IDENTIFIER_PATTERN!r}": (
        "must be letters and digits, with '{index}' or '{execution}', such as 'T{execution:010d}'"
    ),
    "Invalid decimal string": "must be a number, such as 0.01",
    "Expected": "expected",
    "`object`": "a table",
    "`array`": "a list",
    "`str`": "text",
    "`str | null`": "text",
    "`int`": "a whole number",
    "`int | null`": "a whole number",
    "`float`": "a number",
    "`int | decimal`": "a number",
    "`int | decimal | null`": "a number",
    "`decimal`": "a number",
    "`decimal | null`": "a number",
    "`bool`": "true or false",
    "`bool | array`": "true, false or a list",
}


def explain(message: str, tables: dict[str, Any]) -> tuple[str, str]:
    """The key and the cause. Entries of a list count from 1, as a reader would count them."""
    cause, _, place = message.partition(" - at `$")
    place = place.removesuffix("`")
    expected = _type_at(place)
    key = re.sub(r"\[(\d+)\]", lambda match: f"[{int(match[1]) + 1}]", place)
    if "[...]" in key:  # msgspec does not say which
        key = key.replace("[...]", "." + next(filter(_is_wrong, tables["timetables"].items()))[0])
    if match := re.fullmatch(r"Object (contains unknown|missing required) field `(.*)`", cause):
        key, cause = f"{key}.{match[2]}", "is required"
        if match[1] == "contains unknown" and isinstance(expected, inspect.StructType):
            known = [field.encode_name for field in expected.fields]
            close = get_close_matches(match[2].lower(), known, n=1)
            hint = f"did you mean {close[0]!r}?" if close else f"there are: {', '.join(known)}"
            cause = f"unknown key; {hint}"
    elif isinstance(expected, inspect.EnumType):
        cause = f"must be one of: {', '.join(each.value for each in expected.cls)}"
    elif isinstance(expected, inspect.LiteralType):
        cause = f"must be one of: {', '.join(map(str, expected.values))}"
    return key.lstrip("."), in_plain_words(cause)


def in_plain_words(cause: str) -> str:
    for jargon, words in _PLAIN_WORDS.items():
        cause = cause.replace(jargon, words)
    return cause


def _is_wrong(timetable: tuple[str, Any]) -> bool:
    try:
        msgspec.convert(timetable[1], schema.Timetable)
    except msgspec.ValidationError:
        return True
    return False


def _type_at(place: str) -> inspect.Type:
    found = inspect.type_info(schema.Document)
    for step in re.findall(r"\[[^]]*\]|[\w-]+", place):
        if isinstance(found, inspect.StructType):
            found = next(field.type for field in found.fields if field.encode_name == step)
        elif isinstance(found, inspect.ListType):
            found = found.item_type
        elif isinstance(found, inspect.DictType):
            found = found.value_type
    return found
