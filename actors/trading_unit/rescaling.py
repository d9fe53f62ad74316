"""Amounts as they were asked for, in an instrument's scale. Each raises RejectionError."""

from decimal import Decimal

from msgspec.structs import replace

from simvenue.codecs.market import Instrument, Reason, RejectionError, Terms
from simvenue.codecs.prices import written_out


def rescaled(instrument: Instrument, terms: Terms) -> Terms:
    if terms.scale == instrument.scale:
        return terms

    def quantity(given: int, name: str) -> int:
        return quantity_in(instrument, Decimal(terms.scale.format_quantity(given)), name)

    def price(given: int | None, name: str) -> int | None:
        return given and price_in(instrument, Decimal(terms.scale.format_price(given)), name)

    return replace(
        terms,
        price=price(terms.price, "price"),
        stop_price=price(terms.stop_price, "stop price"),
        quantity=quantity(terms.quantity, "quantity"),
        min_quantity=quantity(terms.min_quantity, "minimum quantity"),
        display_quantity=quantity(terms.display_quantity, "displayed quantity"),
        scale=instrument.scale,
    )


def quantity_in(instrument: Instrument, given: Decimal, name: str = "quantity") -> int:
    scale = instrument.scale
    if not 0 <= given <= Decimal(scale.format_quantity(scale.max_quantity)):
        raise quantity_out_of_range(instrument, name)
    try:
        return scale.parse_quantity(written_out(given))
    except ValueError:
        raise off_the_lot(instrument, name) from None


def price_in(instrument: Instrument, given: Decimal, name: str = "price") -> int:
    scale = instrument.scale
    if given.copy_abs() > Decimal(highest := scale.format_price(scale.max_price)):
        raise RejectionError(Reason.PRICE, f"The {name} must be at most {highest}")
    try:
        return scale.parse_price(written_out(given))
    except ValueError:
        raise off_the_tick(instrument, name) from None


def quantity_out_of_range(instrument: Instrument, name: str) -> RejectionError:
    least, most = map(instrument.scale.format_quantity, (1, instrument.scale.max_quantity))
    return RejectionError(Reason.QUANTITY, f"The {name} must be from {least} to {most}")


def off_the_lot(instrument: Instrument, name: str) -> RejectionError:
    lot = instrument.scale.format_quantity(instrument.lot)
    return RejectionError(Reason.QUANTITY, f"The {name} is not a multiple of the lot, {lot}")


def off_the_tick(instrument: Instrument, name: str) -> RejectionError:
    tick = instrument.scale.format_price(instrument.tick)
    return RejectionError(Reason.PRICE, f"The {name} is not a multiple of the tick, {tick}")
