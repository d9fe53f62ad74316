"""What a column of times counts, when it holds plain numbers."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from decimal import Decimal
from math import prod

from simvenue.ops.feed.written_times import DAY_S
from simvenue.ops.userfiles.header import folded


class UnclearError(ValueError):
    """Its text reads on from the name of the column."""


@dataclass(frozen=True)
class Unit:
    name: str
    seconds: Callable[[Decimal], float]  # raises ValueError for a number that is no such time


def _scaled(name: str, factor: Decimal, low_s: float = 0, high_s: float = float("inf")) -> Unit:
    def seconds(number: Decimal) -> float:
        if number >= 0 and not low_s <= number * factor < high_s:
            raise ValueError
        return float(number * factor)

    return Unit(name, seconds)


def _digits(name: str, form: str, decimals: int = 0) -> Unit:
    """For a clock or a date that is written without its signs. The form ends with %S or %M."""
    width = 2 * form.count("%") + 2 * ("%Y" in form)

    def seconds(number: Decimal) -> float:
        whole, fraction = divmod(number.scaleb(-decimals), 1)
        digits = str(int(whole)).zfill(width)
        pairs = [int(digits[at : at + 2]) for at in range(0, width, 2)]
        if len(digits) != width or number < 0 or (fraction and not form.endswith("%S")):
            raise ValueError
        day = [100 * pairs.pop(0) + pairs.pop(0), pairs.pop(0), pairs.pop(0)] if width > 6 else []
        year, month, number_in_month = day or (1970, 1, 1)
        hour, minute, second = [*pairs, 0][:3]
        moment = datetime(year, month, number_in_month, hour, minute, second, tzinfo=UTC)
        return moment.timestamp() + float(fraction)

    return Unit(name, seconds)


_FIRST_S, _LAST_S = 631_152_000, 4_102_444_800  # the years 1990 and 2100, counted from 1970
_LENGTHS = {  # by the pattern of their names in a heading
    "s|secs?|seconds?": ("seconds", Decimal(1)),
    "ms|msecs?|millis|milliseconds?": ("milliseconds", Decimal("1e-3")),
    "us|\u03bcs|usecs?|micros|microseconds?": ("microseconds", Decimal("1e-6")),
    "ns|nsecs?|nanos|nanoseconds?": ("nanoseconds", Decimal("1e-9")),
    "mins?|minutes?": ("minutes", Decimal(60)),
    "h|hours?": ("hours", Decimal(3600)),
    "days?|excel": ("days", Decimal(DAY_S)),
}
_HHMMSS, _HHMM = _digits("HHMMSS", "%H%M%S"), _digits("HHMM", "%H%M")
_NAMED = {pattern: _scaled(*each) for pattern, each in _LENGTHS.items()}
_NAMED |= {
    "hhmm": _HHMM,
    "hhmmss": _HHMMSS,
    "hhmmss(?:mmm|fff|sss)": _digits("HHMMSSmmm", "%H%M%S", 3),
}
_SECONDS = _scaled("seconds", Decimal(1), 0, _FIRST_S)
_EXCEL = _scaled("Excel's days", Decimal(DAY_S))
_TOLD_BY_SIZE = [
    *(
        _scaled(f"{name} since 1970", by, _FIRST_S, _LAST_S)
        for name, by in [*_LENGTHS.values()][:4]
    ),
    _digits("YYYYMMDDHHMM", "%Y%m%d%H%M"),
    _digits("YYYYMMDDHHMMSS", "%Y%m%d%H%M%S"),
    _digits("YYYYMMDDHHMMSSmmm", "%Y%m%d%H%M%S", 3),
]
_EXCEL_DAYS = (36_526, 55_000)  # the years 2000 and 2050
_EARLIEST_HHMMSS, _LATEST_HHMMSS = 70_000, 240_000

_STEM = "(?:time|timestamp|ts|t|datetime|transacttime|sendingtime|eventtime|epoch|unix|elapsed)+"
_SINCE = "(?:(?:since|after|from)(?:midnight|epoch|1970)|utc)?"
# Every heading of a column of times, as `folded` gives it.
HEADING = (
    f"{_STEM}(?:in)?(?:{'|'.join(_NAMED)})?{_SINCE}"
    f"|(?:(?:milli|micro|nano)?seconds|millis|micros|nanos|ms|hhmmss){_SINCE}"
)


def unit_in(heading: str) -> Unit | None:
    """As in `time_ms` or `Time (seconds)`."""
    for pattern, unit in _NAMED.items():
        if re.fullmatch(f"(?:{_STEM}(?:in)?)?(?:{pattern}){_SINCE}", folded(heading)):
            return unit
    return None


def unit_of(texts: Sequence[str], numbers: Sequence[Decimal], *, of_lobster: bool) -> Unit:
    """From the first times of a file. LOBSTER's are seconds after midnight, if they can be."""
    first = numbers[0]
    for unit in _TOLD_BY_SIZE:
        if first > 0 and _fits(unit, numbers[:1]) and (unit.name[0] != "Y" or _is_recent(first)):
            return unit
    if first >= _LATEST_HHMMSS:
        raise _unclear(texts[0], "milliseconds, a finer unit or digits of a clock", "time_ms")
    if _EXCEL_DAYS[0] <= first < _EXCEL_DAYS[1] and _are_surely_days(numbers):
        return _EXCEL
    is_days = _EXCEL_DAYS[0] <= first < _EXCEL_DAYS[1] or Decimal("0.2") <= first < 1
    if is_days and _may_be_days(numbers, of_lobster=of_lobster):
        raise _unclear(texts[0], "one of Excel's times, which count days", "time_days")
    if re.fullmatch("0[1-9][0-9]{4}([.,][0-9]+)?", texts[0]) and _fits(_HHMMSS, numbers):
        return _HHMMSS
    if re.fullmatch("0[1-9][0-9]{2}", texts[0]) and _is_another_pace(_HHMM, numbers):
        raise _unclear(texts[0], "hours and minutes", "time_hhmm")
    if re.fullmatch("0[1-9][.,][0-5][0-9]", texts[0]):
        raise UnclearError(f"{texts[0]} may be seconds, or a time of day: write that as 09:30")
    earliest = DAY_S if of_lobster else _EARLIEST_HHMMSS
    if first >= earliest and _is_another_pace(_HHMMSS, numbers):
        raise _unclear(texts[0], "hours, minutes and seconds", "time_hhmmss")
    return _SECONDS


