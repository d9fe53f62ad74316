"""Reads a text file as editors save it."""

import codecs
import re
from pathlib import Path

from simvenue.ops.errors import UserError

_MAX_BYTES = 16 * 2**20


def read_text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(_MAX_BYTES + 1)
    except OSError as error:
        raise UserError(f"{path}: cannot be read: {error.strerror}") from None
    if len(data) > _MAX_BYTES:
        raise UserError(f"{path}: is over the limit of {_MAX_BYTES >> 20} MB")
    utf16 = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = data.decode("utf-16" if utf16 else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise UserError(f"{path}: line {line} is not UTF-8: save the file as UTF-8") from None
    if "\0" in text:
        raise UserError(f"{path}: is not UTF-8: save the file as UTF-8")
    return re.sub(r"\r\n?", "\n", text)
