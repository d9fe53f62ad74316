"""A request's values as the market wants them, in any dialect. Each raises RejectionError."""

from collections.abc import Mapping
from functools import lru_cache, partial
from typing import TypeVar

from simvenue.actors.session.fix.codes import SIDES
from simvenue.codecs.fix import fields as definitions
from simvenue.codecs.fix.decoder import Message
from simvenue.codecs.fix.fields import MEFF_FIELDS, Field
from simvenue.codecs.fix.groups import Entry
from simvenue.codecs.fix.order_tags import OrderTags
from simvenue.codecs.fix.tags import Tag
from simvenue.codecs.market import MAX_QUANTITY, Reason, RejectionError, Side, id_in
from simvenue.codecs.prices import parse_price
from simvenue.codecs.scales import Scale

T = TypeVar("T")
Fields = Mapping[int, str]

MAX_ID_CHARACTERS = 64
_QUANTITY_DIGITS = len(str(MAX_QUANTITY))
_ONLY_NAMED = {tag: Field(tag, name, "") for name, tag in vars(OrderTags).items() if name[0] != "_"}
label = partial(definitions.label, fields=_ONLY_NAMED | MEFF_FIELDS)  # which has the CCG's too


class FieldError(RejectionError):
    """A field, or its value, is not supported."""

    def __init__(self, tag: int, text: str) -> None:
        super().__init__(Reason.UNSUPPORTED, text)
        self.tag = tag


def unsupported(tag: int, value: str) -> RejectionError:
    return RejectionError(Reason.UNSUPPORTED, f"{label(tag)} {value} is not supported")


def check_value(fields: Fields, tag: int, *allowed: str) -> None:
    """It may also be left out."""
    if tag in fields and fields[tag] not in allowed:
        raise FieldError(tag, f"{label(tag)} can only be {' or '.join(allowed)}")


def entries(holder: Message | Entry, tag: int) -> list[Entry]:
    return (holder.groups or {}).get(tag, [])


def short(fields: Fields, tag: int) -> str:
    text = fields.get(tag, "")
    if len(text) > MAX_ID_CHARACTERS:
        raise RejectionError(Reason.LIMIT, f"{label(tag)} is over {MAX_ID_CHARACTERS} bytes long")
    return text


def choice(fields: Fields, tag: int, choices: Mapping[str, T], default: str = "left out") -> T:
    code = fields.get(tag, default)
    if code not in choices:
        raise unsupported(tag, code)
    return choices[code]


def option(fields: Fields, tag: int, choices: Mapping[str, T]) -> T | None:
    return choice(fields, tag, choices) if tag in fields else None


def side(fields: Fields) -> Side:
    return SIDES.get(fields[Tag.Side]) or choice(fields, Tag.Side, SIDES)  # which raises


def order_id(fields: Fields) -> int | None:
    """One that cannot be ours is a placeholder, such as NONE, and is passed over."""
    return id_in(fields.get(Tag.OrderID, "")) or None


_parse_usual_price = lru_cache(maxsize=4096)(parse_price)


def is_zero(value: str) -> bool:
    """Of a number. Many clients send 0 for a price or a quantity that they do not use."""
    return not value.strip("-0.")


def price(fields: Fields, tag: int, scale: Scale | None = None) -> int | None:
    text = fields.get(tag)
    if text is None:
        return None
    try:
        if scale is not None:
            return scale.parse_price(text)
        return _parse_usual_price(text) if len(text) < 20 else parse_price(text)
    except ValueError as error:
        raise RejectionError(Reason.PRICE, f"{label(tag)} {error}") from None


def quantity(fields: Fields, tag: int, scale: Scale | None = None) -> int:
    """0 if it is not given. Without a scale it must be whole."""
    if tag not in fields:
        return 0
    text = fields[tag]
    if scale is not None:
        try:
            return scale.parse_quantity(text)
        except ValueError as error:
            raise RejectionError(Reason.QUANTITY, f"{label(tag)} {error}") from None
    if text.isdigit() and len(text) <= _QUANTITY_DIGITS:
        return int(text)
    whole, _, fraction = text.partition(".")
    whole = whole.lstrip("0")
    if fraction.strip("0") or whole.startswith("-") or len(whole) > _QUANTITY_DIGITS:
        text = f"{label(tag)} must be a whole number, from 1 to {MAX_QUANTITY}"
        raise RejectionError(Reason.QUANTITY, text)
    return int(whole or 0)
