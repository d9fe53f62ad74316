"""Whether a value fits its field."""

import re
from collections.abc import Callable

from simvenue.codecs.fix.fields import FIELDS, Field
from simvenue.codecs.fix.timestamps import parse_date, parse_timestamp

Check = Callable[[str], object]

_DECIMAL = re.compile(r"-?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)").fullmatch

# An INT has at most 18 digits, so that it fits in 64 bits.
_FORMATS: dict[str, Check] = {
    "AMT": _DECIMAL,
    "BOOLEAN": frozenset("YN").__contains__,
    "CHAR": re.compile(r".", re.DOTALL).fullmatch,
    "DAYOFMONTH": re.compile(r"0?[1-9]|[12][0-9]|3[01]").fullmatch,
    "FLOAT": _DECIMAL,
    "INT": re.compile(r"-?[0-9]{1,18}").fullmatch,
    "LENGTH": re.compile(r"[0-9]{1,9}").fullmatch,
    "LOCALMKTDATE": parse_date,
    "MONTHYEAR": re.compile(r"[0-9]{4}(0[1-9]|1[0-2])").fullmatch,
    "PRICE": _DECIMAL,
    "PRICEOFFSET": _DECIMAL,
    "QTY": _DECIMAL,
    "UTCTIMESTAMP": lambda text: parse_timestamp(text) is not None,
}


def well_formed(field: Field, value: str) -> bool:
    return bool(_FORMATS.get(field.type, len)(value))


def _check(field: Field) -> Check:
    if not field.values:
        return _FORMATS.get(field.type, len)
    listed = frozenset(field.values)
    if field.type == "MULTIPLEVALUESTRING":
        return lambda text: listed.issuperset(text.split(" "))
    return listed.__contains__


# True when the value is present, well formed and, where the field has a list, on it.
CHECKS = {tag: _check(field) for tag, field in FIELDS.items()}
