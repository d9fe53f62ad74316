"""A FIX 4.2 member, whose numbers never start again."""

from functools import cached_property

from simvenue.actors.session.fix.resend import restamp
from simvenue.actors.signals import Replayed
from simvenue.codecs.fix.encoder import Encoder, fields
from simvenue.codecs.fix.timestamps import format_timestamp
from simvenue.codecs.fix.tokens import readable_fields
from simvenue.ops.chaos.account import Order
from simvenue.ops.chaos.members import fix_fields
from simvenue.ops.chaos.members.base import Member
from simvenue.ops.chaos.members.fix_fields import Fields, Pair

_TRADE_TAG = 9731


class FixMember(Member):
    @cached_property
    def _encoder(self) -> Encoder:
        return Encoder("FIX.4.2", self.spec.name, self.spec.fix.venue_comp_id)

    @cached_property
    def _sent(self) -> list[bytes]:
        return []

    def log_on(self) -> None:
        self._newest, self._gap_asked = 0, False  # on this connection
        self._connection = self.open(0, fix_fields.framer(), self._read)
        self._send("A", *fix_fields.LOGON)

    def send_order(self, order: Order) -> None:
        self._send("D", (21, 1), *fix_fields.terms_of(order), (60, self._now()))

    def send_cancel(self, order: Order) -> None:
        named = (41, order.id), *fix_fields.book_side(order)
        self._send("F", (11, next(self.ids)), *named, (60, self._now()))

    def _now(self) -> str:
        return format_timestamp(self.world.now_ns)

    def _send(self, kind: str, *pairs: Pair) -> None:
        frame = self._encoder.encode(kind, len(self._sent) + 1, self._now(), fields(*pairs))
        self._sent.append(frame)
        self.write(self._connection, frame)

    def _read(self, frame: bytes) -> None:
        message, series = dict(readable_fields(frame)), self.series
        kind, number = message[35], int(message[34])
        if kind != "4":
            series.witness(number, fix_fields.content_of(message))
        if 43 in message:
            if not self._gap_asked:
                raise series.breach(f"the number {number} again, unasked")
        elif number <= series.last or self._newest not in (0, number - 1):
            raise series.breach(f"the number {number} after {self._newest or series.last}")
        else:
            self._newest = number
        if kind == "A":
            self.logged_on()
        elif kind == "2":
            first, last = int(message[7]), int(message[16]) or len(self._sent)
            piece = Replayed(0, 0, first, last, tuple(self._sent[first - 1 : last]))
            self._connection.send(b"".join(restamp(self._encoder, self._now(), piece)))
        if number == series.last + 1:
            series.last = int(message.get(36, number + 1)) - 1
            self._in_turn(message)
        elif number > series.last and not self._gap_asked:
            self._gap_asked = True
            self._send("2", (7, series.last + 1), (16, 0))

    def _in_turn(self, message: Fields) -> None:
        match message[35], message.get(150):
            case "1", _:
                self._send("0", (112, message[112]))
            case "8", "0":
                self.account.acknowledged(int(message[11]), message[37])
            case "8", "1" | "2":
                self.account.filled(int(message[11]), fix_fields.fill_in(message, _TRADE_TAG))
            case "8", "4" | "C":
                self.account.ended(int(message.get(41) or message[11]))
            case ("8", "8") | ("9", _):
                self.account.rejected(int(message[11]), message[58])
            case "3" | "5" | "8" | "j", _:
                raise self.unexpected(message)
