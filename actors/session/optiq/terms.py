"""The fields of a NewOrder or a CancelReplace, as an order's terms.

Each function raises RejectionError for what no trading unit could honour.
"""

from contextlib import suppress
from datetime import date
from functools import lru_cache

from msgspec.structs import replace

from simvenue.actors.optiq.specs import Listed
from simvenue.actors.session.optiq.errors import missing, unsupported
from simvenue.codecs.conditions import Conditions
from simvenue.codecs.contracts import SelfMatch
from simvenue.codecs.fixed.layout import Fields
from simvenue.codecs.market import (
    ICEBERG,
    PRICED_TYPES,
    STOP_TYPES,
    Labels,
    OrderType,
    Reason,
    RejectionError,
    Side,
    Terms,
    Validity,
)
from simvenue.codecs.optiq import values
from simvenue.codecs.optiq.values import PERSISTENT, TimeInForce

SIDES: dict[int, Side] = {values.Side.BUY.value: Side.BUY, values.Side.SELL.value: Side.SELL}
TYPES: dict[int, tuple[OrderType, str]] = {  # each with its `kind_of`
    **{values.OrderType[each.name].value: (each, each.value) for each in OrderType},
    values.OrderType.ICEBERG.value: (OrderType.LIMIT, ICEBERG),
}
_VALIDITIES = {TimeInForce[each.name].value: each for each in Validity}
_SELF_TRADE_BITS = {1 << 0: SelfMatch.RESTING, 1 << 1: SelfMatch.INCOMING, 1 << 7: SelfMatch.BOTH}
_SELF_TRADE_MASK = sum(_SELF_TRADE_BITS)
_REFUSED_OPTIONS = (
    *("undisclosedPrice", "quoteReqID", "orderExpirationTime", "pegOffset", "tradingSession"),
    "undisclosedIcebergType",
)
_NEED_OPTIONS = frozenset({ICEBERG, *STOP_TYPES})
_GTD = Validity.GTD
LARGEST_QUANTITY = 10**18 - 1  # the book checks the instrument's own limits


def side_of(fields: Fields) -> Side:
    if (side := SIDES.get(fields["orderSide"])) is None:
        raise unsupported("A cross order")
    return side


def type_of(fields: Fields) -> tuple[OrderType, str]:
    if (found := TYPES.get(fields["orderType"])) is None:
        raise unsupported(f"orderType {fields['orderType']}")
    return found


def terms_of(fields: Fields, listed: Listed, account: str | None, today: date | None) -> Terms:
    side, (order_type, kind) = side_of(fields), type_of(fields)
    validity, price = _VALIDITIES.get(fields["timeInForce"]), fields["orderPx"]
    if validity is None:
        raise unsupported(f"timeInForce {fields['timeInForce']}")
    if fields["darkExecutionInstruction"]:
        raise unsupported("darkExecutionInstruction")
    if price is not None:
        if order_type not in PRICED_TYPES:
            raise RejectionError(Reason.MISMATCH, "orderPx must be null for this orderType")
        price = _price(price, listed)
    elif order_type in PRICED_TYPES:
        raise missing("orderPx")
    instrument = listed.instrument
    terms = Terms(
        instrument.symbol,
        side,
        order_type,
        _quantity(fields["orderQty"]),
        price,
        validity,
        labels=labels_of(
            account, fields["accountType"], fields["executionWithinFirmShortCode"], kind
        ),
        scale=instrument.scale,
    )
    if fields["executionInstruction"] & ~PERSISTENT or fields["sTPID"]:
        terms = replace(terms, conditions=_conditions(fields))
    if (options := fields["OptionalFields"]) or kind in _NEED_OPTIONS or validity is _GTD:
        terms = _with_options(terms, options[0] if options else {}, listed, today or date.min)
    return terms


@lru_cache(maxsize=1024)
def labels_of(
    account: str | None, account_type: int | None, execution_code: int | None, kind: str = ""
) -> Labels:
    """A mass cancel selects by the two numbers."""
    capacity, location = ("" if it is None else str(it) for it in (account_type, execution_code))
    return Labels(account or "", capacity, "", location, kind)


def _conditions(fields: Fields) -> Conditions:
    bits, name = fields["executionInstruction"] & ~PERSISTENT, fields["sTPID"]
    if bits & ~_SELF_TRADE_MASK:
        raise unsupported("An executionInstruction of bit 2, 4, 5 or 6")
    if bits not in _SELF_TRADE_BITS:
        text = "Self-trade prevention needs just one of executionInstruction's bits 0, 1 and 7"
        raise RejectionError(Reason.MISMATCH, text)
    name = "" if name is None else str(name)
    return Conditions(self_match=_SELF_TRADE_BITS[bits], self_match_id=name)


def _with_options(terms: Terms, options: Fields, listed: Listed, today: date) -> Terms:
    for name in _REFUSED_OPTIONS:
        if options.get(name):
            raise unsupported(name)
    is_stop = terms.type in STOP_TYPES
    stop_price = _just_if(options, "stopPx", is_stop)
    shown = _just_if(options, "disclosedQty", terms.labels.entered_as == ICEBERG)
    expiry = _just_if(options, "orderExpirationDate", terms.validity is _GTD)
    once_triggered = options.get("stopTriggeredTimeInForce")
    if once_triggered is not None and not (
        is_stop and _VALIDITIES[once_triggered] is terms.validity
    ):
        raise unsupported("A stopTriggeredTimeInForce other than a stop's own timeInForce")
    return replace(
        terms,
        stop_price=_price(stop_price, listed) if is_stop else None,
        min_quantity=_quantity(options.get("minOrderQty") or 0),
        display_quantity=_quantity(shown),
        expire_day=_next_day(expiry, today) if expiry else None,
    )


def _just_if(options: Fields, name: str, needed: bool) -> int:
    """A field that some orders need, and the others may not have. 0 counts as null."""
    value: int = options.get(name) or 0
    if needed and not value:
        raise missing(name)
    if value and not needed:
        raise RejectionError(Reason.MISMATCH, f"{name} does not fit the order's type or validity")
    return value


def _next_day(month_and_day: int, today: date) -> date:
    for year in (today.year, today.year + 1):
        with suppress(ValueError):
            if (day := date(year, *divmod(month_and_day, 100))) >= today:
                return day
    raise RejectionError(Reason.VALIDITY, "orderExpirationDate is no MMDD of the coming year")


def _price(given: int, listed: Listed) -> int:
    price = given * listed.price_factor
    if not 0 < price <= listed.max_price:
        highest = listed.instrument.scale.format_price(listed.max_price)
        raise RejectionError(Reason.PRICE, f"A price must be above 0, and at most {highest}")
    return price


def _quantity(given: int) -> int:
    if given > LARGEST_QUANTITY:
        raise RejectionError(Reason.QUANTITY, "The quantity is too large")
    return given
