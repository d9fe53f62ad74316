"""What an order keeps when it is changed: its place in the queue, and its labels."""

from msgspec.structs import astuple, replace

from simvenue.actors.trading_unit.book import visible
from simvenue.codecs.market import Labels, Order, Reason, RejectionError, Terms, kind_of


def only_shrinks(before: Order, terms: Terms) -> bool:
    return terms.price == before.terms.price and terms.quantity <= before.terms.quantity


def keeps_priority(before: Order, after: Order) -> bool:
    old, new = before.terms, after.terms
    return (
        (old.type, old.price, old.stop_price) == (new.type, new.price, new.stop_price)
        and before.status is after.status
        and after.open <= before.open
        and visible(new, after.open) <= visible(old, before.open)
    )


def with_shared_labels(before: Order, terms: Terms) -> Terms:
    """It keeps the labels that the change leaves out, and the type that it has come to have."""
    if kind_of(terms) != kind_of(before.terms):
        raise RejectionError(Reason.UNKNOWN_ORDER, "The order is no longer of that type")
    old = before.terms.labels
    merged = (new or kept for new, kept in zip(astuple(terms.labels), astuple(old), strict=True))
    return replace(terms, labels=replace(Labels(*merged), entered_as=old.entered_as))
