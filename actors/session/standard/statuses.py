"""Whether there is trading: e and g in, and f and h out."""

from collections import Counter
from typing import NamedTuple

from simvenue.actors.session.standard.codes import NO_SYMBOL
from simvenue.actors.session.standard.inquiries import Inquiry, Item
from simvenue.actors.session.standard.publisher import Body, Publisher
from simvenue.codecs.fix.decoder import Message
from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.codecs.fix.timestamps import format_timestamp
from simvenue.codecs.market import Phase, Reason
from simvenue.codecs.market_data import ContractStatus, Topic


class _Codes(NamedTuple):
    security: tuple[int, ...]  # SecurityTradingStatus: FIX 4.2 has only the last
    session: int  # TradSesStatus
    part: int | None  # TradingSessionSubID


# The venue is in the first of these that any instrument is in. None is a halt.
_CODES: dict[Phase | None, _Codes] = {
    Phase.CONTINUOUS: _Codes((17,), 2, 3),
    Phase.OPENING_CALL: _Codes((21, 14), 4, 2),
    Phase.CLOSING_CALL: _Codes((21, 14), 5, 4),
    None: _Codes((2,), 1, None),
    Phase.CLOSED: _Codes((18,), 3, None),
}
_UNKNOWN_SECURITY, _NOT_TRADED_HERE = 20, 19  # SecurityTradingStatus
_REQUEST_REJECTED, _CLOSED, _OTHER = 6, 3, 99  # TradSesStatus twice, TradSesStatusRejReason
_DAY = "1"  # TradingSessionID


class _Statuses(Inquiry):
    topic = Topic.STATUS

    def __init__(self, message: Message, publisher: Publisher, route: str, serial: str) -> None:
        super().__init__(message, publisher, route, serial)
        self.session_id = message.fields.get(Tag.TradingSessionID, _DAY)
        self.statuses: dict[str, ContractStatus] = {}
        self.counts: Counter[Phase | None] = Counter()

    def gather(self, item: Item) -> None:
        assert isinstance(item, ContractStatus)
        if before := self.statuses.get(item.symbol):
            self.counts[_state(before)] -= 1
        self.statuses[item.symbol] = item
        self.counts[_state(item)] += 1

    def session_fields(self, state: Phase | None, *, asked: bool) -> Body:
        return {
            Tag.TradingSessionID: (self.session_id, _DAY),
            Tag.TradingSessionSubID: _CODES[state].part,
            Tag.UnsolicitedIndicator: "N" if asked else "Y",
        }


class SecurityInquiry(_Statuses):
    id_tag = Tag.SecurityStatusReqID

    def read(self, message: Message, symbol: str) -> None:
        self.symbol = symbol

    def answer(self, at_ns: int) -> None:
        for symbol in sorted(self.statuses):
            self._tell(self.statuses[symbol], at_ns, asked=True)

    def update(self, item: Item, at_ns: int) -> None:
        if item != self.statuses.get(item.symbol):
            self.gather(item)
            self._tell(self.statuses[item.symbol], at_ns, asked=False)

    def refuse(self, reason: Reason, text: str) -> None:
        is_known = reason in (Reason.PERMISSION, Reason.UNSUPPORTED)
        code = _NOT_TRADED_HERE if is_known else _UNKNOWN_SECURITY
        naming = {Tag.Symbol: self.symbol or NO_SYMBOL, **self.naming}
        body: Body = {**naming, Tag.SecurityTradingStatus: code, Tag.Text: text}
        self.send(MsgType.SecurityStatus, body)

    def _tell(self, status: ContractStatus, at_ns: int, *, asked: bool) -> None:
        body = self.publisher.naming(status.symbol, self.naming if self.symbol else None)
        body |= self.session_fields(_state(status), asked=asked)
        body[Tag.SecurityTradingStatus] = _CODES[_state(status)].security
        body[Tag.TransactTime] = format_timestamp(at_ns)
        for tag, price in ((Tag.LowPx, status.low_price), (Tag.HighPx, status.high_price)):
            body[tag] = None if price is None else status.scale.format_price(price)
        self.send(MsgType.SecurityStatus, body)


class SessionInquiry(_Statuses):
    id_tag = Tag.TradSesReqID

    def read(self, message: Message, symbol: str) -> None:
        """The venue has one trading session, which answers to any name."""

    def answer(self, at_ns: int) -> None:
        self._tell(asked=True)

    def update(self, item: Item, at_ns: int) -> None:
        before = self._state()
        self.gather(item)
        if self._state() != before:
            self._tell(asked=False)

    def refuse(self, reason: Reason, text: str) -> None:
        body: Body = {
            Tag.TradingSessionID: (self.session_id, _DAY),
            Tag.TradSesStatus: (_REQUEST_REJECTED, _CLOSED),
            Tag.TradSesStatusRejReason: _OTHER,
            Tag.Text: text,
        }
        self.send(MsgType.TradingSessionStatus, body)

    def _state(self) -> Phase | None:
        return next((state for state in _CODES if self.counts[state]), Phase.CONTINUOUS)

    def _tell(self, *, asked: bool) -> None:
        body = self.session_fields(state := self._state(), asked=asked)
        self.send(MsgType.TradingSessionStatus, {**body, Tag.TradSesStatus: _CODES[state].session})


def _state(status: ContractStatus) -> Phase | None:
    return None if status.halted and status.phase is not Phase.CLOSED else status.phase
