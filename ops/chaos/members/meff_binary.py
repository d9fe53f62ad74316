"""A trader on MEFF's binary API: orders and quotes, on either gateway."""

from functools import cached_property

from simvenue.codecs.fixed.layout import Fields
from simvenue.codecs.market import UNIT_NUMBERS, Side
from simvenue.codecs.meff.codec import MeffCodec, framer
from simvenue.ops.chaos.account import Fill, Order, Quote
from simvenue.ops.chaos.members.meff import MeffMember
from simvenue.ops.chaos.names import FUTURE, FUTURE_CODE

_UNNUMBERED = ("logon-response", "logout-response", "heartbeat", "network-status", "session-reject")
_WRONG_NUMBER = 17
_SIDES = {
    "bought": [(Side.BUY, "")],
    "sold": [(Side.SELL, "")],
    "crossed": [(Side.BUY, ""), (Side.SELL, "_2")],
}


class MeffBinaryMember(MeffMember):
    _day = -1  # of its last logon

    @cached_property
    def _codec(self) -> MeffCodec:
        return MeffCodec(self.venue.catalogs)

    def log_on(self) -> None:
        """After a roll it asks for 1, at once or when its old number has been refused."""
        if self._day != self.account.day and self.random.random() < 0.5:
            self.begin_series()
        self._day = self.account.day
        self._connection = self.open(self.random.randrange(2), framer(), self._read)
        user = {"username": self.spec.user, "password": self.spec.password}
        self._say("logon", expected_sequence_number=self.series.last + 1, **user)

    def send_order(self, order: Order) -> None:
        code = self._codec.meff.code
        terms = {
            "side": code("side", order.side),
            "order_qty": order.quantity,
            "price": order.price,
            "time_in_force": code("time_in_force", order.validity),
            "persistence": code("persistence", "cancel" if order.covered else "keep"),
        }
        self._request("new-order-with-data", order_id=order.id, **terms)

    def send_cancel(self, order: Order) -> None:
        self._request("cancel", order_id=order.id)

    def send_quote(self, quote: Quote) -> None:
        self._say("client-data", request_id=next(self.ids), client_data_id=1)
        sizes = {"bid_size": quote.bid_size, "ask_size": quote.ask_size}
        prices = {"bid_px": quote.bid_price, "ask_px": quote.ask_price}
        self._request("new-quote", client_data_id=1, **sizes, **prices)

    def _request(self, name: str, **fields: object) -> None:
        self._say(name, request_id=next(self.ids), security_code=FUTURE_CODE, **fields)

    def _say(self, name: str, **fields: object) -> None:
        self.write(self._connection, self._codec.encode(name, **fields))

    def _read(self, frame: bytes) -> None:
        message = self._codec.decode(frame)
        name, fields = message.name, message.fields
        if name not in _UNNUMBERED:
            self.series.take(fields["sequence"], frame)
            if self.is_repeat(name, fields):
                return
        match name, fields.get("exec_type"):
            case "logon-response", _:
                self.logged_on()
            case "logout-response", _ if fields["logout_reason"] == _WRONG_NUMBER:
                self.begin_series()
            case "news", _:
                raise self.unexpected(fields["text"])
            case "heartbeat", _:
                self._say("heartbeat")
            case "order-status", "A":
                self.account.acknowledged(fields["order_id"], fields["secondary_order_id"])
            case "order-status", "8":
                self.account.rejected(fields["order_id"], fields["ord_rej_reason"])
            case "order-status", _:
                self.account.ended(fields["order_id"])
            case "quote-status", _:
                for side, suffix in _SIDES["crossed"]:
                    if fields[f"secondary_order_id{suffix}"]:
                        self.account.quote_stands(side, fields[f"display_qty{suffix}"])
        for side, suffix in _SIDES.get(name, ()):
            self.account.filled(fields[f"order_id{suffix}"] or None, _fill_in(fields, side, suffix))


def _fill_in(fields: Fields, side: Side, suffix: str) -> Fill:
    terms = fields["last_qty"], fields["last_px"], fields[f"display_qty{suffix}"]
    return Fill(FUTURE, fields["trd_match_id"] // UNIT_NUMBERS, side, *terms)
