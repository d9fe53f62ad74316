"""Reads a config file. Every complaint names the file, the line, the key and the cause."""

import re
import tomllib
from datetime import time
from difflib import get_close_matches
from importlib import resources
from pathlib import Path
from typing import Any

import msgspec
from msgspec import inspect

from simvenue.ops.config import schema
from simvenue.ops.config.build import Config, build
from simvenue.ops.config.checks import WrongKeyError
from simvenue.ops.config.flow import drop_flow_not_asked_for
from simvenue.ops.config.layouts import load_layouts
from simvenue.ops.config.meff import drop_what_has_no_market
from simvenue.ops.config.meff_schema import CODE_PATTERNS
from simvenue.ops.config.sheets import read_sheets
from simvenue.ops.config.source import Source
from simvenue.ops.config.units import instruments_that_fit
from simvenue.ops.userfiles.text import read_text

_PLAIN_WORDS = {
    **{
        f"Expected `str` matching regex {pattern!r}": f"must be {count} capital letters or digits"
        for count, pattern in CODE_PATTERNS.items()
    },
    f"Expected `str` matching regex {schema.NAME_PATTERN!r}": (
        "must be 1 to 32 letters, digits, '_', '.' or '-', and begin with a letter or a digit"
    ),
    f"Expected `str` matching regex {schema.CLOCK_PATTERN!r}": "must be a time such as '09:00'",
    "Invalid decimal string": "must be a number, such as 0.01",
    "Expected": "expected",
    "`object`": "a table",
    "`array`": "a list",
    "`str`": "text",
    "`str | null`": "text",
    "`int`": "a whole number",
    "`int | null`": "a whole number",
    "`float`": "a number",
    "`decimal`": "a number",
    "`bool`": "true or false",
    "`bool | array`": "true, false or a list",
}


def default_text() -> str:
    return resources.files(__package__).joinpath("default.toml").read_text(encoding="utf-8")


def load_config(path: Path | None = None) -> Config:
    """The default config, under the file's keys if one is given."""
    source = Source(path)
    tables = tomllib.loads(default_text())
    try:
        given = read_sheets(source)
        for key, value in given.items():
            both_tables = isinstance(value, dict) and isinstance(tables.get(key), dict)
            tables[key] = tables[key] | value if both_tables else value
        document = msgspec.convert(_times_as_text(tables), schema.Document)
        if "instruments" not in given:
            document.instruments = instruments_that_fit(document)
        drop_what_has_no_market(document.meff, set(given.get("meff", ())))
        drop_flow_not_asked_for(document, given)
        layouts = path.parent / document.layouts if path and document.layouts else None
        overrides = read_text(layouts) if layouts else ""
        return build(document, source.name, load_layouts(layouts), overrides)
    except msgspec.ValidationError as error:
        raise source.blame(*_explain(str(error), tables)) from None
    except WrongKeyError as error:
        raise source.blame(error.key, error.cause) from None


def _times_as_text(value: Any) -> Any:
    """TOML has times of its own, so `at = 09:00:00` is as good as `at = "09:00"`."""
    if isinstance(value, dict):
        return {key: _times_as_text(each) for key, each in value.items()}
    if isinstance(value, list):
        return [_times_as_text(each) for each in value]
    return value.isoformat() if isinstance(value, time) else value


def _explain(message: str, tables: dict[str, Any]) -> tuple[str, str]:
    """Reword msgspec's error. Entries of a list count from 1, as a reader of the file would."""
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
    for jargon, words in _PLAIN_WORDS.items():
        cause = cause.replace(jargon, words)
    return key.lstrip("."), cause


def _is_wrong(timetable: tuple[str, Any]) -> bool:
    try:
        msgspec.convert(_times_as_text(timetable[1]), schema.Timetable)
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
