"""Events, as SLE messages.

The fields by which a member tells a repeat come from the event alone, and so never change.
"""

from collections.abc import Callable, Mapping
from functools import lru_cache
from operator import attrgetter
from typing import Any

from simvenue.actors.session.mmtp import tcs, warrants
from simvenue.actors.session.mmtp.requests import ORDER_MEMO, SELECTION_MEMO
from simvenue.actors.specs import SessionSpec
from simvenue.codecs.commands import CancelOrder, MassCancel, ModifyOrder, NewOrder
from simvenue.codecs.declarations import AnswerDeclaration, Declare
from simvenue.codecs.events import unit as events
from simvenue.codecs.fixed.catalog import Catalog
from simvenue.codecs.fixed.layout import Fields
from simvenue.codecs.instants import date_number, time_number, to_datetime
from simvenue.codecs.market import (
    BUY,
    STOP_TYPES,
    Cause,
    Order,
    Phase,
    Reason,
    Trade,
    TradeKind,
    Validity,
    day_and_serial,
)
from simvenue.codecs.mmtp.codec import Data
from simvenue.codecs.quotes import QuoteChange, Quoted
from simvenue.codecs.records import Delivery
from simvenue.codecs.value import Event

# An order's kind is all that its reports repeat, but its name, memo, quantity and price.
Kind = tuple[str, tuple[Any, ...]]
KIND_FIELDS = (
    *("member", "symbol", "group", "side", "price_type", "validity", "validity_date"),
    *("min_quantity", "display_quantity", "stop_price"),
)
_kind_of_terms = attrgetter(
    "symbol",
    "side",
    "type",
    "validity",
    "expire_day",
    "min_quantity",
    "display_quantity",
    "stop_price",
)

_REQUESTS: dict[type[Event], str] = {
    NewOrder: "new-order",
    ModifyOrder: "modify",
    CancelOrder: "cancel",
    MassCancel: "global-cancel",
    **warrants.REQUESTS,
}
_ENTRIES = (events.OrderAccepted, events.OrderModified)
_OTHER_AGGRESSORS = (events.OrderTriggered, Quoted)
_AUCTION, _CREATED = Validity.AUCTION, TradeKind.SUPERVISION
_CANCELLED = {Cause.MEMBER: "by_member", Cause.SUPERVISION: "by_exchange"}


