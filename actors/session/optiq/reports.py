"""Which messages a trading unit's event gives."""

from typing import TYPE_CHECKING

from msgspec.structs import replace

from simvenue.actors.optiq import ids
from simvenue.actors.optiq.specs import CENTRAL_BOOK
from simvenue.actors.session.optiq.echo import UNASKED, echo_in
from simvenue.actors.session.optiq.errors import code_for
from simvenue.actors.session.optiq.requests import scope_in
from simvenue.actors.session.optiq.writer import Writer, collar_fields
from simvenue.actors.session.runs import Run
from simvenue.codecs.commands import MassCancel, ModifyOrder, NewOrder, Targeted
from simvenue.codecs.events import unit as events
from simvenue.codecs.fixed.layout import Fields
from simvenue.codecs.market import BUY, Cause, Order, OrderType, Phase, Side, Terms, Validity
from simvenue.codecs.optiq.values import AckPhase, AckType, KillReason
from simvenue.codecs.value import Event

if TYPE_CHECKING:
    from simvenue.actors.session.optiq.session import OptiqSession

_NEW = AckType.NEW.value
_CALLED = 16  # the ackType of an order that has joined the book for its auction
_CONTINUOUS, _CALL = AckPhase.CONTINUOUS.value, AckPhase.CALL.value
_MARKET_TO_LIMIT = OrderType.MARKET_TO_LIMIT.value
_PHASES = {Phase.CONTINUOUS: AckPhase.CONTINUOUS, Phase.CLOSED: AckPhase.CLOSED}
_KILL_REASONS = {  # any other is market operations' doing
    Cause.MEMBER: KillReason.CLIENT,
    Cause.DISCONNECTION: KillReason.DISCONNECTION,
    Cause.CORPORATE_EVENT: KillReason.CORPORATE_EVENT,
    Cause.SELF_MATCH: KillReason.SELF_TRADE,
    Cause.KILL: KillReason.KILL_SWITCH,
}
_OF_AN_ARRIVAL = (Cause.SELF_MATCH, Cause.NOT_EXECUTABLE, Cause.COLLAR)
_STILL_CANCELLING = -1


