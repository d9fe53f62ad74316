"""Refuses a request for a field that would change its meaning, and that nothing reads."""

from collections.abc import Iterator
from functools import cache

from simvenue.actors.session.fix.values import FieldError, entries, label
from simvenue.actors.session.meff.fix.reading import names_contract
from simvenue.codecs.fix.decoder import Message
from simvenue.codecs.fix.groups import Entry
from simvenue.codecs.fix.layouts import tags_of
from simvenue.codecs.fix.meff_layouts import MEFF
from simvenue.codecs.fix.meff_unsupported import (
    CHOOSES_NOTHING,
    EXCHANGE_NAMES,
    SELECTING_TYPES,
    UNSUPPORTED,
)
from simvenue.codecs.fix.tags import MsgType, Tag

_CONTRACT_GROUPS = {
    MsgType.QuoteCancel: Tag.NoQuoteEntries,
    MsgType.MarketDataRequest: Tag.NoRelatedSym,
}
_SUBSCRIBING = (
    MsgType.SecurityListRequest,
    MsgType.SecurityStatusRequest,
    MsgType.MarketDataRequest,
)


def check(message: Message) -> None:
    """Raises FieldError."""
    if not (grouped := _only_in_groups(message.type)).isdisjoint(message.fields):
        outside = grouped.difference(*(entry.fields for entry in _all_entries(message)))
        for tag in filter(outside.__contains__, reversed(message.fields)):
            raise FieldError(tag, f"{label(tag)} stands outside its repeating group")
    if not message.passed_over:
        return
    unsupported, selects = UNSUPPORTED.get(message.type, {}), _covers_several(message)
    for tag, value in message.passed_over:
        if (row := unsupported.get(tag)) is not None:
            if value not in row.harmless_values:
                only = " or ".join(row.harmless_values)
                text = f"can only be {only}" if only else "is not supported"
                raise FieldError(tag, f"{row.name} ({tag}) {text}")
        elif tag == Tag.SecurityExchange and value in EXCHANGE_NAMES:
            continue
        elif selects and tag not in CHOOSES_NOTHING:
            raise FieldError(tag, f"The request cannot select contracts by {label(tag)}")


def _covers_several(message: Message) -> bool:
    if message.type not in SELECTING_TYPES:
        return False
    if message.type == MsgType.TradingSessionStatusRequest:
        return True
    if message.type in _SUBSCRIBING and message.fields.get(Tag.SubscriptionRequestType) == "2":
        return False  # it names the subscription that it ends
    holders: list[Entry] | list[Message] = entries(message, _CONTRACT_GROUPS.get(message.type, 0))
    return not all(names_contract(each.fields) for each in holders or [message])


@cache
def _only_in_groups(kind: str) -> frozenset[int]:
    slots = MEFF.layouts[kind].slots
    return frozenset(tag for tag in tags_of(slots.values()) if tag not in slots)


def _all_entries(holder: Message | Entry) -> Iterator[Entry]:
    for group in (holder.groups or {}).values():
        for entry in group:
            yield entry
            yield from _all_entries(entry)
