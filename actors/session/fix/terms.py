"""An order's terms, as the CCG and the standard gateway read them. Each raises RejectionError."""

from collections.abc import Mapping

from simvenue.actors.session.fix import values
from simvenue.actors.session.fix.codes import ORDER_TYPES, VALIDITIES
from simvenue.actors.session.fix.values import Fields, is_zero, label
from simvenue.codecs.fix.tags import Tag
from simvenue.codecs.fix.timestamps import parse_date, parse_timestamp
from simvenue.codecs.market import (
    NO_LABELS,
    PRICED_TYPES,
    STOP_TYPES,
    Labels,
    Reason,
    RejectionError,
    Side,
    Terms,
    Validity,
)
from simvenue.codecs.scales import PLAIN, Scale

EXPIRY_TAGS = (Tag.ExpireTime, Tag.ExpireDate)

_LAST_INSTANT_NS = 2**63 - 1
_GTD = Validity.GTD
_CONDITIONAL_TAGS = frozenset({Tag.StopPx, Tag.MaxShow, *EXPIRY_TAGS})


def terms_in(
    fields: Fields,
    symbol: str,
    sides: Mapping[str, Side],
    label_tags: tuple[int, ...],
    scale: Scale | None = None,
) -> Terms:
    """`label_tags` are in the order of the fields of Labels. Without a scale, it is PLAIN."""
    kind = values.choice(fields, Tag.OrdType, ORDER_TYPES)
    validity = values.choice(fields, Tag.TimeInForce, VALIDITIES, "0")
    if Tag.OrderQty not in fields:
        raise RejectionError(Reason.QUANTITY, f"{label(Tag.OrderQty)} is required")
    shown = values.quantity(fields, Tag.MaxFloor, scale) if Tag.MaxFloor in fields else 0
    if kind not in PRICED_TYPES:
        _check_absent(fields, Tag.Price, "a limit or a stop-limit order")
    if not _CONDITIONAL_TAGS.isdisjoint(fields):
        if kind not in STOP_TYPES:
            _check_absent(fields, Tag.StopPx, "a stop or a stop-limit order")
        for tag in EXPIRY_TAGS if validity is not _GTD else ():
            _check_absent(fields, tag, f"{label(Tag.TimeInForce)} 6")
        shown = _shown(shown, values.quantity(fields, Tag.MaxShow, scale))
    expire_day = expire_ns = None
    if validity is _GTD:
        expire_day = parse_date(fields.get(Tag.ExpireDate, ""))
        if (expire_ns := parse_timestamp(fields.get(Tag.ExpireTime, ""))) is not None:
            expire_ns = max(0, min(expire_ns, _LAST_INSTANT_NS))
    labelled = not fields.keys().isdisjoint(label_tags)
    return Terms(
        symbol=symbol,
        side=values.choice(fields, Tag.Side, sides),
        type=kind,
        quantity=values.quantity(fields, Tag.OrderQty, scale),
        price=values.price(fields, Tag.Price, scale) if kind in PRICED_TYPES else None,
        validity=validity,
        stop_price=values.price(fields, Tag.StopPx, scale) if kind in STOP_TYPES else None,
        min_quantity=values.quantity(fields, Tag.MinQty, scale) if Tag.MinQty in fields else 0,
        display_quantity=shown,
        expire_day=expire_day,
        expire_ns=expire_ns,
        labels=labels_in(fields, label_tags) if labelled else NO_LABELS,
        scale=scale or PLAIN,
    )


def labels_in(fields: Fields, tags: tuple[int, ...]) -> Labels:
    return Labels(*(values.short(fields, tag) for tag in tags))


def _check_absent(fields: Fields, tag: int, needed: str) -> None:
    if tag in fields and not is_zero(fields[tag]):
        raise RejectionError(Reason.MISMATCH, f"{label(tag)} goes only with {needed}")


def _shown(max_floor: int, max_show: int) -> int:
    """There is one book, so that what the exchange shows is what other members see."""
    if max_floor and max_show and max_floor != max_show:
        text = f"{label(Tag.MaxShow)} must be the same as {label(Tag.MaxFloor)}"
        raise RejectionError(Reason.MISMATCH, text)
    return max_floor or max_show
