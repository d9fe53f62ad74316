"""Books and trades: V in, and W and X out."""

from simvenue.actors.session.feed import Action, BookChanged, BookShown, Feed
from simvenue.actors.session.feed_fields import (
    ACTIONS,
    ENTRY_TYPES,
    FULL_REFRESH,
    INCREMENTAL,
    SUBSCRIBE,
    UNSUBSCRIBE,
    amounts,
    entry_types,
)
from simvenue.actors.session.fix import values
from simvenue.actors.session.fix.values import FieldError
from simvenue.actors.session.meff.fix import public_reports, reading, rejects, writing
from simvenue.actors.session.meff.fix.gate import MeffGate
from simvenue.actors.session.meff.fix.origins import Origin
from simvenue.codecs.events.unit import Rejected
from simvenue.codecs.fix.decoder import Message
from simvenue.codecs.fix.encoder import fields
from simvenue.codecs.fix.fields import MEFF_FIELDS, label
from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.codecs.fix.timestamps import format_timestamp
from simvenue.codecs.market import Trade
from simvenue.codecs.market_data import (
    MAX_DEPTH,
    WHOLE_BOOKS,
    DepthLevel,
    Subscribe,
    Unwatch,
    Watch,
)
from simvenue.codecs.scales import PLAIN
from simvenue.codecs.value import Event

_REQUEST = MsgType.MarketDataRequest


def request(session: MeffGate, message: Message) -> None:
    given = message.fields
    sender = session.line.sender(values.short(given, Tag.MDReqID))
    if given[Tag.SubscriptionRequestType] == UNSUBSCRIBE:
        session.line.pass_on(Unwatch(*sender))
    else:
        session.line.pass_on(_watch(sender, session.layer.outbox.connection, message))
    route = Origin.of_message(message, session.name).route
    session.taken.note_route(_REQUEST, given[Tag.MDReqID], route)


def _watch(sender: tuple[str, str, str], connection: int, message: Message) -> Watch:
    given = message.fields
    kinds = entry_types(message)
    if not set(kinds) <= set(ENTRY_TYPES):
        raise _refusal(Tag.MDEntryType, "can only be 0, 1 or 2")
    if not 0 < (depth := int(given.get(Tag.MarketDepth, 0)) or MAX_DEPTH) <= MAX_DEPTH:
        raise _refusal(Tag.MarketDepth, f"is at most {MAX_DEPTH}")
    values.check_value(given, Tag.MDUpdateType, FULL_REFRESH, INCREMENTAL)
    if given.get(Tag.MDUpdateType) == FULL_REFRESH:
        kinds += WHOLE_BOOKS
    entries = values.entries(message, Tag.NoRelatedSym)
    named = [reading.symbol_in(each.fields, required=False) for each in entries]
    if any(named) and not all(named):
        raise _refusal(Tag.Symbol, "names a contract in every entry, or in none")
    updates = given[Tag.SubscriptionRequestType] == SUBSCRIBE
    return Watch(*sender, connection, tuple(filter(None, named)), updates, depth, kinds)


def _refusal(tag: int, rule: str) -> FieldError:
    return FieldError(tag, f"{label(tag, MEFF_FIELDS)} {rule}")


def report(session: MeffGate, event: Event, at_ns: int) -> None:
    match event:
        case BookShown(feed, symbol, number, entries):
            body = fields(
                (Tag.Symbol, symbol),
                (Tag.LastUpdateTime, format_timestamp(at_ns)),
                (Tag.RptSeq, number),
                (Tag.NoMDEntries, len(entries)),
            )
            body += "".join(fields((Tag.MDEntryType, kind)) + _item(it) for kind, it in entries)
            _publish(session, MsgType.MarketDataSnapshotFullRefresh, feed, body)
        case BookChanged(feed, symbol, first):
            updates = (
                fields((Tag.MDUpdateAction, ACTIONS[action]), (Tag.MDEntryType, kind))
                + fields((Tag.Symbol, symbol))
                + _item(item, gone=action is Action.DELETE)
                + fields((Tag.RptSeq, number))
                for number, (action, (kind, item)) in enumerate(event.changes, first)
            )
            body = writing.group(Tag.NoMDEntries, updates)
            _publish(session, MsgType.MarketDataIncrementalRefresh, feed, body)
        case Rejected(Watch() | Subscribe()):
            rejects.reject_command(session, event)
        case Rejected(Unwatch(request_id=request_id), reason, text) if request_id:
            origin = Origin(session.taken.route(_REQUEST, request_id))
            excerpt = rejects.Excerpt(_REQUEST, request_id)
            rejects.send_reject(session, excerpt, reason, text, origin=origin)
        case _:
            public_reports.report(session, event, at_ns)


def _publish(session: MeffGate, kind: str, feed: Feed, body: str) -> None:
    request_id = feed.asked.request_id
    if feed.route is None:  # a later request with its id must not divert it
        feed.route = session.taken.route(_REQUEST, request_id)
    session.publish(kind, fields((Tag.MDReqID, request_id)) + body, feed.route)


def _item(item: DepthLevel | Trade, *, gone: bool = False) -> str:
    return fields(*amounts(item, PLAIN, gone=gone).items())
