"""The orders that a collar has ended, while their member may still confirm them."""

from simvenue.actors.core import Core
from simvenue.actors.session.state import SessionState
from simvenue.codecs.commands import Target
from simvenue.codecs.events.session import CollarBreached
from simvenue.codecs.instants import SECOND_NS
from simvenue.codecs.market import Order, Reason, RejectionError


class Breaches:
    def __init__(self, session: Core[SessionState], window_s: float) -> None:
        self._session, self._window_ns = session, round(window_s * SECOND_NS)

    def note(self, order: Order, collar_price: int, at_ns: int) -> None:
        until_ns = at_ns - self._session.stepped_ns + self._window_ns
        named = (order.id, order.terms.symbol, order.client_id)
        self._session.emit(CollarBreached(*named, collar_price, until_ns))

    def find(self, target: Target) -> CollarBreached:
        """Raises RejectionError. Of two with one client id, it is the later."""
        for each in reversed(self._session.state.breaches.values()):
            if target.order_id is None:
                is_named = (each.client_id, each.symbol) == (target.client_id, target.symbol)
            else:
                is_named = each.order_id == target.order_id
            if is_named and self._session.steady_ns < each.until_ns:
                return each
        raise RejectionError(Reason.UNKNOWN_ORDER, "No such order awaits a confirmation")
