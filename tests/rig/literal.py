"""MMTP and UTP Direct as literal bytes. Nothing here knows the venue's layouts."""

import socket
import struct

from tests.rig.member import XT1
from tests.rig.waiting import TIMEOUT_S

OPTIONS = b"0100000000000000"
CLEARING = b"TRADER011" + b"ACCOUNT".ljust(16) + b"ORDER001" + b"20300107090000" + b" " * 37


class Socket:
    def __init__(self, port):
        self.socket = socket.create_connection(("127.0.0.1", port), TIMEOUT_S)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._file = self.socket.makefile("rb")

    def send(self, data):
        self.socket.sendall(data)

    def close(self):
        self._file.close()
        self.socket.close()

    def read(self, size):
        try:
            return self._file.read(size)
        except ConnectionResetError:
            return b""

    def expect_closed(self):
        assert self.receive() == b""
        self.close()


def primitive(number, body=b""):
    return b"\x02%04d%02d%b\x03" % (len(body) + 8, number, body)


def conx_req(subscriber=b"SLE01", password=b"test0001", version=b"0214", options=OPTIONS):
    return primitive(10, subscriber.ljust(11) + version + options + password.ljust(8))


def data_msg(sequence, message_id, business, block=b"E1", length=64):
    admin = (block + message_id.ljust(24) + b"0" * 30).ljust(length)
    return primitive(23, b"%08d%04d%04d%b%b" % (sequence, length, len(business), admin, business))


def sle_order(reference, side, quantity, price, *, of=None, symbol=XT1, kind=b"L", validity=b"J"):
    """A 0001, or with the 0172 of an order a 0002. The price is in hundredths."""
    head = reference.ljust(16) + (b"0002" + of[20:34] if of else b"0001" + b"0" * 14)
    terms = symbol.encode() + side + b"%012d" % quantity + kind + b"2%09d" % price + validity
    rest = b"0" * 32 + b" " * 8 + b"A10" + b" 000000000" + b"0" * 18
    return head + terms + rest + CLEARING


def sle_cancel(reference, outcome):
    return (
        reference.ljust(16)
        + b"0003"
        + outcome[20:34]
        + outcome[70:78]
        + outcome[35:47]
        + outcome[59:60]
    )


class MmtpSocket(Socket):
    def receive(self, heartbeats=False):
        while head := self.read(5):
            frame = head + self.read(int(head[1:]) - 5)
            assert (frame[0], frame[-1]) == (2, 3)
            if heartbeats or frame != primitive(99):
                return frame
        return b""

    def expect(self, number, body=b""):
        assert self.receive() == primitive(number, body)

    def log_on(self, subscriber=b"SLE01"):
        self.send(conx_req(subscriber))
        self.expect(11, OPTIONS)
        return self

    def ping(self):
        self.send(primitive(93, b"PING0003abc"))
        self.expect(93, b"PONG0003abc")


class Sle:
    def __init__(self, venue, name="SLE01"):
        self.name, self.ports = name.encode(), venue.endpoints[f"mmtp/{name}"]
        self.sent = 0
        self.last_id = b""

    def start_in(self):
        """Gives the message id that the venue asks for."""
        self.way_in = MmtpSocket(self.ports[0]).log_on(self.name)
        request = self.way_in.receive()
        assert (request[:7], len(request)) == (b"\x02003220", 32)
        self.way_in.send(primitive(21, b"00000001" + request[7:31]))
        self.sequence = 0
        return request[7:31].rstrip()

    def start_out(self, message_id=None):
        message_id = (self.last_id if message_id is None else message_id).ljust(24)
        self.way_out = MmtpSocket(self.ports[1]).log_on(self.name)
        self.way_out.send(primitive(20, message_id))
        self.way_out.expect(21, b"00000001" + message_id)
        self.received = 0

    def start(self):
        self.start_in()
        self.start_out()
        return self

    def send(self, business):
        self.sent, self.sequence = self.sent + 1, self.sequence + 1
        self.way_in.send(data_msg(self.sequence, b"F%02d" % self.sent, business))

    def expect(self, function, length):
        frame = self.way_out.receive()
        self.received += 1
        assert frame[5:25] == b"23%08d0064%04dE1" % (self.received, length), frame
        self.last_id, business = frame[25:49].rstrip(), frame[87:-1]
        assert (business[16:20], len(business)) == (function, length), business
        return business

    def rest(self, *terms, **options):
        self.send(sle_order(*terms, **options))
        return self.expect(b"0172", 288)


def utp(kind, length, *pieces):
    """Each piece is an offset and its bytes."""
    raw = bytearray(struct.pack(">ccH", kind, b"2", length).ljust(length - 1, b"\0") + b"\n")
    for offset, value in pieces:
        raw[offset : offset + len(value)] = value
    return bytes(raw)


def i32(value):
    return struct.pack(">i", value)


def i64(value):
    return struct.pack(">q", value)


class Utp(Socket):
    def __init__(self, venue, user=b"UTP01"):
        self._port, self.user, self.sent, self.received = (
            venue.endpoints["utp-direct"][0],
            user,
            0,
            0,
        )
        super().__init__(self._port)

    def receive(self):
        head = self.read(4)
        return head and head + self.read(int.from_bytes(head[2:]) - 4)

    def log_on(self, last=0):
        self.send(utp(b"A", 24, (4, i32(last)), (8, self.user)))
        assert self.receive() == utp(b"A", 24, (4, i32(self.sent)), (8, self.user))
        return self

    def reconnect(self, last=None):
        self.close()
        super().__init__(self._port)
        return self.log_on(self.received if last is None else last)

    def request(self, kind, length, client_id, *pieces):
        self.sent += 1
        self.send(utp(kind, length, (4, i32(self.sent)), (8, i64(client_id)), *pieces))

    def order(self, client_id, side, quantity, price, *more, symbol=XT1):
        """The price is in millionths."""
        amounts = (16, i32(quantity) + i32(price)), (48, b"6" + symbol.encode())
        self.request(b"D", 200, client_id, *amounts, (73, side + b"202"), *more)

    def expect(self, kind, length, client_id=None):
        frame = self.receive()
        self.received += 1
        assert frame[:8] == kind + b"2" + length.to_bytes(2) + i32(self.received), frame
        assert frame[-1:] == b"\n"
        assert client_id is None or frame[8:16] == i64(client_id)
        return frame

    def rest(self, client_id, *terms, **options):
        self.order(client_id, *terms, **options)
        return self.expect(b"a", 60, client_id)

    def ping(self):
        self.send(bytes.fromhex("313200080000000a"))
        assert self.receive() == bytes.fromhex("303200080000000a")
