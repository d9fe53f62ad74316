"""An action's parameters, as they are read from its handler's signature."""

import inspect
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from enum import EnumType
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, NamedTuple, Union, get_args, get_origin, get_type_hints

from msgspec import NODEFAULT, Meta, Struct
from msgspec.structs import fields

from simvenue.codecs.prices import price_of, written_out
from simvenue.codecs.scales import Scale, scale_for
from simvenue.ops.errors import UserError

Quantity = int | Decimal  # in a result, an int whenever it is whole

_UNITS_S = {"ms": 0.001, "s": 1, "m": 60, "h": 3600, "d": 86_400, "": 1}


class BadRequestError(Exception):
    """A parameter is missing, unknown or wrong."""


class Fields(Struct, forbid_unknown_fields=True):
    """The base of an object among the parameters, or of parameters that several actions take."""


@dataclass(frozen=True)
class About:
    """What a parameter's type does not say. Give it in `Annotated`."""

    help: str = ""
    http: str = ""  # its name in the route or the body, if that is another
    option: str = ""  # its name in `ctl`, if that is another
    parse: Callable[[str], object] | None = None  # how `ctl` reads it
    least: int | None = None  # `ctl` refuses less without asking the venue
    noun: str = ""  # what it is the id of
    route_only: bool = False  # a released route takes it, and nothing else offers it


@dataclass(frozen=True)
class Parameter:
    name: str
    type: Any  # with its constraints
    default: Any  # NODEFAULT if it must be given
    positional: bool
    about: About

    @property
    def required(self) -> bool:
        return self.default is NODEFAULT

    @property
    def http_name(self) -> str:
        return self.about.http or self.name

    @property
    def option(self) -> str:
        return self.about.option or f"--{self.name.replace('_', '-')}"


def parameters_of(handler: Callable[..., object]) -> Iterator[Parameter]:
    """A parameter whose type is a struct stands for those of its fields that are not yet there."""
    hints = get_type_hints(handler, include_extras=True)
    _venue, *declared = inspect.signature(handler).parameters.values()
    taken = set(hints)
    for each in declared:
        kind, positional = hints[each.name], each.kind is not each.KEYWORD_ONLY
        if not is_struct(struct := bare(kind)):
            default = NODEFAULT if each.default is each.empty else each.default
            yield Parameter(each.name, kind, default, positional, _about(kind))
            continue
        for field in fields(struct):
            if field.name not in taken:
                taken.add(field.name)
                about = _about(kind, field.type)
                default = (
                    field.default if field.default_factory is NODEFAULT else field.default_factory()
                )
                yield Parameter(field.name, field.type, default, field.required, about)


def bare(kind: Any) -> Any:
    """Without its annotations."""
    return get_args(kind)[0] if get_origin(kind) is Annotated else kind


def essence(kind: Any) -> tuple[Any, bool]:
    """The type without annotations, None or a list around it, and whether it had that list."""
    origin, parts = get_origin(kind), get_args(kind)
    if kind == Quantity | None:
        return Quantity, False
    optional = origin in (Union, UnionType) and parts[1:] == (NoneType,)
    if not optional and origin not in (Annotated, list, tuple):
        return kind, False
    inner, many = essence(parts[0])
    return inner, many or origin in (list, tuple)


def choices(kind: Any) -> list[str]:
    """The words of an enum or a literal."""
    if get_origin(kind) is Literal:
        return list(get_args(kind))
    words: Iterable[object] = kind if isinstance(kind, EnumType) else ()
    return [str(each) for each in words]


def is_struct(kind: Any) -> bool:
    return get_origin(kind) is None and isinstance(kind, type) and issubclass(kind, Struct)


def _about(*kinds: Any) -> About:
    notes = (note for kind in kinds for note in getattr(kind, "__metadata__", ()))
    return next((note for note in notes if isinstance(note, About)), About())


def seconds_in(text: str) -> float:
    match = re.fullmatch(r"(\d+(?:\.\d+)?)(ms|s|m|h|d|)", text)
    if match is None:
        raise UserError(f"{text!r} is not a duration such as 500ms, 30s, 15m, 2h or 1d")
    return float(match[1]) * _UNITS_S[match[2]]


def exact(price: Decimal) -> int:
    try:
        return price_of(price)
    except ValueError as error:
        raise BadRequestError(f"the price {error}") from None


def exact_if_given(price: Decimal | None) -> int | None:
    return None if price is None else exact(price)


class Scaled(NamedTuple):
    """Amounts in the scale that they need. The trading unit converts them to its instrument's."""

    price: Any  # an int, or None if none was given; and so is the quantity
    quantity: Any
    scale: Scale


def scaled(price: Decimal | None, quantity: Quantity | None = None) -> Scaled:
    texts = [None if each is None else written_out(Decimal(each)) for each in (price, quantity)]
    scale = scale_for([texts[1] or ""], [texts[0] or ""])
    return Scaled(
        _count("price", texts[0], scale.parse_price),
        _count("quantity", texts[1], scale.parse_quantity),
        scale,
    )


def _count(name: str, text: str | None, parse: Callable[[str], int]) -> int | None:
    try:
        return None if text is None else parse(text)
    except ValueError as error:
        raise BadRequestError(f"the {name} {error}") from None


Count = Annotated[int, Meta(ge=1, le=10_000)]
Limit = Annotated[Count, About("The most to show.")]
OneSymbol = Annotated[str, About("Only this instrument.")]
OneUnit = Annotated[str, About("Only this trading unit.")]
OneSession = Annotated[str, About("Only this session.")]
OneMember = Annotated[str, About("Only this member.")]
Seconds = Annotated[float, Meta(ge=0, le=366 * 86_400)]
