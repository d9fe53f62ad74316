"""A connection's requests for books and trades, from their arrival to their end."""

import contextlib
from collections import Counter
from itertools import count
from typing import TYPE_CHECKING, NamedTuple

from msgspec.structs import replace

from simvenue.actors.session.feed import BookChanged, BookShown
from simvenue.actors.session.feed_fields import UNSUBSCRIBE
from simvenue.actors.session.fix import values
from simvenue.actors.session.fix.values import FieldError
from simvenue.actors.session.standard import book_reports
from simvenue.actors.session.standard.book_requests import wishes_in
from simvenue.actors.session.standard.publisher import Body, Publisher, naming_in
from simvenue.codecs.events.session import MessageRefused
from simvenue.codecs.events.unit import Rejected
from simvenue.codecs.fix.decoder import Message
from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.codecs.market import Reason, RejectionError
from simvenue.codecs.market_data import Unwatch, Watch
from simvenue.codecs.value import Event

if TYPE_CHECKING:
    from simvenue.actors.session.standard.dialect import StandardDialect

MAX_SUBSCRIPTIONS = 500  # of one connection: to books, to lists, and to statuses
MAX_FOR_A_BOOK = 10  # since each is sent every change

_SNAPSHOTS_KEPT = 1000  # an answer to an older request names its instruments as the venue does
# MDReqRejReason
_BY_REASON = {
    Reason.UNKNOWN_INSTRUMENT: "0",
    Reason.MISMATCH: "0",
    Reason.DUPLICATE: "1",
    Reason.LIMIT: "2",
    Reason.PERMISSION: "3",
    Reason.UNSUPPORTED: "8",
}
_BY_TAG = {
    Tag.SubscriptionRequestType: "4",
    Tag.MarketDepth: "5",
    Tag.MDUpdateType: "6",
    Tag.AggregatedBook: "7",
    Tag.MDEntryType: "8",
    Tag.OpenCloseSettlFlag: "B",
}


class _Asked(NamedTuple):
    command: Watch
    route: str
    namings: dict[str, dict[int, str]]  # by symbol


