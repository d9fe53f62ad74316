"""UTCTimestamp and LocalMktDate."""

import re
from datetime import UTC, date, datetime
from functools import lru_cache

from simvenue.codecs.instants import MILLISECOND_NS, SECOND_NS, to_datetime, to_instant

_TIMESTAMP = re.compile(r"(\d{8}-\d\d:\d\d:(?:[0-5]\d|60))(?:\.((?:\d{3}){1,4}))?", re.ASCII)


@lru_cache(maxsize=32)  # few, since a wrong one can be as long as a frame
def parse_timestamp(text: str) -> int | None:
    """The instant, or None if the text is not a timestamp."""
    match = _TIMESTAMP.fullmatch(text)
    if match is None or (second_ns := _parse_second(match[1])) is None:
        return None
    return second_ns + int(match[2].ljust(9, "0")[:9]) if match[2] else second_ns


@lru_cache(maxsize=32)
def _parse_second(text: str) -> int | None:
    day, (hour, minute, second) = text[:8], map(int, text[9:].split(":"))
    try:
        whole_minute = datetime(int(day[:4]), int(day[4:6]), int(day[6:]), hour, minute, tzinfo=UTC)
    except ValueError:
        return None
    return to_instant(whole_minute) + second * SECOND_NS


@lru_cache(maxsize=64)
def format_timestamp(instant_ns: int) -> str:
    """With milliseconds, the finest that FIX 4.2 allows."""
    milliseconds = instant_ns % SECOND_NS // MILLISECOND_NS
    return f"{_format_second(instant_ns // SECOND_NS)}.{milliseconds:03}"


@lru_cache(maxsize=8)
def _format_second(second: int) -> str:
    return f"{to_datetime(second * SECOND_NS):%Y%m%d-%H:%M:%S}"


def parse_date(text: str) -> date | None:
    if len(text) != len("20000101") or not text.isdigit():
        return None
    try:
        return date.fromisoformat(text)
    except ValueError:
        return None
