"""A trader on MEFF's binary API."""

from collections.abc import Callable, Iterator
from functools import cached_property, lru_cache

from simvenue.codecs.fixed.layout import Fields, Layout, Message
from simvenue.codecs.instants import SECOND_NS
from simvenue.codecs.meff.codec import MeffCodec, framer
from simvenue.codecs.prices import parse_price
from simvenue.ops.members.base import (
    Answers,
    Id,
    Login,
    Member,
    Output,
    QuoteSide,
    Terms,
    count_layouts,
    gap_before,
)
from simvenue.ops.members.reports import Kind, Report

_UNNUMBERED = ("logon-response", "logout-response", "heartbeat", "network-status", "session-reject")
_KINDS = {"A": Kind.ACCEPTED, "8": Kind.REJECTED, "B": Kind.ENDED, "X": Kind.ENDED}
_BOTH = {"buy": "", "sell": "_2"}  # how the names of each side's fields end
_TRADED_SIDES = {"bought": {"buy": ""}, "sold": {"sell": ""}, "crossed": _BOTH}
_FILLS = {name: len(sides) for name, sides in _TRADED_SIDES.items()}


class MeffBinaryMember(Member[Message]):
    """The venue's messages name a contract by its security code, so no report has a symbol."""

    framer = staticmethod(framer)
    day = 0  # of the numbers
    _may_jump = True  # until a connection's first number, if it asked for no replay or was refused
    _refused = False
    _interval_ns = _heard_ns = _beat_ns = 0  # the venue gives the first at each logon

    def __init__(self, login: Login, clock: Callable[[], int]) -> None:
        super().__init__(login, clock)
        assert login.layouts
        self.codec, self.code = MeffCodec(login.layouts), login.layouts.meff.code
        self.order_fields = lru_cache(maxsize=256)(self._write_terms)
        self._counted = framer()

    def logon(self, path: int = 0) -> bytes:
        return self.logon_with(self.last_received + 1 if self.day else 0)

    def logon_with(self, expected: int, **fields: object) -> bytes:
        self._may_jump, self._refused = self._refused or expected != self.last_received + 1, False
        self._interval_ns = 0
        user = {"username": self.login.user, "password": self.login.password}
        return self.codec.encode("logon", expected_sequence_number=expected, **user | fields)

    def request(self, name: str, **fields: object) -> bytes:
        return self.codec.encode(name, request_id=next(self.ids), **fields)

    def order(self, client_id: Id, terms: Terms) -> bytes:
        name = "new-order" if terms.covered is None else "new-order-with-data"
        ids = {"request_id": next(self.ids), "order_id": client_id}
        return self.codec.encode_from(name, self.order_fields(terms) | ids)

    def cancel(self, request_id: Id, client_id: Id, order_id: str, terms: Terms) -> bytes:
        named = {"security_code": terms.security_code, "order_id": client_id}
        return self.codec.encode("cancel", request_id=request_id, **named)

    def tick(self) -> Output:
        """A venue that has reports to send sends no heartbeats, but still expects ours."""
        now_ns, interval_ns = self.clock(), self._interval_ns
        if not interval_ns or now_ns - self._beat_ns < interval_ns:
            return
        if now_ns - self._beat_ns > 2 * interval_ns:  # we may have been stopped
            self._heard_ns = now_ns
        if now_ns - self._heard_ns > 2 * interval_ns + SECOND_NS:
            yield Report(Kind.LOGGED_OUT, text="The venue's heartbeats have stopped")
        else:
            yield self._beat()

    def _beat(self) -> bytes:
        self._beat_ns = self.clock()
        return self.codec.encode("heartbeat")

    def decode(self, frame: bytes) -> Message:
        return self.codec.decode(frame)

    def is_repeat(self, message: Message) -> bool:
        return is_numbered(message) and message.fields["sequence"] <= self.last_received

    def take(self, message: Message, path: int = 0) -> Output:
        fields, self._heard_ns = message.fields, self.clock()
        if self.is_repeat(message):
            yield Report(Kind.REPEAT)
            return
        if is_numbered(message):
            if fields["sequence"] > self.last_received + 1 and not self._may_jump:
                yield gap_before(fields["sequence"], self.last_received)
                return
            self.last_received, self._may_jump = fields["sequence"], False
        match message.name:
            case "logon-response":
                self._interval_ns = fields["heart_bt_int"] * SECOND_NS
                self._beat_ns = self._heard_ns
                if fields["session_date"] != self.day:
                    self.day, self.last_received = fields["session_date"], 0
                    self._may_jump = True
                yield Report(Kind.LOGGED_ON)
            case "logout-response":
                self._refused = True
                yield Report(Kind.LOGGED_OUT, message=message)
            case "heartbeat" if fields["sequence"] > self.last_received and not self._may_jump:
                yield gap_before(fields["sequence"], self.last_received)
            case "heartbeat":
                yield self._beat()
            case "news":
                yield Report(Kind.NOTICE, text=fields["text"])
            case "order-status":
                side = "buy" if fields["side"] == self.code("side", "buy") else "sell"
                report = _read(_KINDS.get(fields["exec_type"], Kind.CHANGED), fields, side, "")
                yield report._replace(text=fields["ord_rej_reason"])
            case "quote-status":
                for side, suffix in _BOTH.items():
                    if fields[f"secondary_order_id{suffix}"]:
                        yield Report(Kind.QUOTED, side=side, open=fields[f"display_qty{suffix}"])
            case name:
                yield from _read_trade(name, fields)

    def count(self, data: bytes) -> Answers | None:
        catalog, frames = self.codec.meff, self._counted.feed(data).frames
        status, place, rejected = self._rejection
        if any(catalog.layout_of(each) is status for each in frames if each[place] == rejected):
            return None
        return count_layouts(catalog, frames, status.name, _FILLS)

    @cached_property
    def _rejection(self) -> tuple[Layout, slice, bytes]:
        """It has the layout of an acknowledgement, and differs in one field."""
        status, code = self.codec.meff.layouts["order-status"], self.code("exec_type", "rejected")
        return status, status.places["exec_type"], status.writer("exec_type")(code)

    def _write_terms(self, terms: Terms) -> Fields:
        fields = self.limit_fields(terms)
        fields["time_in_force"] = self.code("time_in_force", terms.validity)
        if terms.covered is not None:
            persistence = self.code("persistence", "cancel" if terms.covered else "keep")
            fields |= {"persistence": persistence, "account": terms.account}
        return fields

    def limit_fields(self, terms: Terms) -> Fields:
        named = {"security_code": terms.security_code, "side": self.code("side", terms.side)}
        return named | {"order_qty": terms.quantity, "price": parse_price(terms.price)}


def is_numbered(message: Message) -> bool:
    return message.name not in _UNNUMBERED


def quote_fields(bid: QuoteSide, ask: QuoteSide) -> Fields:
    prices = {"bid_px": parse_price(bid[1]), "ask_px": parse_price(ask[1])}
    return prices | {"bid_size": bid[0], "ask_size": ask[0]}


def _read(kind: Kind, fields: Fields, side: str, suffix: str) -> Report:
    client_id, order_id = fields[f"order_id{suffix}"], fields[f"secondary_order_id{suffix}"]
    left = fields[f"display_qty{suffix}"]
    return Report(kind, str(client_id), "", str(order_id), side=side, open=left, message=fields)


def _read_trade(name: str, fields: Fields) -> Iterator[Report]:
    for side, suffix in _TRADED_SIDES.get(name.partition("-")[0], {}).items():
        report = _read(
            Kind.BUSTED if fields["trade_type"] == "X" else Kind.FILLED, fields, side, suffix
        )
        terms = {"quantity": fields["last_qty"], "price": fields["last_px"]}
        yield report._replace(trade=fields["trd_match_id"], **terms)
