"""A UTP Direct member. It sends again whatever the venue says it has not received.

If the roll resets its numbers, it cannot tell which day the venue's count is of. It then leaves
its requests without numbers, and sends none again.
"""

from functools import cached_property

from simvenue.actors.specs import Reset
from simvenue.codecs.fixed.layout import Fields
from simvenue.codecs.market import UNIT_NUMBERS, Side
from simvenue.codecs.utp.codec import UtpCodec, framer, price_fields, price_in
from simvenue.ops.chaos.account import Fill, Order
from simvenue.ops.chaos.members.base import Member


class UtpMember(Member):
    @cached_property
    def _codec(self) -> UtpCodec:
        return UtpCodec(self.venue.catalogs)

    @cached_property
    def _sent(self) -> list[bytes]:
        return []

    @cached_property
    def _cancelled(self) -> dict[int, int]:
        """The order, by the id of the request."""
        return {}

    def log_on(self) -> None:
        self._connection = self.open(0, framer(), self._read)
        logon = self._codec.encode("logon", last_received=self.series.last, user=self.spec.name)
        self._connection.send(logon)

    def send_order(self, order: Order) -> None:
        code = self._codec.utp.code
        kind = {"order_type": code("order_type", "limit")}
        terms = price_fields(order.price) | {"validity": code("validity", order.validity)}
        self._request(
            "new-order", order, client_id=order.id, quantity=order.quantity, **kind, **terms
        )

    def send_cancel(self, order: Order) -> None:
        self._cancelled[request_id := next(self.ids)] = order.id
        self._request("cancel", order, client_id=request_id, original_id=order.id)

    def _request(self, name: str, order: Order, **fields: object) -> None:
        named = {"symbol": order.symbol, "side": self._codec.utp.code("side", order.side)}
        if self.spec.reset is Reset.DAY:
            order.may_vanish = True
            self.write(self._connection, self._codec.encode(name, **named, **fields))
            return
        self._sent.append(self._codec.encode(name, sequence=len(self._sent) + 1, **named, **fields))
        self.write(self._connection, self._sent[-1])

    def _read(self, frame: bytes) -> None:
        message = self._codec.decode(frame)
        fields = message.fields
        if "sequence" in fields:
            self.series.take(fields["sequence"], frame)
            if self.is_repeat(message.name, fields):
                return
        match message.name:
            case "logon":
                self.logged_on()
                self._connection.send(b"".join(self._sent[fields["last_received"] :]))
            case "logon-reject":
                why = self._codec.utp.name("logon_refusal", fields["reason"])
                if why == "sequence" and self.spec.reset is Reset.DAY and not fields["last_sent"]:
                    self.begin_series()
                elif why != "already_open":
                    raise self.unexpected(fields["text"])
            case "test-request":
                self._connection.send(self._codec.encode("heartbeat"))
            case "order-ack":
                self.account.acknowledged(fields["client_id"], fields["order_id"])
            case "fill":
                self.account.filled(fields["client_id"], self._fill_in(fields))
            case "killed":
                self.account.ended(self._cancelled.get(fields["client_id"]) or fields["client_id"])
            case "reject" if not fields["client_id"]:
                raise self.unexpected(fields["text"])
            case "reject":
                self.account.rejected(fields["client_id"], fields["text"])

    def _fill_in(self, fields: Fields) -> Fill:
        symbol = self.account.order(fields["client_id"]).symbol
        side = Side(self._codec.utp.name("side", fields["side"]) or "")
        number = fields["execution_id"] // 10 // UNIT_NUMBERS  # its last digit is the side
        return Fill(symbol, number, side, fields["quantity"], price_in(fields))
