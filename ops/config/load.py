"""Reads a config file. Every complaint names the file, the line, the key and the cause."""

import tomllib
from collections.abc import Sequence
from dataclasses import replace
from datetime import time
from importlib import resources
from pathlib import Path
from typing import Any

import msgspec

from simvenue.ops.config import schema
from simvenue.ops.config.build import Config, build
from simvenue.ops.config.checks import WrongKeyError
from simvenue.ops.config.complaints import explain
from simvenue.ops.config.fix_sessions import dictionary_notes
from simvenue.ops.config.flow import drop_flow_not_asked_for
from simvenue.ops.config.instrument_defaults import with_defaults
from simvenue.ops.config.layouts import load_layouts
from simvenue.ops.config.meff import drop_what_has_no_market
from simvenue.ops.config.sessions import sessions_that_fit
from simvenue.ops.config.sheets import read_sheets
from simvenue.ops.config.source import Source
from simvenue.ops.config.units import instruments_that_fit
from simvenue.ops.errors import UserError
from simvenue.ops.protocols import OWN_TABLES
from simvenue.ops.userfiles.text import read_text


def default_text() -> str:
    packages = (__package__, *(table.defaults for table in OWN_TABLES.values()))
    files = (resources.files(each).joinpath("default.toml") for each in packages)
    text = "".join(each.read_text(encoding="utf-8") for each in files)
    ports = (f"{endpoint} = {port}" for endpoint, port in schema.DEFAULT_PORTS.items())
    return text.replace("# (each protocol's port)", "\n".join(ports))


def load_config(path: Path | None = None, settings: Sequence[str] = ()) -> Config:
    """The default config, under the file's keys if one is given, under lines of TOML."""
    source = Source(path)
    tables = tomllib.loads(default_text())
    try:
        given = read_sheets(source)
        for line in settings:
            given = _with_setting(given, _setting(line))
        tables = _times_as_text(_under(tables, given))
        tables["instruments"] = with_defaults(tables, source)
        document = msgspec.convert(tables, schema.Document)
        if "instruments" not in given:
            document.instruments = instruments_that_fit(document)
        if "sessions" not in given:
            document.sessions = sessions_that_fit(document)
        document.instruments = _with_more(document, "instruments", "symbol", given, source)
        document.sessions = _with_more(document, "sessions", "name", given, source)
        drop_what_has_no_market(document.meff, set(given.get("meff", ())))
        drop_flow_not_asked_for(document, given)
        layouts = path.parent / document.layouts if path and document.layouts else None
        overrides = read_text(layouts) if layouts else ""
        config = build(
            document, source, load_layouts(layouts), overrides, given.get("ports", ()), given
        )
        notes = (line for each in source.notes.values() for line in each.lines())
        of_dictionaries = dictionary_notes(config.venue.sessions.values())
        return replace(config, notes=(*notes, *of_dictionaries, *config.notes))
    except msgspec.ValidationError as error:
        raise source.blame(*explain(str(error), tables)) from None
    except WrongKeyError as error:
        raise source.blame(error.key, error.cause) from None


def _with_more(
    document: schema.Document, key: str, named_by: str, given: dict[str, Any], source: Source
) -> list[Any]:
    """A list, and then its `more_` list, whose entries replace default ones of the same name."""
    more = getattr(document, f"more_{key}")
    replaced = set() if key in given else {getattr(each, named_by) for each in more}
    kept = [each for each in getattr(document, key) if getattr(each, named_by) not in replaced]
    for at in range(1, len(more) + 1):
        source.written_as[f"{key}[{len(kept) + at}]"] = f"more_{key}[{at}]"
    return [*kept, *more]


def _under(tables: dict[str, Any], given: dict[str, Any]) -> dict[str, Any]:
    merged = dict(tables)
    for key, value in given.items():
        both_tables = isinstance(value, dict) and isinstance(tables.get(key), dict)
        merged[key] = tables[key] | value if both_tables else value
    return merged


def _with_setting(given: dict[str, Any], setting: dict[str, Any]) -> dict[str, Any]:
    """It changes one key, however deep, and leaves those beside it."""
    merged = dict(given)
    for key, value in setting.items():
        both_tables = isinstance(value, dict) and isinstance(given.get(key), dict)
        merged[key] = _with_setting(given[key], value) if both_tables else value
    return merged


def _setting(line: str) -> dict[str, Any]:
    try:
        return tomllib.loads(line)
    except (ValueError, RecursionError):
        raise UserError(f"{line!r} is not a line of TOML, such as flow.enabled=false") from None


def _times_as_text(value: Any) -> Any:
    """TOML has times of its own, so `at = 09:00:00` is as good as `at = "09:00"`."""
    if isinstance(value, dict):
        return {key: _times_as_text(each) for key, each in value.items()}
    if isinstance(value, list):
        return [_times_as_text(each) for each in value]
    return value.isoformat() if isinstance(value, time) else value