class Reports:
    """`send` is given more fields than a message has, and takes those that it needs.

    It adds to the dict, which is therefore made for each message.
    """

    def __init__(
        self,
        spec: SessionSpec,
        sle: Catalog,
        groups: Mapping[str, str],
        send: Callable[[str, int, Fields], None],
    ) -> None:
        self._spec, self._sle, self._groups, self._send = spec, sle, groups, send
        self.matched: dict[tuple[int, int], int] = {}  # on entry, by an order's id and version
        self._group_phases: dict[str, Phase] = {}
        self._kind_fields = lru_cache(maxsize=256)(self._write_kind)

    def look_ahead(self, delivery: Delivery) -> None:
        """A 0172 says how much traded on entry, and comes before those trades."""
        self.matched, self._group_phases = {}, {}
        entering = (0, 0)
        for event in delivery.events:
            if type(event) is events.Traded and (trade := event.trade).aggressor is not None:
                if entering[0] == (trade.buy_order if trade.aggressor is BUY else trade.sell_order):
                    self.matched[entering] = self.matched.get(entering, 0) + trade.quantity
            elif isinstance(event, _ENTRIES):
                entering = (event.order.id, event.order.version)
            elif isinstance(event, _OTHER_AGGRESSORS):
                entering = (0, 0)

    def report(self, event: Event, at_ns: int) -> None:
        match event:
            case events.OrderEnded():
                self._ended(event, at_ns)
            case events.OrderAccepted():
                self._entered(event.order, "new-order", at_ns)
            case events.OrderModified(order, open_before, by_supervision):
                name = order.client_id if by_supervision else order.earlier_ids[-1]
                self._entered(order, "modify", at_ns, _replaced(name, open_before))
            case events.Traded() | events.TradeAmended():
                for own, other in events.sides_of(event, self._spec.name):
                    self._trade(event, own, other, at_ns)
            case events.Rejected(Declare() | AnswerDeclaration() as asked, reason, text):
                self._reject_tcs(asked.memo[0], asked.memo[-1], reason, text, at_ns)
            case events.Rejected(command, reason, text):
                function = self._function(_REQUESTS[type(command)])
                self._reject("".join(command.memo[:1]), function, reason, text, at_ns, event.code)
            case events.PhaseChanged():
                self._state(event, at_ns)
            case Quoted():
                self._quoted(event.bid, at_ns)
                self._quoted(event.ask, at_ns)
            case _ if notice := warrants.notice(event, self._sle, self._spec.name):
                self._send(notice[0], at_ns, notice[1])
            case _:
                for name, fields in tcs.reports(event, self._sle, self._spec.name):
                    self._send(name, at_ns, fields)

    def announce(self, text: str, at_ns: int) -> None:
        """A 0144 that answers no request."""
        self._send("error", at_ns, {"error": self._sle.code("error", "dropped"), "text": text})

    def mass_cancel(self, command: MassCancel, at_ns: int) -> None:
        scope = command.scope
        selection = {"symbol": scope.symbol, "member": scope.member or self._spec.member}
        selection |= zip(SELECTION_MEMO, command.memo, strict=False)
        self._send("global-cancel-done", at_ns, selection)

    def refuse(self, data: Data, reason: Reason, text: str, at_ns: int) -> None:
        """A message that never reached a unit."""
        if data.function in map(self._function, tcs.REQUESTS):
            self._reject_tcs(data.reference, data.business.decode("latin-1"), reason, text, at_ns)
        else:
            self._reject(data.reference, data.function, reason, text, at_ns)

    def _reject(
        self, reference: str, function: str, reason: Reason, text: str, at_ns: int, code: str = ""
    ) -> None:
        error = int(code) if code else self._sle.code("error", reason)
        fields = {"reference": reference, "answers": function, "error": error, "text": text}
        self._send("error", at_ns, fields)

    def _reject_tcs(self, reference: str, raw: str, reason: Reason, text: str, at_ns: int) -> None:
        error = self._sle.code("error", reason)
        fields = {"reference": reference, "refused": raw, "error": error, "text": text}
        self._send("tcs-rejected", at_ns, fields)

    def _quoted(self, change: QuoteChange, at_ns: int) -> None:
        """Each side is answered like an order."""
        before, after = change.before, change.after
        if after is not None and after.open:
            replaced = _replaced(before.client_id, before.open) if before else {}
            self._entered(after, "bulk-quote", at_ns, replaced | {"quantity": after.open})
        elif before is not None and after is not None:
            more = {"quantity": before.open, "answers": self._function("bulk-quote")}
            self._send("outcome", at_ns, self._order(after, "by_member") | more)

    def _entered(self, order: Order, request: str, at_ns: int, more: Fields | None = None) -> None:
        matched = self.matched.get((order.id, order.version), 0)
        fields = self._order(order, "filled" if matched == order.open else "resting")
        fields["matched_quantity"], fields["answers"] = matched, self._function(request)
        fields["priority_time"] = priority_time(at_ns)
        self._send("outcome", at_ns, fields | more if more else fields)

    def _ended(self, event: events.OrderEnded, at_ns: int) -> None:
        order = event.order
        left = order.terms.quantity - order.filled
        if event.cause is Cause.COLLAR:
            request = "modify" if order.earlier_ids else "new-order"
            function = self._function("bulk-quote" if order.quote else request)
            self._reject("".join(order.memo[:1]), function, Reason.COLLAR, event.text, at_ns)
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
        known = self._order(order, "resting")
        known["counterparty"] = other.member
        known["remaining_quantity"], known["remains"] = order.open, order.open > 0
        if type(event) is events.TradeAmended:
            self._send("trade-cancelled", at_ns, known | _trade_fields(event.before))
        if not event.trade.busted:
            on_book = event.trade.version == 1 and event.trade.kind is not _CREATED
            name = "execution" if on_book else "trade-created"
            known |= _trade_fields(event.trade)
            self._send(name, at_ns, known)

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

    def kind_values(self, kind: Kind) -> tuple[object, ...]:
        """Those of KIND_FIELDS."""
        member, (symbol, side, order_type, validity, expire_day, *amounts) = kind
        codes, price_type = self._sle.codes, "stop" if order_type in STOP_TYPES else order_type
        if validity is _AUCTION:
            price_type, validity = "at_opening", Validity.DAY
        return (
            *(member, symbol, self._groups.get(symbol, ""), codes["side"][side]),
            *(codes["price_type"][price_type], codes["validity"][validity]),
            *(date_number(expire_day) if expire_day else 0, *amounts),
        )

    def _write_kind(self, kind: Kind) -> Fields:
        return dict(zip(KIND_FIELDS, self.kind_values(kind), strict=True))

    def _order(self, order: Order, status: str) -> Fields:
        fields = self._kind_fields(kind_of(order)).copy()
        fields["order_date"], fields["order_number"] = day_and_serial(order.client_id)
        fields["quantity"], fields["price"] = order.terms.quantity, order.terms.price
        fields["status"] = self._sle.code("status", status)
        fields.update(zip(ORDER_MEMO, order.memo))  # noqa: B905
        return fields

    def _function(self, name: str) -> str:
        return self._sle.layouts[name].code


def kind_of(order: Order) -> Kind:
    return order.member, _kind_of_terms(order.terms)


def _replaced(name: str, quantity: int) -> Fields:
    day, serial = day_and_serial(name)
    return {"replaced_date": str(day), "replaced_number": serial, "replaced_quantity": quantity}


@lru_cache(maxsize=8)
def priority_time(at_ns: int) -> str:
    return f"{to_datetime(at_ns):%Y%m%d%H%M%S%f}"


@lru_cache(maxsize=8)
def trade_date(at_ns: int) -> int:
    return date_number(to_datetime(at_ns))


def _trade_fields(trade: Trade) -> Fields:
    return {
        "trade_number": trade.number,
        "price": trade.price,
        "quantity": trade.quantity,
        "trade_date": trade_date(trade.at_ns),
        "trade_time": time_number(trade.at_ns),
    }
