"""A trader on MEFF's binary API: orders and quotes, on either gateway."""

from simvenue.codecs.fixed.layout import Message
from simvenue.ops.chaos.account import Amount, Order
from simvenue.ops.chaos.members.base import terms_of
from simvenue.ops.chaos.members.meff import MeffTrader
from simvenue.ops.chaos.names import FUTURE_CODE
from simvenue.ops.members.base import QuoteSide
from simvenue.ops.members.meff_binary import MeffBinaryMember, is_numbered, quote_fields
from simvenue.ops.members.reports import Kind, Report


class MeffBinaryTrader(MeffTrader):
    member: MeffBinaryMember
    special_books = ()  # it has only limit orders
    _day = -1  # of its last logon

    def log_on(self) -> None:
        """After a roll it asks for 1, at once or when its old number has been refused."""
        if self._day != self.account.day and self.random.random() < 0.5:
            self.begin_series()
        self._day = self.account.day
        self.open(self.random.randrange(2)).send(self.member.logon_with(self.series.last + 1))

    def send_quote(self, bid: QuoteSide, ask: QuoteSide) -> None:
        self.write(self.member.request("client-data", client_data_id=1))
        quote = quote_fields(bid, ask) | {"security_code": FUTURE_CODE}
        self.write(self.member.request("new-quote", client_data_id=1, **quote))

    def send_cancel(self, request_id: int, order: Order) -> None:
        """An order keeps its id through a replace."""
        self.write(self.member.cancel(request_id, order.id, order.name, terms_of(order)))

    def send_replace(self, request_id: int, order: Order, total: Amount, price: Amount) -> None:
        terms = terms_of(order)._replace(quantity=int(total), price=str(price))
        ids = {"request_id": request_id, "order_id": order.id}
        self.write(self.member.codec.encode("modify", **self.member.limit_fields(terms), **ids))

    def send_mass_cancel(self, request_id: int, symbol: str) -> None:
        orders = self.member.code("order_or_quote_cancel", "orders")
        scope = {"security_code": FUTURE_CODE if symbol else 0, "order_or_quote_cancel": orders}
        self.write(self.member.codec.encode("mass-cancel", request_id=request_id, **scope))

    def on_report(self, report: Report) -> None:
        if report.kind is Kind.CHANGED and report.message["request_id"] in self.account.replaces:
            self.account.replaced(report.message["request_id"], report.open)
        else:
            super().on_report(report)

    def check(self, message: Message, frame: bytes) -> bool:
        if message.fields.get("logout_reason") == self.member.code("logout_reason", "sequence"):
            self.begin_series()
        is_new = not is_numbered(message) or self.check_fixed(message, frame)
        if is_new and message.name == "cancel-reject":
            self.account.rejected(message.fields["request_id"], message.fields["cxl_rej_reason"])
        elif is_new and message.name == "mass-cancel-done":
            self.on_mass_cancel_begun(message.fields["request_id"])
        return is_new
