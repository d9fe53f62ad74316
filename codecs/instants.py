"""Instants are integers, in nanoseconds since 1970 UTC."""

from datetime import UTC, datetime, timedelta

MILLISECOND_NS = 1_000_000
SECOND_NS = 1_000_000_000

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MICROSECOND = timedelta(microseconds=1)


def to_datetime(instant_ns: int) -> datetime:
    return _EPOCH + instant_ns // 1000 * _MICROSECOND


def to_instant(moment: datetime) -> int:
    return (moment - _EPOCH) // _MICROSECOND * 1000