def _unclear(text: str, other: str, heading: str) -> UnclearError:
    way_out = f"name the unit in the column's heading, as time_s or {heading}"
    return UnclearError(f"{text} may be seconds, or {other}: {way_out}")


def _fits(unit: Unit, numbers: Sequence[Decimal]) -> bool:
    try:
        for number in numbers:
            unit.seconds(number)
    except ValueError:
        return False
    return True


def _is_recent(digits: Decimal) -> bool:
    return 1990 <= int(f"{digits:f}"[:4]) < 2100


def _is_another_pace(unit: Unit, numbers: Sequence[Decimal]) -> bool:
    if not _fits(unit, numbers):
        return False
    span_s = unit.seconds(numbers[-1]) - unit.seconds(numbers[0])
    return abs(span_s - float(numbers[-1] - numbers[0])) > 1


def _decimals(number: Decimal) -> int:
    return len(f"{number:f}".partition(".")[2].rstrip("0"))


def _chance(numbers: Sequence[Decimal], step_s: Decimal) -> float | None:
    """That of seconds which, taken as days, all fall on the step. None if these do not."""
    chances = []
    for number in set(numbers):
        decimals = _decimals(number)
        rounding_s = DAY_S * Decimal(10) ** -min(decimals, 10) * Decimal("0.6")
        if abs((number * DAY_S).remainder_near(step_s)) > rounding_s:
            return None
        if decimals > 6:
            chances.append(min(1, float(2 * rounding_s / step_s)))
    return prod(chances)


def _are_surely_days(numbers: Sequence[Decimal]) -> bool:
    chances = (_chance(numbers, Decimal(step)) for step in ("1", "0.001"))
    return any(chance is not None and chance < 1e-4 for chance in chances)


def _may_be_days(numbers: Sequence[Decimal], *, of_lobster: bool) -> bool:
    decimals = max(map(_decimals, numbers))
    if len(set(numbers)) < 2 or numbers[-1] - numbers[0] >= (1 if numbers[0] < 1 else 7):
        return False
    if decimals > 9 and (numbers[0] > 1 or _are_surely_days(numbers)):
        return numbers[-1] - numbers[0] < 1
    on_seconds = _chance(numbers, Decimal(1)) is not None
    return not of_lobster and decimals > 3 and (on_seconds or _are_surely_days(numbers))
