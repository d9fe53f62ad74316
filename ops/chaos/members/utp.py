"""A UTP Direct member. It sends again whatever the venue says it has not received.

If the roll resets its numbers, it cannot tell which day the venue's count is of. It then leaves
its requests without numbers, and sends none again.
"""

from functools import cached_property

from simvenue.actors.specs import Reset
from simvenue.codecs.fixed.layout import Fields, Message
from simvenue.ops.chaos.account import Amount, Fill, Order
from simvenue.ops.chaos.members.base import Requests, Trader, type_of
from simvenue.ops.members.utp import UtpMember


class UtpTrader(Trader):
    member: UtpMember
    may_stay_away = True

    @cached_property
    def _filled(self) -> dict[int, int]:
        """The order of each execution. A bust names only the execution."""
        return {}

    def log_on(self) -> None:
        self.member.numbers_requests = self.spec.reset is not Reset.DAY
        self.member.last_received = self.series.last  # even its first logon asks for all
        super().log_on()

    def may_vanish(self) -> bool:
        return not self.member.numbers_requests

    def check(self, message: Message, frame: bytes) -> bool:
        fields = message.fields
        if message.name == "logon-reject":
            why = self.member.codec.utp.name("logon_refusal", fields["reason"])
            if why == "sequence" and self.spec.reset is Reset.DAY and not fields["last_sent"]:
                self.begin_series()
            elif why != "already_open" and not self.harms:
                raise self.unexpected(fields["text"])
        is_new = "sequence" not in fields or self.check_fixed(message, frame)
        if message.name == "fill":
            self._filled[fields["execution_id"]] = fields["client_id"]
        elif is_new and message.name == "replaced":
            self.account.replaced(fields["client_id"], None)
        elif is_new and message.name == "bulk-report" and fields["count"] >= 0:
            self.on_mass_cancelled(fields["client_id"])
        elif is_new and message.name == "bust-or-correct":
            order = self.account.order(self._filled.get(fields["execution_id"], 0))
            trade = fields["execution_id"] // 10 // self.unit_numbers
            self.account.busted(Fill(order.symbol, trade, order.side, 0, 0))
        return is_new

    def specialities(self) -> Requests:
        return self.replaces(self._replace) | self.mass_cancels(self._mass_cancel)

    def send_order(self, order: Order) -> None:
        fields = self._fields(order, order.quantity, order.price)
        self.write(self.member.request("new-order", order.id, fields))

    def _replace(self, request_id: int, order: Order, total: Amount, price: Amount) -> None:
        fields = self._fields(order, total, price) | {"original_id": order.latest_id}
        self.write(self.member.request("replace", request_id, fields))

    def _mass_cancel(self, request_id: int, symbol: str) -> None:
        self.write(self.member.request("bulk-cancel", request_id, {"symbol": symbol}))

    def _fields(self, order: Order, quantity: Amount, price: Amount | None) -> Fields:
        """Its books have whole prices and quantities."""
        code = self.member.codec.utp.code
        return {
            "symbol": order.symbol,
            "side": code("side", order.side),
            "order_type": code("order_type", type_of(order)),
            "validity": code("validity", order.validity),
            "quantity": quantity,
            "min_quantity": order.minimum,
            "display_quantity": order.display,
            "scale": "0",
            "price": int(price or 0),
            "stop_price": int(order.stop or 0),
        }