class Books:
    """A command's id is a serial and then the MDReqID, which a member may use again at once."""

    def __init__(self, dialect: "StandardDialect", publisher: Publisher) -> None:
        self._dialect, self._layer, self._publisher = dialect, dialect.layer, publisher
        self._serials = count(1)
        self._live: dict[str, _Asked] = {}  # by MDReqID
        self._counts: Counter[str] = Counter()  # of those by symbol; blank is every book
        self._snapshots: dict[str, _Asked] = {}  # by the command's id

    def take(self, message: Message, received_ns: int) -> None:
        request_id, route = message.fields[Tag.MDReqID], self._dialect.route_back(message)
        try:
            self._layer.check_rate(received_ns)
            if message.fields[Tag.SubscriptionRequestType] != UNSUBSCRIBE:
                self._ask(self._read(message, route))
            elif request_id in self._live:
                self._end(request_id)
            else:
                raise RejectionError(Reason.UNKNOWN_REFERENCE, "There is no such subscription")
        except RejectionError as error:
            self._layer.emit(MessageRefused(error.reason, error.text))
            code = _BY_TAG.get(error.tag) if isinstance(error, FieldError) else None
            self._reject(request_id, route, code or _BY_REASON.get(error.reason), error.text)

    def report(self, event: Event) -> bool:
        match event:
            case BookShown() | BookChanged():
                if asked := self._find(event.feed.asked):
                    self._show(event, asked)
            case Rejected(Watch() as command, reason, text):
                if asked := self._find(command):
                    if command.updates:
                        self._end(_md_req_id(command))
                    text = self._named(reason, text, command.symbols)
                    self._reject(_md_req_id(command), asked.route, _BY_REASON.get(reason), text)
            case Rejected(Unwatch()):
                pass
            case _:
                return False
        return True

    def start_again(self) -> None:
        """Updates may have been lost, so each subscription gets a new snapshot."""
        for request_id, asked in list(self._live.items()):
            self._end(request_id)
            command = replace(asked.command, request_id=f"{next(self._serials)}:{request_id}")
            self._ask(asked._replace(command=command))

    def _read(self, message: Message, route: str) -> _Asked:
        given, layer = message.fields, self._layer
        if values.short(given, Tag.MDReqID) in self._live:
            raise RejectionError(Reason.DUPLICATE, "A subscription has that MDReqID")
        updates, depth, kinds = wishes_in(message)
        entries = [each.fields for each in values.entries(message, Tag.NoRelatedSym)]
        namings = {self._publisher.symbol_in(e): naming_in(e) for e in entries}
        if "" in namings and len(namings) > 1:
            text = "The request must name an instrument in every entry, or in none"
            raise RejectionError(Reason.UNKNOWN_INSTRUMENT, text)
        command = Watch(
            layer.name,
            layer.spec.member,
            f"{next(self._serials)}:{given[Tag.MDReqID]}",
            layer.outbox.connection,
            tuple(filter(None, namings)),
            updates,
            depth,
            kinds,
            MAX_SUBSCRIPTIONS,
        )
        return _Asked(command, route, namings)

    def _ask(self, asked: _Asked) -> None:
        command = asked.command
        if command.updates:
            self._check_room(command)
        try:
            self._layer.subscriptions.send(command)
        except RejectionError as error:
            text = self._named(error.reason, error.text, command.symbols)
            raise RejectionError(error.reason, text) from None
        if command.updates:
            self._live[_md_req_id(command)] = asked
            self._counts.update(command.symbols or [""])
        else:
            self._snapshots[command.request_id] = asked
            if len(self._snapshots) > _SNAPSHOTS_KEPT:
                del self._snapshots[next(iter(self._snapshots))]

    def _check_room(self, command: Watch) -> None:
        if len(self._live) >= MAX_SUBSCRIPTIONS:
            text = f"A connection has at most {MAX_SUBSCRIPTIONS} subscriptions to books"
            raise RejectionError(Reason.LIMIT, text)
        counts = self._counts
        named = command.symbols or [symbol for symbol in counts if symbol]
        if counts[""] + max((counts[symbol] for symbol in named), default=0) >= MAX_FOR_A_BOOK:
            text = f"A connection has at most {MAX_FOR_A_BOOK} subscriptions to one book"
            raise RejectionError(Reason.LIMIT, text)

    def _end(self, request_id: str) -> None:
        command = self._live.pop(request_id).command
        self._counts -= Counter(command.symbols or [""])
        with contextlib.suppress(RejectionError):
            ending = Unwatch(command.session, command.member, command.request_id)
            self._layer.subscriptions.send(ending)

    def _find(self, command: Watch) -> _Asked | None:
        """None for a subscription that has ended."""
        if not command.updates:
            return self._snapshots.get(command.request_id) or _Asked(command, "", {})
        asked = self._live.get(_md_req_id(command))
        return asked if asked and asked.command.request_id == command.request_id else None

    def _show(self, event: BookShown | BookChanged, asked: _Asked) -> None:
        publisher, request_id = self._publisher, {Tag.MDReqID: _md_req_id(asked.command)}
        naming = publisher.naming(event.symbol, asked.namings.get(event.symbol))
        if isinstance(event, BookShown):
            kind, body = book_reports.snapshot(publisher, event, naming)
        else:
            kind, body = book_reports.update(publisher, event, naming)
        publisher.send(kind, asked.route, {**request_id, **body})

    def _named(self, reason: Reason, text: str, symbols: tuple[str, ...]) -> str:
        unknown = [each for each in symbols if each not in self._layer.router.instruments]
        is_bare = reason is Reason.UNKNOWN_INSTRUMENT and ":" not in text
        return f"{text}: {', '.join(unknown[:5])}" if is_bare and unknown else text

    def _reject(self, request_id: str, route: str, code: str | None, text: str) -> None:
        body: Body = {Tag.MDReqID: request_id, Tag.MDReqRejReason: code, Tag.Text: text}
        self._publisher.send(MsgType.MarketDataRequestReject, route, body)


def _md_req_id(command: Watch) -> str:
    return command.request_id.partition(":")[2]
