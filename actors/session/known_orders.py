"""A session's live orders, as it last reported them."""

from collections.abc import Sequence

from simvenue.codecs.commands import Target
from simvenue.codecs.events import unit as events
from simvenue.codecs.market import Order
from simvenue.codecs.value import Event

_ORDER_EVENTS = (
    events.OrderEnded,
    events.OrderAccepted,
    events.OrderModified,
    events.OrderTriggered,
    events.OrderPriced,
)


class KnownOrders:
    """It is not stored, so it lacks an order of which nothing was said since the session began."""

    def __init__(self, session: str, *, complete: bool) -> None:
        self.complete = complete
        self._session = session
        self._live: dict[int, Order] = {}
        self._ids: dict[str, int] = {}  # by each client id that a live order has or has had

    def see(self, event: Event) -> bool:
        """Follow a unit's event. False if it changes no order."""
        if type(event) is events.Traded or type(event) is events.TradeAmended:
            self.put(event.buy)
            self.put(event.sell)
        elif isinstance(event, _ORDER_EVENTS):
            self.put(event.order)
        else:
            return False
        return True

    def see_run(self, run: Sequence[events.OrderAccepted | events.Traded]) -> None:
        """An order that comes and goes within the run need never be known."""
        latest: dict[int, Order] = {}
        for event in run:
            if type(event) is events.Traded:
                latest[event.buy.id], latest[event.sell.id] = event.buy, event.sell
            elif type(event) is events.OrderAccepted:
                latest[event.order.id] = event.order
        for order in latest.values():
            if order.open or order.id in self._live:
                self.put(order)

    def forget(self, order: Order) -> None:
        self._forget_names(self._live.pop(order.id))

    def put(self, order: Order) -> None:
        if order.session != self._session or order.quote:
            return
        before = self._live.pop(order.id, None)
        if before is not None and not (order.open and order.client_id == before.client_id):
            self._forget_names(before)
        if order.open:
            self._live[order.id] = order
            self._ids[order.client_id] = order.id
            for client_id in order.earlier_ids:
                self._ids[client_id] = order.id

    def _forget_names(self, order: Order) -> None:
        for client_id in (order.client_id, *order.earlier_ids):
            if self._ids.get(client_id) == order.id:
                del self._ids[client_id]

    def has(self, client_id: str) -> bool:
        return client_id in self._ids

    def find(self, target: Target) -> Order | None:
        ids = self._ids
        for each in (target.order_id, ids.get(target.client_id), ids.get(target.first_id)):
            if each in self._live:
                return self._live[each]
        return None
