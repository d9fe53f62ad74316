"""A trader on MEFF's binary API: orders and quotes, on either gateway."""

from simvenue.codecs.fixed.layout import Message
from simvenue.ops.chaos.members.meff import MeffTrader
from simvenue.ops.chaos.names import FUTURE_CODE
from simvenue.ops.members.base import QuoteSide
from simvenue.ops.members.meff_binary import MeffBinaryMember, is_numbered, quote_fields


class MeffBinaryTrader(MeffTrader):
    member: MeffBinaryMember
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

    def check(self, message: Message, frame: bytes) -> bool:
        if message.fields.get("logout_reason") == self.member.code("logout_reason", "sequence"):
            self.begin_series()
        return not is_numbered(message) or self.check_fixed(message, frame)