class Reports:
    def __init__(self, session: "OptiqSession") -> None:
        self._session, self._name, self._assumed = session, session.name, session.optiq.assumed
        self.write = Writer(session)
        self._new_order, self._confirmation = map(
            session.codec.id_of, ("NewOrder", "CollarBreachConfirmation")
        )
        self._slices: dict[int, int] = {}  # the priority of each live iceberg, as last reported
        # A market-to-limit order that is trading on arrival. What is left of it gets a second Ack.
        self.arriving: tuple[Order, int] | None = None

    def report(self, event: Event, at_ns: int) -> None:
        if type(event) is events.Traded or type(event) is events.OrderAccepted:
            self.report_run((event,), at_ns)
            return
        if self.arriving is not None:
            self._follow_arrival(event, at_ns)
        if type(event) is events.OrderEnded:
            self._ended(event, at_ns)
        else:
            self._report_rare(event, at_ns)

    def report_run(self, run: Run, at_ns: int) -> None:
        for event in run:
            if self.arriving is not None:
                self._follow_arrival(event, at_ns)
            if isinstance(event, events.Traded):
                self._traded(event, at_ns)
            else:
                self._accepted(event.order, _CALL if event.in_call else _CONTINUOUS, at_ns)

    def end_arrival(self) -> None:
        if self.arriving is not None:
            (order, at_ns), self.arriving = self.arriving, None
            self._unasked(order, AckType.MARKET_TO_LIMIT_PRICED, at_ns)

    def mass_cancel(self, command: MassCancel, count: int | None, at_ns: int) -> None:
        """Only the member's own has a memo."""
        if command.memo or self._assumed.acknowledges_sweep:
            total = _STILL_CANCELLING if count is None else count
            self.write.mass_cancel_ack(total, at_ns, command.memo, scope_in(command.memo))

    def _report_rare(self, event: Event, at_ns: int) -> None:
        match event:
            case events.OrderModified():
                self._modified(event, at_ns)
            case events.OrderTriggered(order):
                self._unasked(order, AckType.STOP_TRIGGERED, at_ns)
            case events.OrderCalled(order):
                self.write.ack(order, _CALLED, _CALL, at_ns, UNASKED, order.memo)
            case events.OrderPriced(order):
                self._unasked(order, AckType.MARKET_TO_LIMIT_PRICED, at_ns)
            case events.StatusGiven(order, memo):
                phase = AckPhase.HALT if event.halted else _PHASES.get(event.phase, AckPhase.CALL)
                self.write.ack(order, AckType.STATUS, phase, at_ns, echo_in(memo), memo)
            case events.TradeAmended():
                for own, _ in events.sides_of(event, self._name):
                    self.write.bust(event.before, at_ns)
                    if not event.trade.busted:
                        # Its time is the correction's, so that a fail-over voids both or neither.
                        self.write.fill(replace(event.trade, at_ns=at_ns), own)
            case events.AmendmentRepeated(amendment):
                self._report_rare(amendment, at_ns)
            case events.OrderUndone(order):
                self._slices.pop(order.id, None)
            case events.FailedOver():
                self._session.fail_over.on_unit_failed_over(event)
            case events.BookCleared(symbol):
                self._session.fail_over.on_book_cleared(symbol)
            case events.Rejected():
                self._rejected(event, at_ns)

    def _accepted(self, order: Order, phase: int, at_ns: int) -> None:
        asked, terms = echo_in(order.memo), order.terms
        kind = AckType.CREATED_BY_OPERATIONS if asked is UNASKED else _NEW
        self.write.ack(order, kind, phase, at_ns, asked, order.memo)
        if terms.display_quantity:
            self._slices[order.id] = order.priority
        elif terms.labels.entered_as == _MARKET_TO_LIMIT and terms.price is not None:
            self.arriving = order, at_ns
            if self._assumed.prices_before_fills:
                self.end_arrival()

    def _follow_arrival(self, event: Event, at_ns: int) -> None:
        """It goes on while the order trades, or clears its own firm's orders out of its way."""
        assert self.arriving is not None
        order_id = self.arriving[0].id
        if isinstance(event, events.Traded) and order_id in (event.buy.id, event.sell.id):
            order = event.buy if event.buy.id == order_id else event.sell
            if event.trade.aggressor is order.terms.side and at_ns == self.arriving[1]:
                self.arriving = (order, at_ns) if order.open else None
                return
        elif isinstance(event, events.OrderEnded) and event.cause in _OF_AN_ARRIVAL:
            if event.order.id == order_id:
                self.arriving = None
            if event.order.id == order_id or event.cause is Cause.SELF_MATCH:
                return
        self.end_arrival()

    def _traded(self, event: events.Traded, at_ns: int) -> None:
        trade = event.trade
        first, second = (
            (event.sell, event.buy) if trade.aggressor is BUY else (event.buy, event.sell)
        )
        for own, other in ((first, second), (second, first)):
            if own.session == self._name:
                self.write.fill(trade, own)
                if own.terms.display_quantity:
                    self._check_slice(own, other, trade.aggressor, at_ns)

    def _check_slice(self, order: Order, other: Order, aggressor: Side | None, at_ns: int) -> None:
        """A resting iceberg's new slice is younger than the order that took the last one."""
        reported = self._slices.pop(order.id, 0)
        if not order.open:
            return
        self._slices[order.id] = order.priority
        if aggressor is other.terms.side and order.priority > max(reported, other.priority):
            self._unasked(order, AckType.ICEBERG_REFILLED, at_ns)

    def _modified(self, event: events.OrderModified, at_ns: int) -> None:
        order, phase = event.order, _CALL if event.in_call else _CONTINUOUS
        asked = UNASKED if event.by_supervision else echo_in(order.memo)
        kind = (
            AckType.COLLAR_CONFIRMED if asked.template == self._confirmation else AckType.REPLACED
        )
        if asked.session == self._name:
            self.write.ack(order, kind, phase, at_ns, asked, order.memo)
        elif event.by_supervision or self._assumed.tells_own_session:
            self.write.ack(order, kind, phase, at_ns, UNASKED, order.memo)

    def _ended(self, event: events.OrderEnded, at_ns: int) -> None:
        order, cause = event.order, event.cause
        self._slices.pop(order.id, None)
        if cause is Cause.BOOK_CLEARED and not self._session.fail_over.kills_cleared_orders:
            return
        if cause is Cause.COLLAR:
            self._breached(order, event.collar_price or 0, at_ns)
        elif cause is not Cause.MEMBER:
            self.write.kill(order, self._kill_reason(order.terms, cause), at_ns, UNASKED)
        elif (asked := echo_in(order.memo)).session == self._name:
            self.write.kill(order, KillReason.CLIENT, at_ns, asked)
        elif self._assumed.tells_own_session:
            self.write.kill(order, KillReason.CLIENT, at_ns, UNASKED)

    def _kill_reason(self, terms: Terms, cause: Cause) -> int:
        assumed = self._assumed.kill_reasons
        if cause is Cause.MASS_CANCEL:
            return assumed.mass_cancel
        if cause is Cause.FAIL_OVER:
            return assumed.fail_over
        if cause is Cause.EXPIRY:
            return assumed.end_of_day if terms.validity is Validity.DAY else assumed.expiry
        if cause is not Cause.NOT_EXECUTABLE:
            return _KILL_REASONS.get(cause, KillReason.MARKET_OPERATIONS)
        if terms.type is OrderType.MARKET_TO_LIMIT:
            return KillReason.EMPTY_BOOK
        return (
            KillReason.IOC_REMAINDER if terms.validity is Validity.IOC else assumed.not_executable
        )

    def _breached(self, order: Order, collar_price: int, at_ns: int) -> None:
        self._session.breaches.note(order, collar_price, at_ns)
        about = self._about(order.terms, collar_price)
        about |= {"orderID": ids.order_id(order), "rejectedMessageID": self._new_order}
        self.write.reject(self._assumed.errors.collar, at_ns, UNASKED, order.memo, about)

    def _rejected(self, event: events.Rejected, at_ns: int) -> None:
        command, about = event.command, {}
        if isinstance(command, NewOrder | ModifyOrder):
            about = self._about(command.terms, event.collar_price)
        if isinstance(command, Targeted):
            target = command.target
            about |= {"symbolIndex": self._session.optiq.listed(target.symbol).index}
            about |= {"eMM": CENTRAL_BOOK}
            if target.order_id is not None and target.entry_day is not None:
                about["orderID"] = ids.wire_id(target.order_id, target.entry_day)
        code = int(event.code) if event.code else code_for(self._assumed.errors, event.reason)
        self.write.reject(code, at_ns, echo_in(command.memo), command.memo, about)

    def _about(self, terms: Terms, collar_price: int | None) -> Fields:
        listed = self._session.optiq.listed(terms.symbol, terms.scale)
        about: Fields = {"symbolIndex": listed.index, "eMM": CENTRAL_BOOK}
        if collar_price is not None:
            about["CollarFields"] = collar_fields(terms.side, collar_price // listed.price_factor)
        return about

    def _unasked(self, order: Order, kind: AckType, at_ns: int) -> None:
        self.write.ack(order, kind, _CONTINUOUS, at_ns, UNASKED, order.memo)
