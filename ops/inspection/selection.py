"""Which lines of the journal to show."""

import time
from collections.abc import Callable, Iterator

from simvenue.codecs.commands import Command, Target
from simvenue.codecs.events.unit import Rejected
from simvenue.codecs.market import Order
from simvenue.codecs.records import Record
from simvenue.codecs.value import Event
from simvenue.ops.inspection.lines import Line, lines_of
from simvenue.ops.inspection.wire import Wire
from simvenue.store.journal import Journal

_FOLLOW_POLL_S = 0.1
_CLIENT_ID_FIELDS = ("ClOrdID", "OrigClOrdID", "client_id", "original_id", "reference")


class OrderTrail:
    """One order's whole life, from its id or from any client id that it has had."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._ids = {name}
        self._client_ids: set[tuple[str, str]] = set()  # with their session

    def learn(self, record: Record) -> None:
        for event in record.events:
            for order in _orders_in(event):
                client_ids = [order.client_id, *order.earlier_ids]
                if (
                    order.serial and order.memo
                ):  # the venue named it, and the member's reference is in the memo
                    client_ids.append(order.memo[0])
                if str(order.id) in self._ids or self._name in client_ids:
                    self._ids.add(str(order.id))
                    self._client_ids.update((order.session, each) for each in client_ids if each)

    def includes(self, line: Line) -> bool:
        if line.wire is not None:
            client_ids = [str(line.wire.get(name)) for name in _CLIENT_ID_FIELDS]
            named = any(str(line.wire.get(name)) in self._ids for name in ("OrderID", "order_id"))
            return named or self._knows(line.record.actor, client_ids)
        if any(str(order.id) in self._ids for order in _orders_in(line.event)):
            return True
        command = line.event.command if isinstance(line.event, Rejected) else line.event
        if not isinstance(command, Command):
            return False
        client_ids = [getattr(command, "request_id", "") or "".join(command.memo[:1])]
        if isinstance(target := getattr(command, "target", None), Target):
            client_ids.append(target.client_id)
        return self._knows(command.session, client_ids)

    def _knows(self, session: str, client_ids: list[str]) -> bool:
        return any(each == self._name or (session, each) in self._client_ids for each in client_ids)


def select(
    journal: Journal,
    wire: Wire,
    *,
    actor: str | None = None,
    session: str | None = None,
    order: str | None = None,
    wire_only: bool = False,
    after: int = 0,
    follow: bool = False,
    pruned: Callable[[int], None] = lambda horizon: None,
) -> Iterator[Line]:
    """`pruned` hears of it whenever records that were due may have been passed over."""
    trail = OrderTrail(order) if order else None
    while True:
        head = journal.head()
        if trail is not None:  # a request comes before the event that ties it to its order
            for _, record in journal.records(after):
                trail.learn(record)
        for position, record in _records(journal, actor, after, pruned):
            if position > head:
                break
            for line in lines_of(position, record, wire):
                if (
                    (line.wire is not None or not wire_only)
                    and (session is None or _concerns(line, session))
                    and (trail is None or trail.includes(line))
                ):
                    yield line
        if not follow:
            return
        after = max(after, head)
        time.sleep(_FOLLOW_POLL_S)


def _records(
    journal: Journal, actor: str | None, after: int, pruned: Callable[[int], None]
) -> Iterator[tuple[int, Record]]:
    for position, record in journal.stream(actor, after) if actor else journal.records(after):
        if position > after + 1 and (horizon := journal.horizon().position) > after:
            pruned(horizon)
        yield position, record
        after = position
    if (horizon := journal.horizon().position) > after:
        pruned(horizon)


def _concerns(line: Line, session: str) -> bool:
    named = (getattr(line.event, field, None) for field in ("session", "actor"))
    return session in (line.record.actor, *line.recipients, *named)


def _orders_in(event: Event) -> list[Order]:
    held = (getattr(event, field, None) for field in ("order", "buy", "sell"))
    return [each for each in held if isinstance(each, Order)]
