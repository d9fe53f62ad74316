"""Whether a value fits its field."""

import re
from collections.abc import Callable
from functools import cache

from simvenue.codecs.fix.fields import Field
from simvenue.codecs.fix.timestamps import parse_date, parse_timestamp

_TEXT = r"[^\x01]+"
_DECIMAL = r"-?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)"

_FORMATS = {
    "AMT": _DECIMAL,
    "BOOLEAN": "[YN]",
    "CHAR": r"[^\x01]",
    "DATA": r"[\x00-\xff]+",
    "DAYOFMONTH": "0?[1-9]|[12][0-9]|3[01]",
    "FLOAT": _DECIMAL,
    "INT": "-?[0-9]{1,18}",  # so that it fits in 64 bits
    "LENGTH": "[0-9]{1,9}",
    "MONTHYEAR": "[0-9]{4}(?:0[1-9]|1[0-2])",
    "MONTHORDAY": "[0-9]{4}(?:0[1-9]|1[0-2])(?:[0-3][0-9]|w[1-5])?",  # MonthYear, from FIX 4.4 on
    "NUMINGROUP": "[0-9]{1,9}",
    "PERCENTAGE": _DECIMAL,
    "PRICE": _DECIMAL,
    "PRICEOFFSET": _DECIMAL,
    "QTY": _DECIMAL,
    "SEQNUM": "-?[0-9]{1,18}",
    "XMLDATA": r"[\x00-\xff]+",
}
_LISTS = ("MULTIPLEVALUESTRING", "MULTIPLECHARVALUE", "MULTIPLESTRINGVALUE")

# No pattern knows the calendar. These give None for a value that is wrong.
PARSERS: dict[str, Callable[[str], object]] = {
    "LOCALMKTDATE": parse_date,
    "UTCTIMESTAMP": parse_timestamp,
}


def pattern(field: Field) -> str:
    """Matches what is well formed and, where the field has a list of values, on it."""
    if not field.values:
        return _FORMATS.get(field.type, _TEXT)
    listed = "|".join(map(re.escape, field.values))
    return f"(?:{listed})(?: (?:{listed}))*" if field.type in _LISTS else listed


@cache
def _matcher(field: Field) -> re.Pattern[str]:
    return re.compile(pattern(field))


def well_formed(field: Field, value: str) -> bool:
    if field.type in PARSERS:
        return PARSERS[field.type](value) is not None
    return re.fullmatch(_FORMATS.get(field.type, _TEXT), value) is not None


def fits(field: Field, value: str) -> bool:
    if field.type in PARSERS:
        return well_formed(field, value)
    return _matcher(field).fullmatch(value) is not None
