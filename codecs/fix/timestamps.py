"""UTCTimestamp and LocalMktDate."""

import re
from datetime import UTC, date, datetime
from functools import lru_cache

from simvenue.codecs.instants import MILLISECOND_NS, SECOND_NS, to_datetime, to_instant

_TIMESTAMP = re.compile(
    r"(\d{4})(\d\d)(\d\d)-(\d\d):(\d\d):([0-5]\d|60)(?:\.((?:\d{3}){1,4}))?", re.ASCII
)


@lru_cache(maxsize=32)  # few, since a wrong one can be as long as a frame
def parse_timestamp(text: str) -> int | None:
    """The instant, or None if the text is not a timestamp."""
    match = _TIMESTAMP.fullmatch(text)
    if match is None:
        return None
    year, month, day, hour, minute, second = map(int, match.groups()[:6])
    try:
        whole_minute = datetime(year, month, day, hour, minute, tzinfo=UTC)
    except ValueError:
        return None
    fraction_ns = int((match[7] or "").ljust(9, "0")[:9])
    return to_instant(whole_minute) + second * SECOND_NS + fraction_ns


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
