"""A UTP Direct client."""

from simvenue.codecs.fixed.catalog import Catalogs
from simvenue.codecs.fixed.layout import Message
from simvenue.codecs.prices import parse_price
from simvenue.codecs.utp.codec import UtpCodec, framer, price_fields
from simvenue.ops.clients.base import Line, RefusedError
from simvenue.ops.clients.orders import OrderClient, TrackedOrder
from simvenue.ops.config import load_layouts


class UtpClient(OrderClient):
    """Its first logon asks for no replay, and each later one for what it has missed."""

    def __init__(
        self,
        port: int,
        user: str,
        *,
        host: str = "127.0.0.1",
        timeout_s: float = 10,
        layouts: Catalogs | None = None,
    ) -> None:
        super().__init__(host, timeout_s)
        self._port, self._user = port, user
        self._codec = UtpCodec(layouts or load_layouts())
        self._last_received = -1
        self._last_sent = 0
        self._answer: Message | None = None

    def connect(self) -> None:
        """A number that the venue has reset or pruned is refused, and so it tries once more."""
        answer, code = self._log_on(), self._codec.utp.code("logon_refusal", "sequence")
        if answer.fields.get("reason") == code:
            if answer.fields["last_sent"] < self._last_received:
                self._last_received = 0
            answer = self._log_on()
        if answer.name != "logon":
            raise RefusedError(answer.fields["reason"])
        with self.changed:
            self._last_sent = answer.fields["last_received"]
            self._last_received = max(self._last_received, 0)

    def _log_on(self) -> Message:
        self.close()
        with self.changed:
            self._answer, self.silent = None, False
            self.line = Line(self, self._port, framer(), self._on_frame)
            self._say("logon", last_received=self._last_received, user=self._user)
        return self.wait(lambda: self._answer, self.line)

    def _say(self, name: str, **fields: object) -> None:
        self._require_line().send(self._codec.encode(name, **fields))

    def _request(self, name: str, order: TrackedOrder, **fields: object) -> None:
        side = self._codec.utp.code("side", order.side)
        self._say(name, sequence=self._last_sent + 1, symbol=order.symbol, side=side, **fields)
        self._last_sent += 1

    def _send_test_request(self) -> None:
        self._say("test-request")

    def _send_order(self, order: TrackedOrder, price: str, validity: str) -> None:
        code = self._codec.utp.code
        fields = price_fields(parse_price(price)) | {"quantity": order.quantity}
        fields |= {
            "order_type": code("order_type", "limit"),
            "validity": code("validity", validity),
        }
        self._request("new-order", order, client_id=int(order.id), **fields)

    def _send_cancel(self, order: TrackedOrder, request_id: str) -> None:
        self._request("cancel", order, client_id=int(request_id), original_id=int(order.id))

    def _on_frame(self, _: Line, frame: bytes) -> None:
        message = self._codec.decode(frame)
        fields = message.fields
        self._last_received = fields.get("sequence", self._last_received)
        client_id = str(fields.get("client_id"))
        match message.name:
            case "logon" | "logon-reject":
                self._answer = message
            case "heartbeat":
                self._heartbeats += 1
            case "test-request" if not self.silent:
                self._say("heartbeat")
            case "order-ack":
                self._on_ack(client_id)
            case "fill":
                self._on_fill(client_id, fields["quantity"])
            case "killed":
                self._on_cancelled(client_id)
            case "reject" if fields["error"] == self._codec.utp.code("error", "dropped"):
                self.notices.append(fields["text"])
            case "reject":
                self._on_rejected(client_id, fields["text"])
            case "bulk-report":
                self._on_bulk(fields["count"])
