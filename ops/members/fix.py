"""What the members of every dialect of FIX share."""

import re
from collections import deque
from collections.abc import Callable, Mapping
from decimal import Decimal
from itertools import chain

from simvenue.actors.session.fix.codes import SIDE_CODES, SIDES
from simvenue.actors.session.fix.resend import restamp
from simvenue.actors.signals import Replayed
from simvenue.codecs.fix.encoder import Encoder, fields
from simvenue.codecs.fix.framer import FixFramer
from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.codecs.fix.timestamps import format_timestamp
from simvenue.codecs.market import Side
from simvenue.codecs.prices import SCALE
from simvenue.ops.members.base import Answers, Login, M, Member, Terms
from simvenue.ops.members.reports import Kind, Report

Fields = dict[int, str]
Pair = tuple[int, object]
LIMIT = "2"  # OrdType


def named(**values: object) -> list[Pair]:
    """Fields by the names of their tags, in order. A list is the entries of a group."""
    pairs: list[Pair] = []
    for name, value in values.items():
        if isinstance(value, list):
            pairs += (getattr(Tag, name), len(value) or None), *chain.from_iterable(value)
        else:
            pairs.append((getattr(Tag, name), value))
    return pairs


def marker(tag: int, value: str) -> bytes:
    """A field, as it is found among frames that have not been decoded."""
    return f"\x01{tag}={value}\x01".encode()


_MAX_FRAME_BYTES = 2**20
_WHOLE_FRAMES = re.compile(rb".*\x01%d=\d{3}\x01" % Tag.CheckSum, re.DOTALL)
ANY_MESSAGE = b"\x01%d=" % Tag.MsgType
_HEARTBEAT, _NEW = marker(Tag.MsgType, MsgType.Heartbeat), marker(Tag.ExecType, "0")


class FixMember(Member[M]):
    kinds: Mapping[str, Kind]  # by ExecType
    filled: bytes  # the marker of an order's last fill
    trade_tag: int

    def __init__(self, login: Login, clock: Callable[[], int], encoder: Encoder) -> None:
        super().__init__(login, clock)
        self.encoder, self.route = encoder, ""
        self.last_sent = 0
        self.sent: deque[bytes] = deque(maxlen=None if login.resends else 0)
        self._unread = b""

    def framer(self) -> FixFramer:
        return FixFramer(_MAX_FRAME_BYTES)

    def say(self, kind: str, *pairs: Pair, **more: object) -> bytes:
        return self.frame(kind, format_timestamp(self.clock()), fields(*pairs, *named(**more)))

    def frame(self, kind: str, now: str, body: str) -> bytes:
        frame = self.encoder.encode(kind, self.last_sent + 1, now, self.route + body)
        self.last_sent += 1
        self.sent.append(frame)
        return frame

    def resend(self, request: Fields) -> bytes:
        first, last = max(int(request[Tag.BeginSeqNo]), 1), int(request[Tag.EndSeqNo])
        last = min(last or self.last_sent, self.last_sent)
        piece = Replayed(0, 0, first, last, tuple(self.sent)[first - 1 : last])
        return b"".join(restamp(self.encoder, format_timestamp(self.clock()), piece, self.route))

    def say_logon(self, **more: object) -> bytes:
        return self.say(MsgType.Logon, EncryptMethod=0, HeartBtInt=self.login.heartbeat_s, **more)

    def read_execution(self, report: Fields) -> Report:
        """Only its `message` has fractions of a quantity, and of a millionth in a price."""
        return Report(
            self.kinds.get(report[Tag.ExecType], Kind.CHANGED),
            client_id=report.get(Tag.ClOrdID, ""),
            original_id=report.get(Tag.OrigClOrdID, ""),
            order_id=report[Tag.OrderID],
            symbol=report.get(Tag.Symbol, ""),
            side=SIDES.get(report.get(Tag.Side, ""), ""),
            open=int(Decimal(report.get(Tag.LeavesQty, 0))),
            trade=int(report.get(self.trade_tag, 0)),
            quantity=int(Decimal(report.get(Tag.LastQty, 0))),
            price=int(Decimal(report.get(Tag.LastPx, 0)) * SCALE),
            text=report.get(Tag.Text, ""),
            message=report,
        )

    def whole_frames(self, data: bytes) -> bytes:
        """Those that the data make whole, still joined."""
        data = self._unread + data
        end = whole.end() if (whole := _WHOLE_FRAMES.match(data)) else 0
        self._unread = data[end:]
        return data[:end]

    def count(self, data: bytes) -> Answers | None:
        count = self.whole_frames(data).count
        answers = Answers(count(_NEW), count(self.filled))
        return answers if sum(answers) + count(_HEARTBEAT) == count(ANY_MESSAGE) else None


def side_field(side: str) -> Pair:
    return Tag.Side, SIDE_CODES[Side(side)]


def limit_fields(terms: Terms, validity: str) -> list[Pair]:
    return named(OrderQty=terms.quantity, OrdType=LIMIT, Price=terms.price, TimeInForce=validity)
