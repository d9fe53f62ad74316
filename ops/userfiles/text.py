"""Reads a text file as editors save it. Every line ending becomes a newline."""

import codecs
import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from simvenue.ops.errors import UserError

MAX_BYTES = 16 * 2**20

_MAX_LINE = 2**16
_CHUNK = 2**20
_MARKS = {  # UTF-32's begins with UTF-16's
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_NOT_TEXT = {
    b"PK\3\4": "is a workbook (.xlsx, .ods) or a zip archive: save the sheet as CSV, or unpack it",
    b"\xd0\xcf\x11\xe0": "is an Excel workbook (.xls): save the sheet as CSV",
    b"\x1f\x8b": "is a gzip archive: unpack it",
    b"7z\xbc\xaf": "is a 7z archive: unpack it",
    b"{\\rtf": "is rich text: save it as plain text",
}
_UNDECODED = "\uffff"  # Unicode promises that it is no character
_ERRORS = "simvenue-mark"
codecs.register_error(_ERRORS, lambda error: (_UNDECODED, getattr(error, "end", 0)))


class LineError(UserError):
    def __init__(self, path: Path, line: int, cause: str) -> None:
        super().__init__(f"{path}: line {line}: {cause}")


def read_text(path: Path) -> str:
    with _opened(path) as file:
        data = file.read(MAX_BYTES + 1)
    if len(data) > MAX_BYTES:
        raise UserError(f"{path}: is over the limit of {MAX_BYTES >> 20} MB")
    return "".join(_lines(path, io.BytesIO(data), MAX_BYTES))


def read_lines(path: Path, max_bytes: int = MAX_BYTES) -> Iterator[str]:
    """One at a time, and as often as asked."""
    if path.is_fifo() or path.is_char_device():
        raise UserError(f"{path}: is read more than once, so it must be a file and not a pipe")
    with _opened(path) as file:
        if path.stat().st_size > max_bytes:
            raise UserError(f"{path}: is over the limit of {max_bytes >> 20} MB")
        yield from _lines(path, file, _MAX_LINE)


@contextmanager
def _opened(path: Path) -> Iterator[BinaryIO]:
    if "\0" in str(path):
        raise UserError(f"{str(path)!r} is not a file name")
    try:
        with path.open("rb") as file:
            yield file
    except OSError as error:
        raise UserError(f"{path}: cannot be read: {error.strerror}") from None


def _lines(path: Path, file: BinaryIO, longest: int) -> Iterator[str]:
    encoding = _encoding(path, file)
    file.seek(0)
    with io.TextIOWrapper(file, encoding, _ERRORS) as text:
        for number, line in enumerate(iter(lambda: text.readline(longest + 1), ""), 1):
            if _UNDECODED in line or "\0" in line:
                name = encoding.removesuffix("-sig").upper().replace("CP", "Windows-")
                raise LineError(path, number, f"is not {name} text: save the file as UTF-8")
            if len(line) > longest:
                raise LineError(path, number, f"is longer than {longest} characters")
            yield line.lstrip("\ufeff")  # files that were joined, or marked twice


def _encoding(path: Path, file: BinaryIO) -> str:
    head = file.read(4096)
    for start, cause in _NOT_TEXT.items():
        if head.startswith(start):
            raise UserError(f"{path}: {cause}")
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    even, odd = head[::2].count(0), head[1::2].count(0)
    if abs(even - odd) > len(head) // 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    file.seek(0)
    decoder, broken, sound = codecs.getincrementaldecoder("utf-8")(_ERRORS), 0, 0
    while chunk := file.read(_CHUNK):
        if not (text := decoder.decode(chunk)).isascii():
            if re.search("[\x80-\xff]", text):
                return "utf-8"  # so that a file in two encodings is refused
            broken += text.count(_UNDECODED)
            sound += len(re.findall(f"[^\0-\x7f{_UNDECODED}]", text))
    # A few runs of Windows-1252 are UTF-8 by chance, such as an accent before a French quote.
    return "cp1252" if broken + len(decoder.decode(b"", final=True)) > sound else "utf-8"
