"""A FIX field's value as the market wants it. Each raises RejectionError."""

from collections.abc import Mapping
from functools import lru_cache, partial
from typing import TypeVar

from simvenue.codecs.fix import fields as definitions
from simvenue.codecs.fix.fields import MEFF_FIELDS
from simvenue.codecs.market import MAX_QUANTITY, Reason, RejectionError
from simvenue.codecs.prices import parse_price

T = TypeVar("T")
Fields = Mapping[int, str]

MAX_ID_CHARACTERS = 64
_QUANTITY_DIGITS = len(str(MAX_QUANTITY))
label = partial(definitions.label, fields=MEFF_FIELDS)  # which has the CCG's too


def short(fields: Fields, tag: int) -> str:
    text = fields.get(tag, "")
    if len(text) > MAX_ID_CHARACTERS:
        raise RejectionError(Reason.LIMIT, f"{label(tag)} is over {MAX_ID_CHARACTERS} bytes long")
    return text


def choice(choices: Mapping[str, T], tag: int, code: str) -> T:
    if code not in choices:
        raise RejectionError(Reason.UNSUPPORTED, f"{label(tag)} {code} is not supported")
    return choices[code]


_parse_usual_price = lru_cache(maxsize=4096)(parse_price)


def price(fields: Fields, tag: int) -> int | None:
    text = fields.get(tag)
    if text is None:
        return None
    try:
        return _parse_usual_price(text) if len(text) < 20 else parse_price(text)
    except ValueError as error:
        raise RejectionError(Reason.PRICE, f"{label(tag)} {error}") from None


def quantity(fields: Fields, tag: int) -> int:
    """0 if it is not given."""
    if tag not in fields:
        return 0
    text = fields[tag]
    if text.isdigit() and len(text) <= _QUANTITY_DIGITS:
        return int(text)
    whole, _, fraction = text.partition(".")
    whole = whole.lstrip("0")
    if fraction.strip("0") or whole.startswith("-") or len(whole) > _QUANTITY_DIGITS:
        text = f"{label(tag)} must be a whole number, from 1 to {MAX_QUANTITY}"
        raise RejectionError(Reason.QUANTITY, text)
    return int(whole or 0)
