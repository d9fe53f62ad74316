"""The fields of an order in a fixed layout that its type or validity has no use for."""

from datetime import date

from simvenue.codecs.fixed.layout import Fields
from simvenue.codecs.instants import date_number
from simvenue.codecs.market import PRICED_TYPES, STOP_TYPES, Reason, RejectionError, Terms, Validity

_GTC, _GTD = Validity.GTC, Validity.GTD


def check(fields: Fields, terms: Terms, expire_date: int, today: date | None) -> None:
    """Raises RejectionError if one is filled in. An order that ends today may say so."""
    if fields["price"] and terms.type not in PRICED_TYPES:
        raise RejectionError(Reason.MISMATCH, "A price needs a limit order")
    if fields["stop_price"] and terms.type not in STOP_TYPES:
        raise RejectionError(Reason.MISMATCH, "A stop price needs a stop order")
    if expire_date and terms.validity is not _GTD:
        ends_then = terms.validity is not _GTC and today and expire_date == date_number(today)
        if not ends_then:
            raise RejectionError(Reason.VALIDITY, "An expiry date needs a GTD order")
