"""A FIX client that shares no code with the venue. QuickFIX judges all that it receives."""

import re
import socket
import sys
from datetime import UTC, datetime, timedelta

from tests.rig.validator import validate
from tests.rig.waiting import TIMEOUT_S

XT1, XT2, XT3 = "XT0000000001", "XT0000000002", "XT0000000003"
BUY, SELL = "1", "2"
STOCK_FIX42 = f"{sys.prefix}/share/quickfix/FIX42.xml"


def stamp(offset_s=0):
    return f"{datetime.now(UTC) + timedelta(seconds=offset_s):%Y%m%d-%H:%M:%S.%f}"[:-3]


def frame(body, begin="FIX.4.2"):
    """`body` is what follows BodyLength, with | for SOH."""
    data = body.replace("|", "\x01").encode("latin-1")
    head = f"8={begin}\x019={len(data)}\x01".encode()
    return head + data + b"10=%03d\x01" % (sum(head + data) % 256)


class Message(dict):
    def __init__(self, raw):
        self.raw = raw
        pairs = (field.split("=", 1) for field in raw.decode("latin-1").split("\x01")[:-1])
        super().__init__((int(tag), value) for tag, value in pairs)

    def __repr__(self):
        return self.raw.decode("latin-1").replace("\x01", "|")

    def has(self, expected):
        """Asserts fields given as `35=8|150=0`. `44=` means that 44 is absent."""
        wanted = dict(field.split("=", 1) for field in expected.split("|"))
        assert {tag: self.get(int(tag), "") for tag in wanted} == wanted, self
        return self


class Member:
    def __init__(self, port, name, *, judge=None, begin="FIX.4.2", number=1):
        self.name, self.begin, self.judge = name, begin, judge
        self.addresses = f"49={name}|56=CCG"
        self.number = number
        self._port = port
        self._orders = 0
        self.connect()

    def connect(self):
        self.socket = socket.create_connection(("127.0.0.1", self._port), TIMEOUT_S)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._unread = b""

    def close(self):
        self.socket.close()

    def encode(self, kind, body="", *, number=None, sent=None):
        """Takes the next number, unless one is given."""
        if number is None:
            number, self.number = self.number, self.number + 1
        head = f"35={kind}|{self.addresses}|34={number}|52={sent or stamp()}|"
        return frame(head + body + "|" * bool(body), self.begin)

    def send(self, kind, body="", **options):
        self.socket.sendall(self.encode(kind, body, **options))

    def send_raw(self, body, begin=None):
        self.socket.sendall(frame(body, begin or self.begin))

    def log_on(self, more="", heartbeat_s=60):
        self.send("A", f"98=0|108={heartbeat_s}" + f"|{more}" * bool(more))
        return self.expect("35=A")

    def reconnect(self, more=""):
        self.close()
        self.connect()
        return self.log_on(more)

    def log_out(self):
        self.send("5")
        self.expect("35=5")
        self.expect_closed()

    def order_body(self, side, quantity, price=None, more="", *, symbol=XT1, id=None):
        self._orders += 1
        self.last_id = id or f"{self.name}-{self._orders}"
        body = f"11={self.last_id}|21=1|55={symbol}|54={side}|60={stamp()}|38={quantity}"
        if not re.search(r"\b40=", more):
            body += "|40=2" if price else "|40=1"
        return body + f"|44={price}" * bool(price) + f"|{more}" * bool(more)

    def order(self, *terms, **options):
        self.send("D", self.order_body(*terms, **options))
        return self.last_id

    def rest(self, *terms, **options):
        """Enters an order, and gives its acknowledgement."""
        return self.expect(f"35=8|150=0|11={self.order(*terms, **options)}")

    def modify(self, report, quantity, price, more=""):
        body = self.order_body(report[54], quantity, price, more, symbol=report[55])
        self.send("G", f"41={report[11]}|{body}")
        return self.last_id

    def cancel(self, report):
        self._orders += 1
        new_id = f"{self.name}-{self._orders}"
        self.send("F", f"11={new_id}|41={report[11]}|55={report[55]}|54={report[54]}|60={stamp()}")
        return new_id

    def status(self, report):
        self.send("H", f"11={report[11]}|55={report[55]}|54={report[54]}")
        return self.expect("35=8|20=3")

    def receive(self):
        """The next message, or None once the venue has closed the connection."""
        while not (raw := self._cut()):
            try:
                data = self.socket.recv(1 << 16)
            except ConnectionResetError:
                data = b""
            if not data:
                return None
            self._unread += data
        assert raw[-7:] == b"10=%03d\x01" % (sum(raw[:-7]) % 256), raw
        message = Message(raw)
        if self.judge and raw.isascii():  # the bindings take only UTF-8
            self.validate(message)
        return message

    def validate(self, message):
        validate(message.raw, self.judge(message))

    def expect(self, fields):
        message = self.receive()
        assert message is not None, f"closed while waiting for {fields}"
        return message.has(fields)

    def expect_closed(self):
        assert (message := self.receive()) is None, message
        self.close()

    def expect_logout(self, words):
        assert words in self.expect("35=5")[58]
        self.expect_closed()

    def expect_quiet(self):
        """Nothing comes before the answer to a request that has been to every unit and back."""
        for symbol in (XT1, XT2, XT3):
            self.status({11: "no such order", 55: symbol, 54: BUY}).has("103=5")

    def ping(self):
        self.send("1", f"112=ping {self.number}")
        return self.expect(f"35=0|112=ping {self.number - 1}")

    def _cut(self):
        head = re.match(rb"8=[^\x01]+\x019=(\d+)\x01", self._unread)
        end = head and head.end() + int(head[1]) + len(b"10=000\x01")
        if not head or end > len(self._unread):
            return None
        raw, self._unread = self._unread[:end], self._unread[end:]
        return raw
