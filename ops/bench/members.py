"""A member for each protocol that does no more than the load needs, and so costs little."""

import re
import socket
import time
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

from simvenue.actors.specs import Protocol, SessionSpec, VenueSpec
from simvenue.codecs.fix.encoder import Encoder, fields
from simvenue.codecs.fix.timestamps import format_timestamp
from simvenue.codecs.fixed.catalog import Catalog
from simvenue.codecs.framing import Framer
from simvenue.codecs.market import Side
from simvenue.codecs.meff import codec as meff
from simvenue.codecs.mmtp import codec as mmtp
from simvenue.codecs.prices import SCALE, format_price
from simvenue.codecs.utp import codec as utp
from simvenue.ops.errors import UserError

SILENCE_S = 30

_SYMBOL, _FUTURE_CODE = "XT0000000001", 1
_QUANTITY = 10
_FIX_END = re.compile(rb".*\x0110=\d{3}\x01", re.DOTALL)


class Order(NamedTuple):
    side: Side
    price: int = 100 * SCALE


class Answers(NamedTuple):
    acknowledgements: int
    fills: int


class Member(ABC):
    """Logged on once it is made. It numbers its orders from 1."""

    def __init__(self, venue: VenueSpec, spec: SessionSpec, ports: Sequence[int]) -> None:
        self._catalogs, self._spec = venue.catalogs, spec
        self.sent = 0
        self.writer = self.reader = _connect(ports[0])
        if spec.protocol is Protocol.MMTP:
            self.reader = _connect(ports[1])
        self._log_on()

    @abstractmethod
    def _log_on(self) -> None: ...

    @abstractmethod
    def _encode(self, number: int, order: Order, now_ns: int) -> bytes: ...

    @abstractmethod
    def receive(self) -> Answers:
        """One read. Raises UserError at any other answer than these and a heartbeat."""

    def encode(self, orders: Sequence[Order]) -> bytes:
        now_ns, first = time.time_ns(), self.sent + 1
        self.sent += len(orders)
        return b"".join(self._encode(n, order, now_ns) for n, order in enumerate(orders, first))

    def close(self) -> None:
        self.writer.close()
        self.reader.close()


class FixMember(Member):
    _credentials = fields((141, "Y"))
    _route = ""
    _contract = f"21=1\x0155={_SYMBOL}\x01"
    _fill = b"\x01150=2\x01"

    def _log_on(self) -> None:
        fix = self._spec.fix
        self._encoder = Encoder(fix.begin_string, fix.member_comp_id, fix.venue_comp_id)
        self._number, self._unread = 0, b""
        self.say("A", fields((98, 0), (108, 600)) + self._credentials)
        while not (answer := self.read_frames()):
            pass
        if b"\x0135=A\x01" not in answer:
            raise _unexpected(answer)

    def frame(self, kind: str, body: str, now_ns: int) -> bytes:
        self._number += 1
        stamp = format_timestamp(now_ns)
        return self._encoder.encode(kind, self._number, stamp, self._route + body)

    def say(self, kind: str, body: str) -> None:
        self.writer.sendall(self.frame(kind, body, time.time_ns()))

    def read_frames(self) -> bytes:
        """Those that one read makes whole, still joined."""
        data = self._unread + _read(self.reader)
        end = whole.end() if (whole := _FIX_END.match(data)) else 0
        self._unread = data[end:]
        return data[:end]

    def _encode(self, number: int, order: Order, now_ns: int) -> bytes:
        body = (
            f"11={number}\x01{self._contract}54={1 if order.side is Side.BUY else 2}\x01"
            f"60={format_timestamp(now_ns)}\x0138={_QUANTITY}\x0140=2\x01"
            f"44={format_price(order.price)}\x0159=0\x01"
        )
        return self.frame("D", body, now_ns)

    def receive(self) -> Answers:
        frames = self.read_frames()
        answers = Answers(frames.count(b"\x01150=0\x01"), frames.count(self._fill))
        if sum(answers) + frames.count(b"\x0135=0\x01") != frames.count(b"\x0135="):
            raise _unexpected(frames)
        return answers


class MeffFixMember(FixMember):
    _contract = f"55=[N/A]\x0148={_FUTURE_CODE}\x0122=8\x01"
    _fill = b"\x01150=F\x01"

    def _log_on(self) -> None:
        self._route = fields((50, self._spec.user.removeprefix(self._spec.member)))
        self._credentials = fields((1137, 9), (554, self._spec.password), (29001, "N"))
        super()._log_on()


class UtpMember(Member):
    def _log_on(self) -> None:
        self._codec, self._framer = utp.UtpCodec(self._catalogs), utp.framer()
        code = self._codec.utp.code
        self._terms = {"order_type": code("order_type", "limit"), "symbol": _SYMBOL}
        self._terms |= {"validity": code("validity", "day"), "quantity": _QUANTITY}
        self.writer.sendall(self._codec.encode("logon", last_received=-1, user=self._spec.name))
        _expect(self.reader, self._framer, self._codec.utp, "logon")

    def _encode(self, number: int, order: Order, now_ns: int) -> bytes:
        terms = self._terms | utp.price_fields(order.price)
        side = self._codec.utp.code("side", order.side)
        return self._codec.encode(
            "new-order", sequence=number, client_id=number, side=side, **terms
        )

    def receive(self) -> Answers:
        frames = self._framer.feed(_read(self.reader)).frames
        return _tally(self._codec.utp, frames, "order-ack", {"fill": 1})


