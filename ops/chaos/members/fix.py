"""A member on FIX, whose numbers never start again. It sends every type of order."""

from decimal import Decimal
from functools import cached_property

from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.codecs.fix.timestamps import format_timestamp
from simvenue.codecs.market import OrderType, Side
from simvenue.ops.chaos.account import Amount, Fill, Order, text_of
from simvenue.ops.chaos.checks.copies import Executions
from simvenue.ops.chaos.checks.numbers import fix_content
from simvenue.ops.chaos.members.base import Requests, Trader, number_in, order_id_in, type_of
from simvenue.ops.chaos.members.line import Harm
from simvenue.ops.members.fix import Fields, Pair, named, side_field
from simvenue.ops.members.fix_orders import OrderMember
from simvenue.ops.members.reports import Kind, Report

ORDER_TYPES = {OrderType.MARKET: 1, OrderType.LIMIT: 2, OrderType.STOP: 3, OrderType.STOP_LIMIT: 4}
_REPLACED = "5"  # ExecType
_BUST = "1"  # ExecTransType
_ONE_SYMBOL, _ALL_SYMBOLS, _REFUSED = 1, 7, "0"  # MassCancelRequestType, MassCancelResponse


class FixTrader(Trader):
    member: OrderMember
    unreadable_faults = ()
    cancels_en_masse = may_stay_away = True

    @cached_property
    def executions(self) -> Executions:
        return Executions()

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
        mass_cancels = self.mass_cancels(self._send_mass_cancel) if self.cancels_en_masse else {}
        return mass_cancels | self.replaces(self._send_replace)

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
            *named(OrdType=ORDER_TYPES[type_of(order)]),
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
                if message[Tag.MassCancelResponse] != _REFUSED:
                    self.on_mass_cancelled(number_in(message.get(Tag.ClOrdID, "")))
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

    def _send_mass_cancel(self, request_id: int, symbol: str) -> None:
        now = named(TransactTime=format_timestamp(self.world.now_ns))
        fields = mass_cancel_fields(request_id, symbol)
        self.write(self.member.say(MsgType.OrderMassCancelRequest, *fields, *now))


def mass_cancel_fields(request_id: int, symbol: str) -> list[Pair]:
    kind = _ONE_SYMBOL if symbol else _ALL_SYMBOLS
    return named(ClOrdID=request_id, MassCancelRequestType=kind, Symbol=symbol)


def _left_in(report: Fields) -> Decimal:
    return Decimal(report[Tag.LeavesQty])
