"""Amounts as they were asked for, in an instrument's scale. Each raises RejectionError."""

from typing import TypeVar

from msgspec.structs import replace

from simvenue.codecs.market import Instrument, Reason, RejectionError, Terms
from simvenue.codecs.scales import PLAIN, Scale

Given = TypeVar("Given", int, int | None)


class TooFineError(RejectionError):
    """A fraction, or a price finer than millionths, for an instrument of the PLAIN scale."""


def rescaled(instrument: Instrument, terms: Terms) -> Terms:
    if (scale := terms.scale) == instrument.scale:
        return terms
    return replace(
        terms,
        price=price(instrument, terms.price, scale),
        stop_price=price(instrument, terms.stop_price, scale, "stop price"),
        quantity=quantity(instrument, terms.quantity, scale),
        min_quantity=quantity(instrument, terms.min_quantity, scale, "minimum quantity"),
        display_quantity=quantity(instrument, terms.display_quantity, scale, "displayed quantity"),
        scale=instrument.scale,
    )


def quantity(instrument: Instrument, given: Given, scale: Scale, name: str = "quantity") -> Given:
    if given is None or scale == instrument.scale:
        return given
    count, rest = _shifted(given, scale.quantity_decimals, instrument.scale.quantity_decimals)
    if not 0 <= count <= instrument.scale.max_quantity:
        raise quantity_out_of_range(instrument, name)
    if rest:
        raise _too_fine(instrument, off_the_lot(instrument, name))
    return count


def price(instrument: Instrument, given: Given, scale: Scale, name: str = "price") -> Given:
    if given is None or scale == instrument.scale:
        return given
    count, rest = _shifted(given, scale.price_decimals, instrument.scale.price_decimals)
    if abs(count) > instrument.scale.max_price:
        highest = instrument.scale.format_price(instrument.scale.max_price)
        raise RejectionError(Reason.PRICE, f"The {name} must be at most {highest}")
    if rest:
        raise _too_fine(instrument, off_the_tick(instrument, name))
    return count


def quantity_out_of_range(instrument: Instrument, name: str) -> RejectionError:
    least, most = map(instrument.scale.format_quantity, (1, instrument.scale.max_quantity))
    return RejectionError(Reason.QUANTITY, f"The {name} must be from {least} to {most}")


def off_the_lot(instrument: Instrument, name: str) -> RejectionError:
    lot = instrument.scale.format_quantity(instrument.lot)
    return RejectionError(Reason.QUANTITY, f"The {name} is not a multiple of the lot, {lot}")


def off_the_tick(instrument: Instrument, name: str) -> RejectionError:
    tick = instrument.scale.format_price(instrument.tick)
    return RejectionError(Reason.PRICE, f"The {name} is not a multiple of the tick, {tick}")


def _too_fine(instrument: Instrument, error: RejectionError) -> RejectionError:
    return TooFineError(error.reason, error.text) if instrument.scale == PLAIN else error


def _shifted(count: int, decimals: int, wanted: int) -> tuple[int, int]:
    """The count of the wanted decimal place, and what that leaves over."""
    shifted: tuple[int, int] = divmod(count * 10**wanted, 10**decimals)
    return shifted
