"""A trader's session on the market data port: V in, and W and X out."""

from dataclasses import dataclass, field

from simvenue.actors.session.fix import values
from simvenue.actors.session.meff.fix import public_reports, reading, rejects, writing
from simvenue.actors.session.meff.fix.gate import MeffGate
from simvenue.actors.session.meff.fix.origins import Origin
from simvenue.actors.session.meff.fix.reading import FieldError
from simvenue.actors.session.meff.fix.rejects import Excerpt, send_reject
from simvenue.actors.session.state import SessionState
from simvenue.actors.specs import VenueSpec
from simvenue.codecs.commands import MassCancel
from simvenue.codecs.derivatives import public
from simvenue.codecs.derivatives.public import MAX_DEPTH, Depth, DepthLevel
from simvenue.codecs.events.unit import OrderEnded, Rejected
from simvenue.codecs.fix.decoder import Message
from simvenue.codecs.fix.encoder import fields
from simvenue.codecs.fix.timestamps import format_timestamp
from simvenue.codecs.market import Reason, RejectionError, Trade
from simvenue.codecs.prices import format_price
from simvenue.codecs.value import Event

_BID, _OFFER, _TRADE = "012"  # MDEntryType (269)
_NEW, _CHANGE, _DELETE = "012"  # MDUpdateAction (279)
_SUBSCRIBE, _UNSUBSCRIBE = "12"
_FULL_REFRESH, _INCREMENTAL = "01"  # MDUpdateType (265)
_WHOLE_BOOKS = "W"  # among the entry types of a Watch that wants a full refresh

Levels = dict[tuple[str, int], DepthLevel]  # by entry type and price


@dataclass
class _Subscription:
    asked: public.Watch
    route: str
    shown: dict[str, Levels] = field(default_factory=dict)  # by symbol, as are the next
    last_trades: dict[str, Trade] = field(default_factory=dict)
    numbers: dict[str, int] = field(default_factory=dict)  # the last RptSeq

    def levels(self, book: Depth) -> Levels:
        sides = ((_BID, book.bids), (_OFFER, book.asks))
        wanted = ((kind, side) for kind, side in sides if kind in self.asked.entry_types)
        return {(k, each.price): each for k, side in wanted for each in side[: self.asked.depth]}


