"""Requests about instruments and their states, whose answers are joined from several units."""

import contextlib
from abc import ABC, abstractmethod
from itertools import count
from typing import TYPE_CHECKING

from simvenue.actors.session.feed_fields import SNAPSHOT, SUBSCRIBE, UNSUBSCRIBE
from simvenue.actors.session.fix import values
from simvenue.actors.session.fix.values import FieldError
from simvenue.actors.session.standard.publisher import Body, Publisher, naming_in
from simvenue.codecs import market_data as data
from simvenue.codecs.events.session import MessageRefused
from simvenue.codecs.events.unit import Rejected
from simvenue.codecs.fix.decoder import Message
from simvenue.codecs.fix.tags import Tag
from simvenue.codecs.market import Instrument, Reason, RejectionError
from simvenue.codecs.value import Event

if TYPE_CHECKING:
    from simvenue.actors.session.standard.dialect import StandardDialect

MAX_AWAITED = 10_000  # requests of one connection that a unit has yet to answer

_WISHES = SNAPSHOT, SUBSCRIBE, UNSUBSCRIBE

Item = Instrument | data.ContractStatus


class Inquiry(ABC):
    """One request. Its `items` are gathered from the units, and kept up if it subscribes."""

    id_tag: int
    topic: data.Topic

    def __init__(self, message: Message, publisher: Publisher, route: str, serial: str) -> None:
        self.kind, self.id, self.serial = message.type, message.fields[self.id_tag], serial
        self.updates = message.fields.get(Tag.SubscriptionRequestType) == SUBSCRIBE
        self.naming = naming_in(message.fields)
        self.symbol = ""  # blank for every instrument
        self.awaited = 0  # units
        self.publisher, self._route = publisher, route

    @abstractmethod
    def read(self, message: Message, symbol: str) -> None:
        """Given the instrument that it names, if any. Raises RejectionError."""

    @abstractmethod
    def gather(self, item: Item) -> None:
        """Before the answer. A later one for the same instrument replaces it."""

    @abstractmethod
    def answer(self, at_ns: int) -> None: ...

    @abstractmethod
    def update(self, item: Item, at_ns: int) -> None: ...

    @abstractmethod
    def refuse(self, reason: Reason, text: str) -> None: ...

    def send(self, kind: str, body: Body) -> None:
        self.publisher.send(kind, self._route, {self.id_tag: self.id, **body})


class Inquiries:
    def __init__(self, dialect: "StandardDialect", publisher: Publisher) -> None:
        self._dialect, self._layer, self._publisher = dialect, dialect.layer, publisher
        self._serials = count(1)
        self._open: dict[str, Inquiry] = {}  # by serial, until it is answered
        self._live: dict[str, Inquiry] = {}  # by serial, those that subscribe

    def take(self, kind: type[Inquiry], message: Message, received_ns: int) -> None:
        route = self._dialect.route_back(message)
        inquiry = kind(message, self._publisher, route, str(next(self._serials)))
        try:
            self._layer.check_rate(received_ns)
            values.short(message.fields, inquiry.id_tag)
            values.check_value(message.fields, Tag.SubscriptionRequestType, *_WISHES)
            inquiry.read(message, self._publisher.symbol_in(message.fields))
            if message.fields.get(Tag.SubscriptionRequestType) == UNSUBSCRIBE:
                self._unsubscribe(inquiry)
            else:
                self._ask(inquiry)
        except RejectionError as error:
            is_wish = isinstance(error, FieldError) and error.tag == Tag.SubscriptionRequestType
            if is_wish or error.reason in (Reason.LIMIT, Reason.UNKNOWN_REFERENCE):
                self._layer.reject_business(message, inquiry.id_tag, error.reason, error.text)
            else:
                self._layer.emit(MessageRefused(error.reason, error.text))
                inquiry.refuse(error.reason, error.text)

    def report(self, event: Event, at_ns: int) -> bool:
        match event:
            case data.Subscribed(command, contracts, statuses):
                self._gather(command.request_id, (*contracts, *statuses), at_ns)
            case data.ContractsChanged(listed):
                for instrument in listed:
                    self._update(data.Topic.CONTRACTS, instrument, at_ns)
            case data.ContractStatus():
                self._update(data.Topic.STATUS, event, at_ns)
            case Rejected(data.Subscribe() as command, reason, text):
                if inquiry := self._open.pop(command.request_id, None):
                    self._end(inquiry)
                    inquiry.refuse(reason, text)
            case _:
                return False
        return True

    def _ask(self, inquiry: Inquiry) -> None:
        """A subscription takes the place of one with the same id and instrument."""
        layer = self._layer
        if len(self._open) >= MAX_AWAITED:
            raise RejectionError(Reason.LIMIT, "Too many requests await a trading unit")
        if inquiry.updates:
            for each in self._like(inquiry):
                if each.symbol == inquiry.symbol:
                    self._end(each)
        sender = layer.name, layer.spec.member, inquiry.serial, layer.outbox.connection
        command = data.Subscribe(*sender, (inquiry.topic,), inquiry.symbol, inquiry.updates)
        inquiry.awaited = layer.subscriptions.send(command)
        self._open[inquiry.serial] = inquiry
        if inquiry.updates:
            self._live[inquiry.serial] = inquiry

    def _unsubscribe(self, request: Inquiry) -> None:
        """Of those with its id, the one for its instrument, or else all."""
        if not (found := self._like(request)):
            raise RejectionError(Reason.UNKNOWN_REFERENCE, "There is no such subscription")
        for each in [each for each in found if each.symbol == request.symbol] or found:
            self._end(each)

    def _like(self, inquiry: Inquiry) -> list[Inquiry]:
        return [e for e in self._live.values() if (e.kind, e.id) == (inquiry.kind, inquiry.id)]

    def _end(self, inquiry: Inquiry) -> None:
        if self._live.pop(inquiry.serial, None):
            with contextlib.suppress(RejectionError):  # one that a unit refused is gone already
                self._layer.subscriptions.end(inquiry.topic, inquiry.serial)

    def _gather(self, serial: str, items: tuple[Item, ...], at_ns: int) -> None:
        if (inquiry := self._open.get(serial)) is None:
            return
        for item in items:
            inquiry.gather(item)
        inquiry.awaited -= 1
        if not inquiry.awaited:
            del self._open[serial]
            inquiry.answer(at_ns)

    def _update(self, topic: data.Topic, item: Item, at_ns: int) -> None:
        for inquiry in self._live.values():
            if inquiry.topic is topic and inquiry.symbol in ("", item.symbol):
                if inquiry.awaited:
                    inquiry.gather(item)
                else:
                    inquiry.update(item, at_ns)
