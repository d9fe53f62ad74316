"""What a MarketDataRequest asks for."""

from simvenue.actors.session import feed_fields
from simvenue.actors.session.feed_fields import (
    FULL_REFRESH,
    INCREMENTAL,
    SNAPSHOT,
    SUBSCRIBE,
    UNSUBSCRIBE,
)
from simvenue.actors.session.fix import values
from simvenue.actors.session.fix.values import FieldError
from simvenue.codecs.fix.decoder import Message
from simvenue.codecs.fix.tags import Tag
from simvenue.codecs.market_data import WHOLE_BOOKS

MAX_REFRESHED_LEVELS = 1000  # of a side, in a subscription that gets the whole book at each change

_MAX_DEPTH_DIGITS = 9


def wishes_in(message: Message) -> tuple[bool, int, str]:
    """Whether it subscribes, and the depth and entry types of its Watch. Raises FieldError."""
    given = message.fields
    values.check_value(given, Tag.SubscriptionRequestType, SNAPSHOT, SUBSCRIBE, UNSUBSCRIBE)
    values.check_value(given, Tag.MDUpdateType, FULL_REFRESH, INCREMENTAL)
    values.check_value(given, Tag.AggregatedBook, "Y")
    if Tag.OpenCloseSettlFlag in given:
        raise FieldError(Tag.OpenCloseSettlFlag, "OpenCloseSettlFlag is not supported")
    kinds = feed_fields.entry_types(message)
    if others := [each for each in kinds if each not in feed_fields.ENTRY_TYPES]:
        text = f"{values.label(Tag.MDEntryType)} can only be 0, 1 or 2, not {', '.join(others)}"
        raise FieldError(Tag.MDEntryType, text)
    updates, depth = given[Tag.SubscriptionRequestType] == SUBSCRIBE, _depth(given)
    if updates and given.get(Tag.MDUpdateType) != INCREMENTAL:
        kinds, depth = kinds + WHOLE_BOOKS, min(depth or MAX_REFRESHED_LEVELS, MAX_REFRESHED_LEVELS)
    return updates, depth, kinds


def _depth(given: values.Fields) -> int:
    text = given.get(Tag.MarketDepth, "0")
    if not text.isdecimal():
        raise FieldError(Tag.MarketDepth, f"{values.label(Tag.MarketDepth)} cannot be negative")
    digits = text.lstrip("0")
    return int(digits or 0) if len(digits) <= _MAX_DEPTH_DIGITS else 0
