"""Events about orders, quotes and parameters, as binary messages."""

from functools import cached_property

from simvenue.actors.session.meff.binary import requests
from simvenue.actors.session.meff.binary.live_quotes import LiveQuotes
from simvenue.actors.session.meff.binary.order_fields import ORDER_FIELDS, OrderFields, Send, second
from simvenue.actors.session.meff.binary.trade_reports import TradeReports
from simvenue.actors.session.meff.line import MeffLine
from simvenue.actors.session.runs import Run
from simvenue.codecs.commands import MassCancel
from simvenue.codecs.derivatives import rules
from simvenue.codecs.events import unit as events
from simvenue.codecs.fixed.layout import Fields, Message
from simvenue.codecs.fixed.packing import Pack
from simvenue.codecs.market import Cause, Order, Reason, Side
from simvenue.codecs.meff.codec import NO_PRICE, MeffCodec
from simvenue.codecs.quotes import QuoteChange, Quoted
from simvenue.codecs.value import Event

_BUSINESS_REASONS = {
    Reason.UNKNOWN_INSTRUMENT: "security",
    Reason.UNKNOWN_CLIENT_DATA: "client_data",
}


class OrderReports:
    def __init__(self, session: MeffLine, codec: MeffCodec, send: Send) -> None:
        self._session, self._codec, self._send = session, codec, send
        self._code = codec.meff.code
        self._fields = OrderFields(codec)
        self._trades = TradeReports(session, codec, self._fields, send)
        self.live_quotes = LiveQuotes(session.name)

    def write_run(self, run: Run, first: int, at_ns: int) -> list[bytes]:
        """The frames that `report` would send, from `first` on, if the trades are on the book."""
        frames = []
        for number, event in enumerate(run, first):
            if isinstance(event, events.OrderAccepted):
                frames.append(self._accepted(number, at_ns, *self._fields.values(event.order)))
                continue
            if event.buy.quote or event.sell.quote:
                self.live_quotes.follow(event)
            frames.append(self._trades.write(number, event.trade, event.buy, event.sell, at_ns))
        return frames

    @cached_property
    def _accepted(self) -> Pack:
        return self._codec.packer("order-status", "sequence", "time", *ORDER_FIELDS)

    def report(self, event: Event, at_ns: int) -> bool:
        """False if it is of another kind."""
        self.live_quotes.follow(event)
        match event:
            case events.OrderAccepted():
                fields = self._fields.of(event.order)
                fields["time"] = at_ns
                self._send("order-status", fields)
            case events.Traded():
                self._trades.report(event.trade, event.buy, event.sell, event.buy.code, at_ns)
            case events.OrderModified(order, _, by_supervision):
                why = self._code("modification", _change(event))
                fields = self._fields.of(order, "modified", asked=not by_supervision)
                self._send("order-status", fields | {"time": at_ns, "ord_rej_reason": why})
            case events.OrderEnded():
                self._send("order-status", self._ended(event) | {"time": at_ns})
            case events.TradeAmended(trade, buy, sell, before):
                self._trades.report(trade, buy, sell, buy.code, at_ns, before)
            case events.LegTraded(trade, buy, sell, code):
                self._trades.report(trade, buy, sell, code, at_ns, trade if trade.busted else None)
            case Quoted(_, _, memo, _, bid, ask):
                self._quote(self._side(bid), self._side(ask), self._fields.request_id(memo), at_ns)
            case rules.Registered(command):
                self._acknowledge(self._fields.request(command.memo), accepted=True)
            case events.Rejected(command, reason, text, order, code=chosen):
                if command.memo and command.memo[0]:
                    request = self._fields.request(command.memo)
                    self.reject(request, reason, text, at_ns, order, chosen)
            case _:
                return False
        return True

    def cancelled_quote(self, sides: list[events.OrderEnded], at_ns: int) -> None:
        for each in sides:
            self.live_quotes.follow(each)
        ended = {each.order.terms.side: self._ended(each) for each in sides}
        self._quote(ended.get(Side.BUY, {}), ended.get(Side.SELL, {}), 0, at_ns)

    def mass_cancel(self, command: MassCancel, at_ns: int) -> None:
        taken = {False: "orders", True: "quotes", None: "both"}[command.scope.quotes]
        fields = {
            "time": at_ns,
            "trading_unit": 1,
            "order_or_quote_cancel": self._code("order_or_quote_cancel", taken),
            "request_id": self._fields.request_id(command.memo),
            "mass_cancel_response": self._code(
                "mass_cancel_response", taken.replace("both", "orders")
            ),
        }
        self._send("mass-cancel-done", fields)

    def reject(
        self,
        request: Message,
        reason: Reason,
        text: str,
        at_ns: int,
        order: Order | None = None,
        chosen: str = "",
    ) -> None:
        """`chosen` is the code that a fault gave."""
        given = request.fields | {"time": at_ns}
        why = self._codec.meff.codes["rejection"].get(reason, self._code("rejection", "other"))
        why = chosen or why
        refused = {"ord_status": self._code("ord_status", "rejected"), "ord_rej_reason": why}
        refused["exec_type"] = self._code("exec_type", "rejected")
        if request.name in requests.PARAMETERS:
            self._acknowledge(request, accepted=False)
        elif request.name == "mass-cancel":
            cause = "permission" if reason is Reason.PERMISSION else "data"
            given["mass_cancel_reject_reason"] = self._code("mass_cancel_reject_reason", cause)
            self._send("mass-cancel-reject", given | {"trading_unit": 1})
        elif reason in _BUSINESS_REASONS or request.name in requests.QUOTES[1:]:
            code = self._code("business_reject_reason", _BUSINESS_REASONS.get(reason, "quote"))
            given["ref_msg_type"] = int(self._codec.meff.layouts[request.name].code, 16)
            self._send("business-reject", given | {"business_reject_reason": code, "text": text})
        elif request.name in requests.NEW_ORDERS:
            self._send("order-status", given | refused | self._standing(order))
        elif request.name in requests.QUOTES:
            bid, ask = (refused | self._quoted_side(given, side) for side in Side)
            self._send("quote-status", given | bid | second(ask))
        else:
            asked = "cancel" if request.name == "cancel" else "modify"
            given["cxl_rej_response_to"] = self._code("cxl_rej_response_to", asked)
            if reason is Reason.QUANTITY and order and 0 < given["order_qty"] <= order.filled:
                why = self._code("rejection", "not_above_filled")
            status = self._fields.status(order) if order else refused["ord_status"]
            self._send("cancel-reject", given | {"ord_status": status, "cxl_rej_reason": why})

    def _standing(self, order: Order | None) -> Fields:
        """Of the order that a rejected request would have duplicated or replaced."""
        fields = self._fields.of(order, "rejected") if order else {}
        return {name: value for name, value in fields.items() if name != "request_id"}

    def _quoted_side(self, given: Fields, side: Side) -> Fields:
        name = "bid" if side is Side.BUY else "ask"
        live = self.live_quotes.side(given["security_code"], given["client_data_id"], side)
        asked = {"price": given[f"{name}_px"], "order_qty": given[f"{name}_size"]}
        return self._standing(live) or asked

    def _acknowledge(self, request: Message, *, accepted: bool) -> None:
        self._send(f"{request.name}-ack", request.fields | {"status": int(accepted)})

    def _ended(self, event: events.OrderEnded) -> Fields:
        exec_type = "expired" if event.cause is Cause.EXPIRY else "cancelled"
        asked = event.cause in (Cause.MEMBER, Cause.NOT_EXECUTABLE)
        fields = self._fields.of(event.order, exec_type, asked=asked)
        return fields | {"ord_rej_reason": self._code("ending", event.cause)}

    def _side(self, change: QuoteChange) -> Fields:
        if change.after is None:
            return {}
        if not change.after.open:
            return self._ended(events.OrderEnded(change.after, Cause.MEMBER))
        return self._fields.of(change.after, "modified" if change.before else "new")

    def _quote(self, bid: Fields, ask: Fields, request_id: int, at_ns: int) -> None:
        shared = {name: (bid or ask)[name] for name in ("security_code", "client_data_id")}
        sides = {"price": NO_PRICE} | bid | second({"price": NO_PRICE} | ask)
        self._send("quote-status", sides | shared | {"request_id": request_id, "time": at_ns})


def _change(event: events.OrderModified) -> str:
    repriced, larger = (
        event.price_before != event.order.terms.price,
        event.order.open > event.open_before,
    )
    if repriced:
        return "price_and_quantity" if larger else "price"
    return "quantity" if larger else "priority_kept"
