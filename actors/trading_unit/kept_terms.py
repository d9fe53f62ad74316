"""A replace that leaves out what it does not change."""

from msgspec.structs import replace

from simvenue.codecs.conditions import Conditions
from simvenue.codecs.market import PRICED_TYPES, STOP_TYPES, Terms

_NO_CONDITIONS = Conditions()


def with_kept(before: Terms, asked: Terms, kept: tuple[str, ...]) -> Terms:
    """Both are in one scale. `kept` names fields of the terms, and of their conditions."""
    had, conditions = before.conditions or _NO_CONDITIONS, asked.conditions or _NO_CONDITIONS
    conditions = replace(conditions, **{n: getattr(had, n) for n in kept if hasattr(had, n)})
    terms = replace(asked, **{n: getattr(before, n) for n in kept if hasattr(before, n)})
    minimum = terms.min_quantity
    return replace(
        terms,
        price=terms.price if terms.type in PRICED_TYPES else None,
        stop_price=terms.stop_price if terms.type in STOP_TYPES else None,
        min_quantity=min(minimum, terms.quantity) if "min_quantity" in kept else minimum,
        conditions=None if conditions == _NO_CONDITIONS else conditions,
    )
