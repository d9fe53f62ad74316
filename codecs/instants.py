"""Instants are integers, in nanoseconds since 1970 UTC."""

from datetime import UTC, date, datetime, timedelta
from typing import Annotated

Instant = Annotated[int, "instant"]  # a field of this type is shown as a time, without its `_ns`

MILLISECOND_NS = 1_000_000
SECOND_NS = 1_000_000_000

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MICROSECOND = timedelta(microseconds=1)


def to_datetime(instant_ns: int) -> datetime:
    return _EPOCH + instant_ns // 1000 * _MICROSECOND


def to_instant(moment: datetime) -> int:
    return (moment - _EPOCH) // _MICROSECOND * 1000


def date_number(day: date) -> int:
    """YYYYMMDD."""
    return day.year * 10_000 + day.month * 100 + day.day


def date_of(number: int) -> date | None:
    try:
        return date(number // 10_000, number // 100 % 100, number % 100)
    except (ValueError, OverflowError):
        return None


def time_number(instant_ns: int) -> int:
    """HHMMSS, in UTC."""
    minutes, second = divmod(instant_ns // SECOND_NS % 86_400, 60)
    return minutes // 60 * 10_000 + minutes % 60 * 100 + second
