"""A member on FIX, whose numbers never start again. It sends every type of order."""

from decimal import Decimal
from functools import cached_property

from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.codecs.fix.timestamps import format_timestamp
from simvenue.codecs.market import Side, Validity
from simvenue.ops.chaos import names
from simvenue.ops.chaos.account import Amount, Fill, Order, text_of
from simvenue.ops.chaos.checks.copies import Executions
from simvenue.ops.chaos.checks.numbers import fix_content
from simvenue.ops.chaos.checks.sweeps import check_mass_cancel
from simvenue.ops.chaos.members.base import Requests, Trader, number_in, order_id_in
from simvenue.ops.chaos.members.line import Harm
from simvenue.ops.chaos.plan import Feature
from simvenue.ops.members.fix import Fields, Pair, named, side_field
from simvenue.ops.members.fix_orders import OrderMember
from simvenue.ops.members.reports import Kind, Report

_ORDER_TYPES = {(False, False): 1, (True, False): 2, (False, True): 3, (True, True): 4}
_REPLACED = "5"  # ExecType
_BUST = "1"  # ExecTransType
_ONE_SYMBOL, _ALL_SYMBOLS, _REFUSED = 1, 7, "0"  # MassCancelRequestType, MassCancelResponse


class FixTrader(Trader):
    member: OrderMember
    unreadable_faults = ()
    cancels_en_masse = True

    @cached_property
    def executions(self) -> Executions:
        return Executions()

    @cached_property
    def _mass_cancels(self) -> dict[str, list[Order]]:
        """The orders that each is for, by its id."""
        return {}

    def log_on(self) -> None:
        self.member.resets = False
        self._newest = 0  # on this connection
        super().log_on()

    def check(self, message: Fields, frame: bytes) -> bool:
        """Without a fault that loses or renumbers, a connection has at most its logon's gap."""
        series, number = self.series, int(message[Tag.MsgSeqNum])
        self.member.asks_again = is_harmed = bool(self.harms & (Harm.LOSS | Harm.NUMBERS))
        if message[Tag.MsgType] != MsgType.SequenceReset:
            series.witness(number, fix_content(message))
        if Tag.PossDupFlag in message:
            if not (self.member.gap_asked or is_harmed):
                raise series.breach(f"the number {number} again, unasked")
        elif number <= max(series.last, self._newest) or not (
            is_harmed or self._newest in (0, number - 1)
        ):
            raise series.breach(f"the number {number} after {self._newest or series.last}")
        else:
            self._newest = number
        if number == series.last + 1:
            series.last = int(message.get(Tag.NewSeqNo, number + 1)) - 1
        return True

    def specialities(self) -> Requests:
        mass_cancels = 0.04 * self.plan.rate(Feature.MASS_CANCELS) * self.cancels_en_masse
        return {self._mass_cancel: mass_cancels} | self.replaces(self._send_replace)

    def draw_order(self, symbol: str, side: Side) -> Order:
        order = super().draw_order(symbol, side)
        if symbol not in names.LIT_BOOKS:
            return order
        if self.draws(Feature.MARKET_ORDERS, 0.1):
            order.price = None
        if self.draws(Feature.STOPS, 0.12):
            order.stop = self.price(symbol, side.opposite)
        if self.draws(Feature.ICEBERGS, 0.15) and order.price:
            order.display = min(self.size(symbol, 4), order.quantity)
        if self.draws(Feature.MINIMUMS, 0.06):
            order.minimum = min(self.size(symbol), order.quantity)
        elif self.draws(Feature.MINIMUMS, 0.04):
            order.validity = Validity.FOK
        return order

    def send_order(self, order: Order) -> None:
        terms = self.order_fields(order, order.quantity, order.price)
        self.write(self.member.say(MsgType.NewOrderSingle, (Tag.ClOrdID, order.id), *terms))

    def order_fields(self, order: Order, quantity: Amount, price: Amount | None) -> list[Pair]:
        amounts = {"OrderQty": quantity, "Price": price, "StopPx": order.stop}
        amounts |= {"MinQty": order.minimum, "MaxFloor": order.display}
        return [
            *named(HandlInst=1, Symbol=order.symbol),
            side_field(order.side),
            *named(TransactTime=format_timestamp(self.world.now_ns)),
            *named(OrdType=_ORDER_TYPES[bool(price), bool(order.stop)]),
            *named(TimeInForce=self.member.validities[order.validity]),
            *named(**{name: text_of(each) for name, each in amounts.items() if each}),
        ]

    def on_report(self, report: Report) -> None:
        message = report.message or {}
        if message.get(Tag.MsgType) == MsgType.ExecutionReport and report.kind is not Kind.REPEAT:
            self.executions.add(self.spec.name, message, self.account.now + 1)
        match report.kind, message:
            case Kind.UNEXPECTED, {Tag.MsgType: MsgType.BusinessMessageReject}:
                self.on_business_reject(message)
            case Kind.UNEXPECTED, {Tag.ExecTransType: transaction} if transaction == _BUST:
                self.account.busted(self.fill_in(self.member.read_execution(message)))
            case Kind.CHANGED, {Tag.ExecType: kind} if kind == _REPLACED:
                self.account.replaced(number_in(report.client_id), _left_in(message))
            case Kind.CHANGED, _:
                self.account.restated(order_id_in(report), _left_in(message))
            case Kind.MASS_CANCEL, _ if report.quantity >= 0:
                due = self._mass_cancels.pop(message.get(Tag.ClOrdID, ""), [])
                if message[Tag.MassCancelResponse] != _REFUSED:
                    check_mass_cancel(self.account, due)
            case _:
                super().on_report(report)

    def on_business_reject(self, message: Fields) -> None:
        if not self.account.faults["throttle"]:
            raise self.unexpected(message)
        request_id = number_in(message.get(Tag.BusinessRejectRefID, ""))
        self.on_reject(request_id, message[Tag.Text])

    def fill_in(self, report: Report) -> Fill:
        message, trade = report.message, report.trade // self.unit_numbers
        terms = Decimal(message[Tag.LastQty]), Decimal(message[Tag.LastPx]), _left_in(message)
        return Fill(report.symbol, trade, Side(report.side), *terms)

    def _send_replace(self, request_id: int, order: Order, total: Amount, price: Amount) -> None:
        ids = named(ClOrdID=request_id, OrigClOrdID=order.latest_id)
        terms = self.order_fields(order, total, price)
        self.write(self.member.say(MsgType.OrderCancelReplaceRequest, *ids, *terms))

    def _mass_cancel(self) -> None:
        request_id, symbol = next(self.member.ids), self.random.choice(["", *self.symbols])
        self.account.note(f"sends {request_id} to cancel all of {symbol or 'its orders'}")
        orders = [each for each in self.account.orders.values() if symbol in ("", each.symbol)]
        for order in orders:
            order.cancel_asked |= not order.ends
        self._mass_cancels[str(request_id)] = [each for each in orders if each.acks]
        scope = named(MassCancelRequestType=_ONE_SYMBOL if symbol else _ALL_SYMBOLS, Symbol=symbol)
        now = named(TransactTime=format_timestamp(self.world.now_ns))
        ids = named(ClOrdID=request_id)
        self.write(self.member.say(MsgType.OrderMassCancelRequest, *ids, *scope, *now))


def _left_in(report: Fields) -> Decimal:
    return Decimal(report[Tag.LeavesQty])
