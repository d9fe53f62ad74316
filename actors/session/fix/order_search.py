"""Where a session should look for an order that a request names, rightly or wrongly."""

from msgspec.structs import replace

from simvenue.actors.session.core import Session
from simvenue.actors.session.fix.codes import CHANGES
from simvenue.actors.session.known_orders import KnownOrders
from simvenue.actors.specs import Engine, VenueSpec
from simvenue.codecs.commands import FindOrder, RequestNoted, Target
from simvenue.codecs.fix.tags import MsgType
from simvenue.codecs.market import UNIT_NUMBERS, Order


class OrderSearch:
    def __init__(self, session: Session, venue: VenueSpec) -> None:
        self._session, self._venue = session, venue
        units = (unit for unit in venue.units_of(session.spec) if unit.engine is not Engine.TCS)
        self._units = {unit.number: unit.name for unit in units}
        self.known = KnownOrders(session.name, complete=not session.state.received)

    def note_of(self, client_id: str) -> RequestNoted | None:
        """The id of a request that was not taken may since have gone to an order."""
        state = self._session.state
        noted = state.notes.get(client_id)
        return noted if noted is not None and noted.taken == state.has_used(client_id) else None

    def traced(self, target: Target) -> Target:
        noted = self.note_of(target.client_id)
        return target if noted is None else replace(target, first_id=noted.first_id)

    def first_id(self, target: Target) -> str:
        """The one id that names the order however its changes turn out."""
        target = self.traced(target)
        if (order := self.known.find(target)) is not None:
            return order.earlier_ids[0] if order.earlier_ids else order.client_id
        return target.first_id or target.client_id

    def is_vain(self, target: Target) -> bool:
        """Whether it names only a rejected order, or a mass cancel."""
        noted = self.note_of(target.first_id or target.client_id)
        return target.order_id is None and noted is not None and noted.msg_type not in CHANGES

    def learn(self, question: FindOrder, found: Order | None) -> None:
        """From a unit's answer. The report of an order's end may have been dropped unread."""
        if found is not None:
            self.known.put(found)
            return
        order = None if question.owner else self.known.find(question.target)
        if order is not None and self._unit_with(order.id) == question.unit:
            self.known.forget(order)

    def out_of_reach(self, target: Target) -> Order | None:
        """The order as it was last reported, if its unit is down or cut off."""
        order = self.known.find(target)
        unit = order and self._unit_with(order.id)
        return None if unit and self._session.state.reaches(unit) else order

    def unit_of(self, symbol: str) -> str | None:
        """The one to which a request with this symbol goes."""
        if len(self._units) == 1:
            return next(iter(self._units.values()))
        unit = self._venue.unit_for(symbol)
        return None if unit is None else self._units.get(unit.number)

    def units(self, target: Target, request_type: str, *, of_another: bool) -> tuple[str, ...]:
        """Those to ask, the likeliest first. The answer waits for any that is out of reach."""
        state = self._session.state
        order = self.known.find(target)
        if order is not None and (unit := self._unit_with(order.id)):
            return (unit,)
        by_id = target.order_id and self._unit_with(target.order_id)
        likely = [each for each in (by_id, self.unit_of(target.symbol)) if each]
        if of_another or state.has_used(target.client_id) or state.has_used(target.first_id):
            return tuple(dict.fromkeys((*likely, *self._units.values())))
        # It is no order of today's. One of an earlier day is known, unless the session restarted.
        if request_type == MsgType.NewOrderSingle:
            likely = []
        if self.known.complete:
            return tuple(dict.fromkeys(filter(state.reaches, likely)))
        troubled = state.links.keys() | state.units_down.keys()
        others = (each for each in self._units.values() if each not in troubled)
        return tuple(dict.fromkeys((*likely, *others)))

    def _unit_with(self, order_id: int) -> str | None:
        return self._units.get(order_id % UNIT_NUMBERS)
