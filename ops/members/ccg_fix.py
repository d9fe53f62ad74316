"""A member on the CCG's FIX 4.2."""

from collections import deque
from collections.abc import Callable
from functools import lru_cache

from simvenue.actors.session.ccg.codes import VALIDITIES
from simvenue.actors.session.fix.resend import restamp
from simvenue.actors.signals import Replayed
from simvenue.codecs.fix.encoder import Encoder, fields
from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.codecs.fix.timestamps import format_timestamp
from simvenue.codecs.fix.tokens import readable_fields
from simvenue.ops.members.base import Id, Login, Output, Terms
from simvenue.ops.members.fix import Fields, FixMember, limit_fields, marker, named, side_field
from simvenue.ops.members.reports import Kind, Report

_VALIDITY_CODES = {str(validity): code for code, validity in VALIDITIES.items()}
_KINDS = {"0": Kind.ACCEPTED, "1": Kind.FILLED, "2": Kind.FILLED, "8": Kind.REJECTED}
_KINDS |= {"4": Kind.ENDED, "C": Kind.ENDED}
_FAULTS = (MsgType.Reject, MsgType.Logout, MsgType.ExecutionReport, MsgType.BusinessMessageReject)


class CcgFixMember(FixMember[Fields]):
    """It resets the numbers until a logon is accepted. Then it asks for gaps, and resends."""

    kinds, filled, trade_tag = _KINDS, marker(Tag.ExecType, "2"), Tag.UTPExID
    resets = True
    asks_again = True  # for a second gap on one connection
    gap_asked = False

    def __init__(self, login: Login, clock: Callable[[], int]) -> None:
        super().__init__(login, clock, Encoder("FIX.4.2", login.user, login.target))
        self.sent = deque(maxlen=None if login.resends else 0)

    def logon(self, path: int = 0) -> bytes:
        self.gap_asked = False
        if self.resets:
            self.sent.clear()
            self.last_sent = self.last_received = 0
        return self.say_logon(ResetSeqNumFlag="Y" * self.resets, Password=self.login.password)

    def test_request(self) -> bytes:
        return self.say(MsgType.TestRequest, TestReqID="alive")

    def order(self, client_id: Id, terms: Terms) -> bytes:
        now = format_timestamp(self.clock())
        first, second, third = _order_text(terms)
        return self.frame(MsgType.NewOrderSingle, now, f"{first}{client_id}{second}{now}{third}")

    def cancel(self, request_id: Id, client_id: Id, order_id: str, terms: Terms) -> bytes:
        order = named(ClOrdID=request_id, OrigClOrdID=client_id, Symbol=terms.symbol)
        side, now = side_field(terms.side), format_timestamp(self.clock())
        return self.say(MsgType.OrderCancelRequest, *order, side, TransactTime=now)

    def decode(self, frame: bytes) -> Fields:
        return dict(readable_fields(frame))

    def take(self, message: Fields, path: int = 0) -> Output:
        match message[Tag.MsgType]:
            case MsgType.Logon:
                self.resets = False
                yield Report(Kind.LOGGED_ON)
            case MsgType.Logout:
                yield Report(Kind.LOGGED_OUT, text=message.get(Tag.Text, ""))
            case MsgType.ResendRequest:
                yield self._resend(int(message[Tag.BeginSeqNo]), int(message[Tag.EndSeqNo]))
        number, expected = int(message[Tag.MsgSeqNum]), self.last_received + 1
        if number == expected:
            self.last_received = int(message.get(Tag.NewSeqNo, number + 1)) - 1
            self.gap_asked &= not self.asks_again
            yield from self._in_turn(message)
        elif number > expected and not self.gap_asked:
            self.gap_asked = True
            yield self.say(MsgType.ResendRequest, BeginSeqNo=expected, EndSeqNo=0)

    def _resend(self, first: int, last: int) -> bytes:
        last = last or self.last_sent
        piece = Replayed(0, 0, first, last, tuple(self.sent)[first - 1 : last])
        return b"".join(restamp(self.encoder, format_timestamp(self.clock()), piece))

    def _in_turn(self, message: Fields) -> Output:
        match message[Tag.MsgType]:
            case MsgType.Heartbeat if Tag.TestReqID in message:
                yield Report(Kind.HEARTBEAT)
            case MsgType.TestRequest if not self.silent:
                yield self.say(MsgType.Heartbeat, TestReqID=message[Tag.TestReqID])
            case MsgType.ExecutionReport if message.get(Tag.ExecTransType) == "0":
                yield self.read_execution(message)
            case MsgType.OrderCancelReject:
                yield Report(Kind.REJECTED, message[Tag.ClOrdID], text=message.get(Tag.Text, ""))
            case MsgType.News:
                yield Report(Kind.NOTICE, text=message[Tag.Headline])
            case MsgType.OrderMassCancelReport:
                yield Report(Kind.MASS_CANCEL, quantity=int(message[Tag.TotalAffectedOrders]))
            case kind if kind in _FAULTS:
                yield Report(Kind.UNEXPECTED, message=message)


@lru_cache(maxsize=256)
def _order_text(terms: Terms) -> tuple[str, str, str]:
    """What stands around an order's id and its time."""
    book = fields((Tag.HandlInst, 1), (Tag.Symbol, terms.symbol), side_field(terms.side))
    limit = fields(*limit_fields(terms, _VALIDITY_CODES[terms.validity]))
    return f"{Tag.ClOrdID}=", f"\x01{book}{Tag.TransactTime}=", f"\x01{limit}"
