"""A FIX 4.2 client."""

import time
from collections.abc import Mapping

from simvenue.actors.session.ccg import codes as ccg_codes
from simvenue.actors.session.fix.resend import restamp
from simvenue.actors.signals import Replayed
from simvenue.codecs.fix.encoder import Encoder, fields
from simvenue.codecs.fix.framer import FixFramer
from simvenue.codecs.fix.timestamps import format_timestamp
from simvenue.codecs.fix.tokens import readable_fields
from simvenue.codecs.market import Side
from simvenue.ops.clients.base import Line, RefusedError
from simvenue.ops.clients.orders import OrderClient, TrackedOrder

_MAX_FRAME_BYTES = 2**20
_VALIDITY_CODES = {str(validity): code for code, validity in ccg_codes.VALIDITIES.items()}


class FixClient(OrderClient):
    """It resets the numbers until a logon is accepted. Then it asks for gaps, and resends."""

    def __init__(
        self,
        port: int,
        name: str,
        *,
        host: str = "127.0.0.1",
        timeout_s: float = 10,
        target: str = "CCG",
        password: str = "",
        heartbeat_s: int = 30,
    ) -> None:
        super().__init__(host, timeout_s)
        self._port, self._password, self._heartbeat_s = port, password, heartbeat_s
        self._encoder = Encoder("FIX.4.2", name, target)
        self._sent: list[bytes] = []
        self._next_in = 1
        self._gap_asked = self._ever_accepted = False
        self._answer: Mapping[int, str] | None = None

    def connect(self) -> None:
        self.close()
        with self.changed:
            self._answer, self.silent, self._gap_asked = None, False, False
            self.line = Line(self, self._port, FixFramer(_MAX_FRAME_BYTES), self._on_frame)
            reset = None if self._ever_accepted else "Y"
            self._send("A", (98, 0), (108, self._heartbeat_s), (141, reset), (554, self._password))
        try:
            answer = self.wait(lambda: self._answer, self.line)
            if answer[35] != "A":
                raise RefusedError(answer.get(58, ""))
            self._ever_accepted = True
        finally:
            if not self._ever_accepted:
                self._start_over()

    def _start_over(self) -> None:
        with self.changed:
            self.close()
            self.line, self._sent, self._next_in = None, [], 1

    def _send(self, kind: str, *pairs: tuple[int, object]) -> None:
        line = self._require_line()
        self._sent.append(self._encoder.encode(kind, len(self._sent) + 1, _now(), fields(*pairs)))
        line.send(self._sent[-1])

    def _send_test_request(self) -> None:
        self._send("1", (112, "alive"))

    def _send_order(self, order: TrackedOrder, price: str, validity: str) -> None:
        terms = (38, order.quantity), (40, 2), (44, price), (59, _VALIDITY_CODES[validity])
        self._send("D", (11, order.id), (21, 1), *_naming(order), *terms)

    def _send_cancel(self, order: TrackedOrder, request_id: str) -> None:
        self._send("F", (11, request_id), (41, order.id), *_naming(order))

    def _on_frame(self, line: Line, frame: bytes) -> None:
        message = dict(readable_fields(frame))
        kind, number = message[35], int(message[34])
        if kind in "A5" and self._answer is None:
            self._answer = message
        elif kind == "5":
            line.close()
        elif kind == "2":
            first, last = int(message[7]), int(message[16]) or len(self._sent)
            piece = Replayed(0, 0, first, last, tuple(self._sent[first - 1 : last]))
            line.send(b"".join(restamp(self._encoder, _now(), piece)))
        if number == self._next_in:
            self._next_in, self._gap_asked = int(message.get(36, number + 1)), False
            self._in_turn(message)
        elif number > self._next_in and not self._gap_asked:
            self._gap_asked = True
            self._send("2", (7, self._next_in), (16, 0))

    def _in_turn(self, message: Mapping[int, str]) -> None:
        client_id = message.get(11, "")
        match message[35], message.get(150), message.get(20):
            case "0", _, _ if 112 in message:
                self._heartbeats += 1
            case "1", _, _ if not self.silent:
                self._send("0", (112, message[112]))
            case "8", "0", "0":
                self._on_ack(client_id)
            case "8", "1" | "2", "0":
                self._on_fill(client_id, int(message[32]))
            case "8", "4" | "C", "0":
                self._on_cancelled(client_id)
            case "8", "8", "0":
                self._on_rejected(client_id, message.get(58, ""))
            case "B", _, _:
                self.notices.append(message[148])
            case "r", _, _:
                self._on_bulk(int(message[533]))


def _now() -> str:
    return format_timestamp(time.time_ns())


def _naming(order: TrackedOrder) -> list[tuple[int, object]]:
    return [(55, order.symbol), (54, ccg_codes.SIDE_CODES[Side(order.side)]), (60, _now())]
