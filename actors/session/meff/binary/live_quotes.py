"""A connection's quotes, as it was last told of them. They end with the connection."""

from simvenue.codecs.events import unit as events
from simvenue.codecs.market import Order, Side
from simvenue.codecs.quotes import Quoted
from simvenue.codecs.value import Event


class LiveQuotes:
    def __init__(self, session: str) -> None:
        self._session = session
        self._sides: dict[tuple[int, str, Side], Order] = {}

    def follow(self, event: Event) -> None:
        if isinstance(event, events.Traded | events.TradeAmended):
            self._put(event.buy)
            self._put(event.sell)
        elif isinstance(event, events.OrderModified | events.OrderEnded):
            self._put(event.order)
        elif isinstance(event, Quoted):
            for order in filter(None, (event.bid.after, event.ask.after)):
                self._put(order)

    def side(self, code: int, client_data_id: int, side: Side) -> Order | None:
        return self._sides.get((code, str(client_data_id), side))

    def clear(self) -> None:
        self._sides.clear()

    def _put(self, order: Order) -> None:
        if not order.quote or order.session != self._session:
            return
        key = (order.code, order.quote, order.terms.side)
        if order.open:
            self._sides[key] = order
        elif key in self._sides and self._sides[key].id == order.id:
            del self._sides[key]