class MeffBinaryMember(Member):
    def _log_on(self) -> None:
        self._codec, self._framer = meff.MeffCodec(self._catalogs), meff.framer()
        self._terms = {"security_code": _FUTURE_CODE, "order_qty": _QUANTITY}
        self._day = self._codec.meff.code("time_in_force", "day")
        status = self._codec.meff.layouts["order-status"]
        self._exec_type = status.places["exec_type"]
        self._rejected = status.writer("exec_type")(self._codec.meff.code("exec_type", "rejected"))
        logon = self._codec.encode("logon", username=self._spec.user, password=self._spec.password)
        self.writer.sendall(logon)
        _expect(self.reader, self._framer, self._codec.meff, "logon-response")

    def _encode(self, number: int, order: Order, now_ns: int) -> bytes:
        return self._codec.encode(
            "new-order",
            request_id=number,
            order_id=number,
            side=self._codec.meff.code("side", order.side),
            price=order.price,
            time_in_force=self._day,
            **self._terms,
        )

    def receive(self) -> Answers:
        fills = {"bought": 1, "sold": 1, "crossed": 2, "heartbeat": 0}
        frames = self._framer.feed(_read(self.reader)).frames
        for frame in frames:
            if frame[self._exec_type] == self._rejected and self._is_status(frame):
                raise _unexpected(frame)
        return _tally(self._codec.meff, frames, "order-status", fills)

    def _is_status(self, frame: bytes) -> bool:
        return self._codec.meff.layout_of(frame).name == "order-status"


class MmtpMember(Member):
    def _log_on(self) -> None:
        codec = self._codec = mmtp.MmtpCodec(self._catalogs)
        self._framer, code = mmtp.framer(), codec.mmtp.code
        self._terms = {"symbol": _SYMBOL, "validity": codec.sle.code("validity", "day")}
        self._terms |= {"price_type": codec.sle.code("price_type", "limit"), "quantity": _QUANTITY}
        wishes = {"version": code("version", "current"), "options": code("options", "usual")}
        names = {"subscriber": self._spec.name, "password": self._spec.password}
        for path in (self.writer, self.reader):
            path.sendall(codec.encode("CONX-REQ", b"", **names, **wishes))
        _expect(self.writer, mmtp.framer(), codec.mmtp, "CONX-ACK", "START-REQ")
        self.writer.sendall(codec.encode("START-ACK", next_sequence=1))
        self.reader.sendall(codec.encode("START-REQ"))
        _expect(self.reader, self._framer, codec.mmtp, "CONX-ACK", "START-ACK")
        self._business_at = len(codec.encode_data(mmtp.Data(0, "", b""), 0)) - 1

    def _encode(self, number: int, order: Order, now_ns: int) -> bytes:
        terms = self._terms | {"side": self._codec.sle.code("side", order.side)}
        business = self._codec.encode_business(
            "new-order", str(number), terms | {"price": order.price}
        )
        return self._codec.encode_data(mmtp.Data(number, f"M{number}", business), now_ns)

    def receive(self) -> Answers:
        at, frames = self._business_at, self._framer.feed(_read(self.reader)).frames
        business = [frame[at:] for frame in frames if len(frame) > at]
        return _tally(self._codec.sle, business, "outcome", {"execution": 1})


MEMBERS: dict[Protocol, type[Member]] = {
    Protocol.FIX: FixMember,
    Protocol.UTP: UtpMember,
    Protocol.MMTP: MmtpMember,
    Protocol.MEFF_FIX: MeffFixMember,
    Protocol.MEFF_BINARY: MeffBinaryMember,
}


def _connect(port: int) -> socket.socket:
    connection = socket.create_connection(("127.0.0.1", port), SILENCE_S)
    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return connection


def _read(connection: socket.socket) -> bytes:
    if not (data := connection.recv(1 << 18)):
        raise ConnectionError("it closed the connection")
    return data


def _expect(connection: socket.socket, framer: Framer, catalog: Catalog, *names: str) -> None:
    frames: list[bytes] = []
    while len(frames) < len(names):
        frames += framer.feed(_read(connection)).frames
    if tuple(catalog.layout_of(frame).name for frame in frames) != names:
        raise _unexpected(b"".join(frames))


def _tally(
    catalog: Catalog, frames: Sequence[bytes], acknowledgement: str, fills: dict[str, int]
) -> Answers:
    names = [catalog.layout_of(frame).name for frame in frames]
    if not set(names) <= {acknowledgement, "heartbeat", *fills}:
        raise _unexpected(b"".join(frames))
    return Answers(names.count(acknowledgement), sum(fills.get(name, 0) for name in names))


def _unexpected(frames: bytes) -> UserError:
    return UserError(f"the load got an answer that it does not expect, among: {frames[-400:]!r}")
