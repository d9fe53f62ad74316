"""A trader's session on the market data port: V in, and W and X out."""

from dataclasses import dataclass, field

from simvenue.actors.session.fix import values
from simvenue.actors.session.meff.fix import public_reports, reading, writing
from simvenue.actors.session.meff.fix.gate import MeffGate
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

Levels = dict[tuple[str, int], DepthLevel]  # by entry type and price


@dataclass
class _Subscription:
    asked: public.Watch
    shown: dict[str, Levels] = field(default_factory=dict)  # by symbol, as is the next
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
        if message.type != "V":
            public_reports.request(self, message)
            return
        given, sender = message.fields, self.sender(values.short(message.fields, 262))
        if given[263] == _UNSUBSCRIBE:
            self.pass_on(public.Unwatch(*sender))
            return
        kinds = "".join(each.fields[269] for each in reading.entries(message, 267)) or "012"
        depth = int(given.get(264, 0)) or MAX_DEPTH
        if not set(kinds) <= {_BID, _OFFER, _TRADE} or not 0 < depth <= MAX_DEPTH:
            text = f"MDEntryType (269) is 0, 1 or 2, and MarketDepth (264) at most {MAX_DEPTH}"
            raise RejectionError(Reason.UNSUPPORTED, text)
        named = (reading.symbol_in(e.fields, required=False) for e in reading.entries(message, 146))
        symbols, updates = tuple(filter(None, named)), given[263] == _SUBSCRIBE
        self.pass_on(public.Watch(*sender, self.outbox.connection, symbols, updates, depth, kinds))

    def reject(self, message: Message, error: RejectionError) -> None:
        send_reject(self, Excerpt.of_message(message), error.reason, error.text)

    def note_disconnection(self, text: str) -> None:
        super().note_disconnection(text)
        self._subscriptions = {}

    def report(self, event: Event, at_ns: int) -> None:
        match event:
            case Rejected(public.Watch() | public.Subscribe() as command, reason, text):
                if self.is_current(command.connection):
                    send_reject(self, Excerpt.of_command(command), reason, text)
            case public.Watched(command) if self.is_current(command.connection):
                self._snapshots(event, at_ns)
            case public.Unwatched(_, request_id):
                if request_id and self._subscriptions.pop(request_id, None) is None:
                    text = "There is no such subscription"
                    send_reject(self, Excerpt("V", request_id), Reason.UNKNOWN_REFERENCE, text)
            case public.BookMoved(depth):
                for each in self._subscriptions.values():
                    if not each.asked.symbols or depth.symbol in each.asked.symbols:
                        self._update(each, event)
            case _:
                public_reports.report(self, event, at_ns)

    def report_mass_cancel(self, command: MassCancel, count: int | None, at_ns: int) -> None:
        """It has no orders."""

    def report_cancelled_quote(self, sides: list[OrderEnded], at_ns: int) -> None:
        """It has no quotes."""

    def _snapshots(self, event: public.Watched, at_ns: int) -> None:
        subscription, request_id = _Subscription(event.command), event.command.request_id
        if event.command.updates:
            self._subscriptions[request_id] = subscription
        last = {t.symbol: t for t in event.last_trades if _TRADE in event.command.entry_types}
        for book in event.books:
            levels = subscription.shown[book.symbol] = subscription.levels(book)
            entries = [fields((269, kind)) + _level(each) for (kind, _), each in levels.items()]
            if book.symbol in last:
                entries.append(fields((269, _TRADE)) + _trade(last[book.symbol]))
            head = fields((262, request_id), (55, book.symbol), (779, format_timestamp(at_ns)))
            self.send("W", head + fields((83, 0), (268, len(entries))) + "".join(entries))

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
            self.send(
                "X", fields((262, subscription.asked.request_id)) + writing.group(268, entries)
            )


def _action(trade: Trade) -> str:
    return _DELETE if trade.busted else _CHANGE if trade.version > 1 else _NEW


def _level(level: DepthLevel) -> str:
    return fields((270, format_price(level.price)), (271, level.quantity), (346, level.orders))


def _trade(trade: Trade) -> str:
    return fields((270, format_price(trade.price)), (271, trade.quantity), (1003, trade.id))
