"""Events, as SLE messages.

The fields by which a member tells a repeat come from the event alone, and so never change.
"""

from collections.abc import Callable, Mapping

from simvenue.actors.session.mmtp.requests import ORDER_MEMO, SELECTION_MEMO
from simvenue.actors.specs import SessionSpec
from simvenue.codecs.commands import CancelOrder, MassCancel, ModifyOrder, NewOrder
from simvenue.codecs.events import unit as events
from simvenue.codecs.fixed.catalog import Catalog
from simvenue.codecs.fixed.layout import Fields
from simvenue.codecs.instants import date_number, time_number, to_datetime
from simvenue.codecs.market import (
    STOP_TYPES,
    Cause,
    Order,
    Phase,
    Reason,
    Side,
    Trade,
    TradeKind,
    Validity,
    day_and_serial,
)
from simvenue.codecs.records import Delivery
from simvenue.codecs.value import Event

_REQUESTS = {
    NewOrder: "new-order",
    ModifyOrder: "modify",
    CancelOrder: "cancel",
    MassCancel: "global-cancel",
}
_CANCELLED = {Cause.MEMBER: "by_member", Cause.SUPERVISION: "by_exchange"}


class Reports:
    """`send` is given more fields than a message has, and takes those that it needs."""

    def __init__(
        self,
        spec: SessionSpec,
        sle: Catalog,
        groups: Mapping[str, str],
        send: Callable[[str, int, Fields], None],
    ) -> None:
        self._spec, self._sle, self._groups, self._send = spec, sle, groups, send
        self._matched: dict[tuple[int, int], int] = {}
        self._group_phases: dict[str, Phase] = {}

    def look_ahead(self, delivery: Delivery) -> None:
        """A 0172 says how much traded on entry, and comes before those trades."""
        self._matched, self._group_phases = {}, {}
        entering = (0, 0)
        for event in delivery.events:
            if isinstance(event, events.OrderAccepted | events.OrderModified):
                entering = (event.order.id, event.order.version)
            elif isinstance(event, events.OrderTriggered):
                entering = (0, 0)
            elif isinstance(event, events.Traded) and event.trade.aggressor is not None:
                aggressor = event.buy if event.trade.aggressor is Side.BUY else event.sell
                if aggressor.id == entering[0]:
                    self._matched[entering] = self._matched.get(entering, 0) + event.trade.quantity

    def report(self, event: Event, at_ns: int) -> None:
        match event:
            case events.OrderAccepted():
                self._entered(event.order, "new-order", at_ns, {})
            case events.OrderModified(order):
                day, serial = day_and_serial(order.earlier_ids[-1])
                replaced = {"replaced_date": str(day), "replaced_number": serial}
                replaced["replaced_quantity"] = event.open_before
                self._entered(order, "modify", at_ns, replaced)
            case events.Traded() | events.TradeAmended():
                for own, other in events.sides_of(event, self._spec.name):
                    self._trade(event, own, other, at_ns)
            case events.OrderEnded():
                self._ended(event, at_ns)
            case events.Rejected(command, reason, text):
                self.reject(
                    "".join(command.memo[:1]),
                    self._function(_REQUESTS[type(command)]),
                    reason,
                    text,
                    at_ns,
                )
            case events.PhaseChanged():
                self._state(event, at_ns)

    def mass_cancel(self, command: MassCancel, at_ns: int) -> None:
        selection = dict(zip(SELECTION_MEMO, command.memo, strict=False))
        self._send("global-cancel-done", at_ns, selection | {"member": self._spec.member})

    def reject(self, reference: str, function: str, reason: Reason, text: str, at_ns: int) -> None:
        error = self._sle.code("error", reason)
        fields = {"reference": reference, "answers": function, "error": error, "text": text}
        self._send("error", at_ns, fields)

    def _entered(self, order: Order, request: str, at_ns: int, more: Fields) -> None:
        matched = self._matched.get((order.id, order.version), 0)
        fields = self._order(order, "filled" if matched == order.open else "resting") | more
        fields |= {"matched_quantity": matched, "answers": self._function(request)}
        self._send(
            "outcome", at_ns, fields | {"priority_time": f"{to_datetime(at_ns):%Y%m%d%H%M%S%f}"}
        )

    def _ended(self, event: events.OrderEnded, at_ns: int) -> None:
        order = event.order
        left = order.terms.quantity - order.filled
        if event.cause is Cause.COLLAR:
            function = self._function("modify" if order.earlier_ids else "new-order")
            self.reject(order.memo[0], function, Reason.COLLAR, event.text, at_ns)
        elif event.cause in _CANCELLED:
            more = {"quantity": left, "answers": self._function("cancel")}
            self._send("outcome", at_ns, self._order(order, _CANCELLED[event.cause]) | more)
        else:
            fields = self._order(order, "eliminated")
            self._send("eliminated", at_ns, fields | {"remaining_quantity": left})

    def _trade(
        self, event: events.Traded | events.TradeAmended, order: Order, other: Order, at_ns: int
    ) -> None:
        """A correction is the old trade cancelled, and a new one created."""
        known = self._order(order, "resting") | {"counterparty": other.member}
        known |= {"remaining_quantity": order.open, "remains": int(order.open > 0)}
        if isinstance(event, events.TradeAmended):
            self._send("trade-cancelled", at_ns, known | _trade_fields(event.before))
        if not event.trade.busted:
            on_book = event.trade.version == 1 and event.trade.kind is not TradeKind.SUPERVISION
            name = "execution" if on_book else "trade-created"
            self._send(name, at_ns, known | _trade_fields(event.trade))

    def _state(self, event: events.PhaseChanged, at_ns: int) -> None:
        sent = {"sent": f"{to_datetime(at_ns):%Y%m%d%H%M%S}"}
        if event.halted or event.resumed:
            state = self._sle.code("instrument_state", "halted" if event.halted else "trading")
            self._send("instrument-state", at_ns, sent | {"symbol": event.symbol, "state": state})
        # The instruments of a group change phase one by one, and the member hears of it once.
        if not event.halted and self._group_phases.get(event.group) is not event.phase:
            self._group_phases[event.group] = event.phase
            fields = {"group": event.group, "state": self._sle.code("group_state", event.phase)}
            self._send(
                "group-state", at_ns, sent | fields | {"closing": event.phase is Phase.CLOSED}
            )

    def _order(self, order: Order, status: str) -> Fields:
        terms, code = order.terms, self._sle.code
        day, serial = day_and_serial(order.client_id)
        price_type, validity = "stop" if terms.type in STOP_TYPES else terms.type, terms.validity
        if validity is Validity.AUCTION:
            price_type, validity = "at_opening", Validity.DAY
        return dict(zip(ORDER_MEMO, order.memo, strict=False)) | {
            "order_date": day,
            "order_number": serial,
            "status": code("status", status),
            "symbol": terms.symbol,
            "group": self._groups.get(terms.symbol, ""),
            "member": order.member,
            "side": code("side", terms.side),
            "quantity": terms.quantity,
            "price": terms.price,
            "price_type": code("price_type", price_type),
            "validity": code("validity", validity),
            "validity_date": date_number(terms.expire_day) if terms.expire_day else 0,
            "min_quantity": terms.min_quantity,
            "display_quantity": terms.display_quantity,
            "stop_price": terms.stop_price,
        }

    def _function(self, name: str) -> str:
        return self._sle.layouts[name].code


def _trade_fields(trade: Trade) -> Fields:
    return {
        "trade_number": trade.number,
        "price": trade.price,
        "quantity": trade.quantity,
        "trade_date": date_number(to_datetime(trade.at_ns)),
        "trade_time": time_number(trade.at_ns),
    }
