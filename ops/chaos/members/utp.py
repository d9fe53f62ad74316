"""A UTP Direct member. It sends again whatever the venue says it has not received.

If the roll resets its numbers, it cannot tell which day the venue's count is of. It then leaves
its requests without numbers, and sends none again.
"""

from functools import cached_property

from simvenue.actors.specs import Reset
from simvenue.codecs.fixed.layout import Message
from simvenue.ops.chaos.account import Amount, Fill, Order
from simvenue.ops.chaos.members.base import Requests, Trader, terms_of
from simvenue.ops.members.utp import UtpMember


class UtpTrader(Trader):
    member: UtpMember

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
        elif is_new and message.name == "bust-or-correct":
            order = self.account.order(self._filled.get(fields["execution_id"], 0))
            trade = fields["execution_id"] // 10 // self.unit_numbers
            self.account.busted(Fill(order.symbol, trade, order.side, 0, 0))
        return is_new

    def specialities(self) -> Requests:
        return self.replaces(self._replace)

    def _replace(self, request_id: int, order: Order, total: Amount, price: Amount) -> None:
        terms = terms_of(order)._replace(quantity=int(total), price=str(price))
        self.write(self.member.replace(request_id, order.latest_id, terms))
