"""Times that are written as a clock shows them, with or without a date and a zone."""

import re
from contextlib import suppress
from datetime import UTC, date, datetime
from functools import lru_cache
from typing import NamedTuple

DAY_S = 86_400

_ZONES_H = {"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "bst": 1, "cet": 1, "cest": 2}
_ZONES_H |= {"eet": 2, "eest": 3, "est": -5, "edt": -4, "et": -5}
_CLOCK = re.compile(
    r"(?P<day>.*?)(?:^|(?<=[0-9])t|,? +|(?<=^[0-9]{8})-)"
    r"(?P<hours>[0-9]{1,2})[:h](?P<minutes>[0-5][0-9])"
    r"(?::(?P<seconds>[0-5][0-9]))?(?:[.,](?P<fraction>[0-9]+))?"
    r"\s*(?:(?P<half>[ap])\.? ?m\.?)?"
    rf"\s*(?P<zone>{'|'.join(_ZONES_H)})?"
    r"(?:(?P<sign>[+-])(?P<zone_h>[01]?[0-9]):?(?P<zone_m>[0-5][0-9])?)?"
)
_DAYS = re.compile(r"([0-9]{1,5}) days?")  # pandas' length of time
_EITHER_ORDER = re.compile(r"([0-9]{1,2})([-/.])([0-9]{1,2})\2([0-9]{2}|[0-9]{4})")
_DATE_FORMS = ("%Y-%m-%d", "%Y%m%d", "%d-%b-%Y", "%d-%b-%y", "%b-%d-%Y", "%d-%B-%Y", "%B-%d-%Y")
_EPOCH = date(1970, 1, 1)


class Written(NamedTuple):
    form: str
    day_first_s: float | None  # None if the date cannot be read so
    month_first_s: float | None


def read_written(text: str) -> Written | None:
    if not (clock := _CLOCK.fullmatch(text.lower())):
        return _without_clock(text)
    hours, minutes, day = int(clock["hours"]), int(clock["minutes"]), clock["day"]
    seconds = float(f"{clock['seconds'] or 0}.{clock['fraction'] or 0}")
    if clock["fraction"] and not clock["seconds"]:
        # Excel shows and saves a time that has a fraction without its hours, as 30:00.2.
        at_s = 60 * hours + minutes + seconds
        plain = not (day or clock["half"] or clock["zone"] or clock["sign"])
        return Written("minutes and seconds", at_s, at_s) if plain else None
    if clock["half"]:
        if hours > 12:
            return None
        hours = hours % 12 + 12 * (clock["half"] == "p")
    if hours > 23 and (day or not clock["seconds"]):
        return None
    at_s = 3600 * hours + 60 * minutes + seconds - 3600 * _ZONES_H.get(clock["zone"], 0)
    if clock["sign"]:
        offset_s = 3600 * int(clock["zone_h"]) + 60 * int(clock["zone_m"] or 0)
        at_s -= offset_s if clock["sign"] == "+" else -offset_s
    zoned = " with a zone" if clock["zone"] or clock["sign"] else ""
    if days := _DAYS.fullmatch(day):
        at_s += int(days[1]) * DAY_S
    if days or not day:
        return Written("a time of day" + zoned, at_s, at_s)
    return _on(day, at_s, zoned)


def _without_clock(text: str) -> Written | None:
    """A date alone is midnight, which is how pandas and Excel save that."""
    if midnight := _on(text.lower(), 0, ""):
        return midnight
    with suppress(ValueError):
        moment = datetime.fromisoformat(text)
        at_s = moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
        return Written("a date and time" + " with a zone" * bool(moment.tzinfo), at_s, at_s)
    return None


def _on(day: str, at_s: float, zoned: str) -> Written | None:
    first, second = ((d - _EPOCH).days * DAY_S + at_s if d else None for d in _dates(day))
    if first is None and second is None:
        return None
    return Written("a date and time" + zoned, first, second)


@lru_cache(maxsize=64)
def _dates(text: str) -> tuple[date | None, date | None]:
    """With the day first, and with the month first."""
    if parts := _EITHER_ORDER.fullmatch(text):
        first, second = int(parts[1]), int(parts[3])
        year = int(parts[4]) + 2000 * (len(parts[4]) == 2)
        day_first = _date(year, second, first)
        return day_first, day_first if parts[2] == "." else _date(year, first, second)
    for form in _DATE_FORMS:
        with suppress(ValueError):
            found = datetime.strptime(re.sub("[ ,./]+", "-", text), form).date()
            return found, found
    return None, None


def _date(year: int, month: int, day: int) -> date | None:
    with suppress(ValueError):
        return date(year, month, day)
    return None
