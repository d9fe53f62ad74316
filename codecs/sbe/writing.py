"""Writes a schema's tables as TOML."""

import json
import textwrap
from collections.abc import Iterator

from simvenue.codecs.sbe.tables import Tables

_WIDTH = 100


def as_toml(tables: Tables) -> str:
    return "\n".join([*_lines(tables), ""])


def _lines(tables: Tables) -> Iterator[str]:
    yield f"id = {tables['id']}"
    yield f"version = {tables['version']}"
    for name, message in tables["messages"].items():
        yield from ("", f"[messages.{name}]", f"id = {message['id']}")
        yield _words("fields", message["fields"])
        yield from (_words(f"groups.{key}", it) for key, it in message.get("groups", {}).items())
        if "wide" in message:
            yield f"wide = {json.dumps(message['wide'])}"
    for heading in ("others", "enums", "sets"):
        yield from ("", f"[{heading}]")
        yield from (_words(key, text) for key, text in tables[heading].items())


def _words(key: str, text: str) -> str:
    """No word has a quotation mark or a backslash."""
    line = f'{key} = "{text}"'
    if len(line) <= _WIDTH:
        return line
    lines = textwrap.wrap(text, _WIDTH - 7, break_long_words=False, break_on_hyphens=False)
    return f'{key} = """\n' + textwrap.indent("\n".join(lines), "    ") + '"""'
