"""One order's whole life, from its id or from any client id that it has had."""

from simvenue.actors.optiq.ids import order_id
from simvenue.codecs.commands import Command, Target
from simvenue.codecs.events.unit import Rejected
from simvenue.codecs.market import Order
from simvenue.codecs.records import Record
from simvenue.codecs.value import Event
from simvenue.ops.inspection.lines import Line

_CLIENT_ID_FIELDS = (
    *("ClOrdID", "OrigClOrdID", "client_id", "original_id", "reference"),
    *("clientOrderID", "origClientOrderID"),
)


class OrderTrail:
    def __init__(self, name: str) -> None:
        self._name = name
        self._ids = {name}
        self._client_ids: set[tuple[str, str]] = set()  # with their session
        self._optiq_ids: set[str] = set()  # its orderID, which is not the unit's id

    def learn(self, record: Record) -> None:
        for event in record.events:
            for order in orders_in(event):
                client_ids = client_ids_of(order)
                optiq_id = str(order_id(order))
                if str(order.id) in self._ids or self._name in (*client_ids, optiq_id):
                    self._optiq_ids.add(optiq_id)
                    self._ids.add(str(order.id))
                    self._client_ids.update((order.session, each) for each in client_ids)

    def includes(self, line: Line) -> bool:
        if line.wire is not None:
            client_ids = [str(line.wire.get(name)) for name in _CLIENT_ID_FIELDS]
            named = any(str(line.wire.get(name)) in self._ids for name in ("OrderID", "order_id"))
            named |= str(line.wire.get("orderID")) in self._optiq_ids
            return named or self._knows(line.record.actor, client_ids)
        if any(str(order.id) in self._ids for order in orders_in(line.event)):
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


def client_ids_of(order: Order) -> list[str]:
    """The newest is last. Where the venue names orders, the memo has the member's own reference."""
    own = order.memo[:1] if order.serial else ()
    return list(filter(None, (*order.earlier_ids, order.client_id, *own)))


def orders_in(event: Event) -> list[Order]:
    held = (getattr(event, field, None) for field in ("order", "buy", "sell"))
    return [each for each in held if isinstance(each, Order)]