class MarketDataSession(MeffGate):
    request_types = frozenset({"V", *public_reports.REQUESTS})

    def __init__(self, venue: VenueSpec, name: str, state: SessionState) -> None:
        super().__init__(venue, name, state)
        self._subscriptions: dict[str, _Subscription] = {}

    def request(self, message: Message, received_ns: int) -> None:
        origin, given = Origin.of_message(message, self.name), message.fields
        self.check_fields(message, origin)
        if message.type != "V":
            public_reports.request(self, message)
            return
        sender = self.sender(values.short(given, 262))
        ends = given[263] == _UNSUBSCRIBE
        self.pass_on(public.Unwatch(*sender) if ends else self._watch(sender, message))
        self.taken.note_route("V", given[262], origin.route)

    def reject(self, message: Message, error: RejectionError) -> None:
        rejects.reject_request(self, message, error)

    def note_disconnection(self, text: str) -> None:
        super().note_disconnection(text)
        self._subscriptions = {}

    def report(self, event: Event, at_ns: int) -> None:
        match event:
            case Rejected(public.Watch() | public.Subscribe() as command):
                if self.is_current(command.connection):
                    rejects.reject_command(self, event)
            case public.Watched(command) if self.is_current(command.connection):
                self._snapshots(event, at_ns)
            case public.Unwatched(_, request_id):
                if request_id and self._subscriptions.pop(request_id, None) is None:
                    why = Reason.UNKNOWN_REFERENCE, "There is no such subscription"
                    origin = Origin(self.taken.route("V", request_id))
                    send_reject(self, Excerpt("V", request_id), *why, origin=origin)
            case public.BookMoved(depth):
                for each in self._subscriptions.values():
                    if each.asked.symbols and depth.symbol not in each.asked.symbols:
                        continue
                    if _WHOLE_BOOKS in each.asked.entry_types:
                        self._refresh(each, event, at_ns)
                    else:
                        self._update(each, event)
            case _:
                public_reports.report(self, event, at_ns)

    def report_mass_cancel(self, command: MassCancel, count: int | None, at_ns: int) -> None:
        """It has no orders."""

    def report_cancelled_quote(self, sides: list[OrderEnded], at_ns: int) -> None:
        """It has no quotes."""

    def _watch(self, sender: tuple[str, str, str], message: Message) -> public.Watch:
        given, updates = message.fields, message.fields[263] == _SUBSCRIBE
        kinds = "".join(each.fields[269] for each in reading.entries(message, 267)) or "012"
        if not set(kinds) <= {_BID, _OFFER, _TRADE}:
            raise FieldError(269, "MDEntryType (269) can only be 0, 1 or 2")
        if not 0 < (depth := int(given.get(264, 0)) or MAX_DEPTH) <= MAX_DEPTH:
            raise FieldError(264, f"MarketDepth (264) is at most {MAX_DEPTH}")
        reading.check_value(given, 265, _FULL_REFRESH, _INCREMENTAL)
        kinds = "".join(dict.fromkeys(kinds)) + _WHOLE_BOOKS * (given.get(265) == _FULL_REFRESH)
        named = [reading.symbol_in(e.fields, required=False) for e in reading.entries(message, 146)]
        if any(named) and not all(named):
            raise FieldError(55, "Symbol (55) names a contract in every entry, or in none")
        symbols = tuple(filter(None, named))
        return public.Watch(*sender, self.outbox.connection, symbols, updates, depth, kinds)

    def _snapshots(self, event: public.Watched, at_ns: int) -> None:
        asked = event.command
        subscription = _Subscription(asked, self.taken.route("V", asked.request_id))
        if asked.updates:
            self._subscriptions[asked.request_id] = subscription
        if _TRADE in asked.entry_types:
            subscription.last_trades = {each.symbol: each for each in event.last_trades}
        for book in event.books:
            subscription.shown[book.symbol] = subscription.levels(book)
            self._snapshot(subscription, book.symbol, at_ns)

    def _snapshot(self, subscription: _Subscription, symbol: str, at_ns: int) -> None:
        levels, last = subscription.shown[symbol], subscription.last_trades.get(symbol)
        entries = [fields((269, kind)) + _level(each) for (kind, _), each in levels.items()]
        if last is not None:
            entries.append(fields((269, _TRADE)) + _trade(last))
        named = (262, subscription.asked.request_id), (55, symbol), (779, format_timestamp(at_ns))
        head = fields(*named, (83, subscription.numbers.get(symbol, 0)), (268, len(entries)))
        self.publish("W", head + "".join(entries), subscription.route)

    def _refresh(self, subscription: _Subscription, event: public.BookMoved, at_ns: int) -> None:
        """The whole of what is subscribed to, if any of it has changed."""
        symbol, last_trades = event.depth.symbol, subscription.last_trades
        before = subscription.shown.get(symbol, {}), last_trades.get(symbol)
        subscription.shown[symbol] = subscription.levels(event.depth)
        for trade in event.trades if _TRADE in subscription.asked.entry_types else ():
            is_last = symbol in last_trades and last_trades[symbol].id == trade.id
            if trade.busted and is_last:
                del last_trades[symbol]
            elif not trade.busted and (is_last or trade.version == 1):
                last_trades[symbol] = trade
        if before != (subscription.shown[symbol], last_trades.get(symbol)):
            subscription.numbers[symbol] = subscription.numbers.get(symbol, 0) + 1
            self._snapshot(subscription, symbol, at_ns)

    def _update(self, subscription: _Subscription, event: public.BookMoved) -> None:
        symbol = event.depth.symbol
        before, after = subscription.shown.get(symbol, {}), subscription.levels(event.depth)
        subscription.shown[symbol] = after
        trades = event.trades if _TRADE in subscription.asked.entry_types else ()
        changes = [(_action(each), _TRADE, _trade(each)) for each in trades]
        gone = (key for key in before if key not in after)
        changes += ((_DELETE, kind, fields((270, format_price(at)))) for kind, at in gone)
        for key, level in after.items():
            if level != before.get(key):
                changes.append((_CHANGE if key in before else _NEW, key[0], _level(level)))
        last = subscription.numbers.get(symbol, 0)
        subscription.numbers[symbol] = last + len(changes)
        entries = [
            fields((279, action), (269, kind), (55, symbol)) + body + fields((83, number))
            for number, (action, kind, body) in enumerate(changes, last + 1)
        ]
        if entries:
            body = fields((262, subscription.asked.request_id)) + writing.group(268, entries)
            self.publish("X", body, subscription.route)


def _action(trade: Trade) -> str:
    return _DELETE if trade.busted else _CHANGE if trade.version > 1 else _NEW


def _level(level: DepthLevel) -> str:
    return fields((270, format_price(level.price)), (271, level.quantity), (346, level.orders))


def _trade(trade: Trade) -> str:
    return fields((270, format_price(trade.price)), (271, trade.quantity), (1003, trade.id))
