"""A trader on MEFF's FIX."""

from collections.abc import Callable
from functools import lru_cache

from simvenue.actors.session.meff.fix import codes
from simvenue.actors.session.meff.fix.writing import code_of
from simvenue.codecs.fix.encoder import Encoder, fields
from simvenue.codecs.fix.groups import Entry, read_groups
from simvenue.codecs.fix.meff_layouts import MEFF
from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.codecs.fix.timestamps import format_timestamp
from simvenue.codecs.fix.tokens import readable_fields
from simvenue.ops.members.base import Id, Login, Output, QuoteSide, Terms, gap_before
from simvenue.ops.members.fix import Pair, limit_fields, marker, named, side_field
from simvenue.ops.members.fix_liveness import LivelyMember
from simvenue.ops.members.reports import Kind, Report

NO_APPLICATION = "-"
_KINDS = {"0": Kind.ACCEPTED, "F": Kind.FILLED, "H": Kind.BUSTED, "8": Kind.REJECTED}
_KINDS |= {"4": Kind.ENDED, "C": Kind.ENDED}
_FIX_5_SP2, _EXCHANGE_S_CODE = 9, 8  # DefaultApplVerID, IDSource


class MeffFixMember(LivelyMember[Entry]):
    """Each connection starts at number 1. `last_received` is an ApplSeqNum."""

    kinds, filled, trade_tag = _KINDS, marker(Tag.ExecType, "F"), Tag.TrdMatchID
    application_id = ""
    _next_in = 1  # a MsgSeqNum
    _newest_early = 0  # while it awaits a resend

    def __init__(self, login: Login, clock: Callable[[], int]) -> None:
        super().__init__(login, clock, Encoder("FIXT.1.1", login.user[:4], login.target))
        self.route = fields((Tag.SenderSubID, login.user[4:]))

    def logon(self, path: int = 0) -> bytes:
        """Without the market's public messages."""
        return self.logon_with(None, "N", Password=self.login.password)

    def logon_with(self, after: int | None, implied: str = "", **more: object) -> bytes:
        self.last_sent, self._next_in, self._newest_early = 0, 1, 0
        self._logged_on = self._leaving = self._testing = False
        self.sent.clear()
        if after is None and self.application_id:
            after = self.last_received
        if after is not None:
            more |= {"ApplID": self.application_id or NO_APPLICATION, "ApplSeqNum": after}
        return self.say_logon(DefaultApplVerID=_FIX_5_SP2, **more, ImpliedSubscriptions=implied)

    def order(self, client_id: Id, terms: Terms) -> bytes:
        first, second = _order_text(terms)
        now = format_timestamp(self.clock())
        return self.frame(MsgType.NewOrderSingle, now, f"{first}{client_id}{second}")

    def cancel(self, request_id: Id, client_id: Id, order_id: str, terms: Terms) -> bytes:
        order = named(ClOrdID=request_id, OrderID=order_id, Symbol=terms.symbol)
        return self.say(MsgType.OrderCancelRequest, *order)

    def decode(self, frame: bytes) -> Entry:
        pairs = readable_fields(frame)
        first = dict(reversed(pairs))
        layout = MEFF.layouts.get(first[Tag.MsgType])
        return Entry(first, read_groups(layout.slots, pairs) if layout else {})

    def is_repeat(self, message: Entry) -> bool:
        number, given = _number_of(message), message.fields.get(Tag.ApplID)
        return 0 < number <= self.last_received and given == self.application_id

    def take(self, message: Entry, path: int = 0) -> Output:
        self._hear()
        given = message.fields
        kind, number = given[Tag.MsgType], int(given[Tag.MsgSeqNum])
        if kind == MsgType.ResendRequest and number >= self._next_in:
            yield self.resend(given)
        if kind == MsgType.SequenceReset and Tag.GapFillFlag not in given:
            number = self._next_in
        if number == self._next_in or kind == MsgType.Logout:
            self._next_in, self._newest_early = int(given.get(Tag.NewSeqNo, number + 1)), 0
            yield from [Report(Kind.REPEAT)] if self.is_repeat(message) else self._in_turn(message)
        elif number > self._next_in:
            yield Report(Kind.EARLY)
            in_vain = number <= self._newest_early or kind == MsgType.ResendRequest
            if in_vain or not self._newest_early:
                yield self.say(MsgType.ResendRequest, BeginSeqNo=self._next_in, EndSeqNo=0)
            self._newest_early = number
        elif Tag.PossDupFlag in given:
            yield Report(Kind.REPEAT)
        else:
            yield gap_before(number, self._next_in - 1)

    def _in_turn(self, message: Entry) -> Output:
        given = message.fields
        if number := _number_of(message):
            self.application_id, self.last_received = given[Tag.ApplID], number
        match given[Tag.MsgType]:
            case MsgType.Logon:
                self._logged_on = True
                yield Report(Kind.LOGGED_ON)
            case MsgType.Logout:
                yield from self._on_logout(given.get(Tag.Text, ""))
            case MsgType.TestRequest:
                yield self.say(MsgType.Heartbeat, TestReqID=given[Tag.TestReqID])
            case MsgType.News:
                yield Report(Kind.NOTICE, text=given[Tag.Headline])
            case MsgType.ExecutionReport:
                yield self.read_execution(given)
            case _:
                yield Report(Kind.OTHER, message=given)


def order_fields(terms: Terms) -> list[Pair]:
    """All but its id. Without a symbol, the security code names the contract."""
    pairs = named(Symbol=terms.symbol)
    if terms.security_code and not terms.symbol:
        pairs = named(Symbol="[N/A]", SecurityID=terms.security_code, IDSource=_EXCHANGE_S_CODE)
    limit = limit_fields(terms, code_of(codes.VALIDITIES, terms.validity))
    pairs += side_field(terms.side), *limit, (Tag.Account, terms.account)
    if terms.covered is not None:
        pairs.append((Tag.ExecInst, codes.CANCEL_ON_DISCONNECT if terms.covered else "n"))
    return pairs


def quote_fields(quote_id: str, symbol: str, bid: QuoteSide, ask: QuoteSide) -> list[Pair]:
    sides = named(BidPx=bid[1], OfferPx=ask[1], BidSize=bid[0], OfferSize=ask[0])
    return named(QuoteID=quote_id, Symbol=symbol) + sides


@lru_cache(maxsize=256)
def _order_text(terms: Terms) -> tuple[str, str]:
    return f"{Tag.ClOrdID}=", f"\x01{fields(*order_fields(terms))}"


def _number_of(message: Entry) -> int:
    given = message.fields
    return 0 if given[Tag.MsgType] == MsgType.Logon else int(given.get(Tag.ApplSeqNum, 0))
