"""A trader on MEFF's FIX: orders, quotes and requests for quote, on either gateway."""

from collections.abc import Callable

from simvenue.codecs.fix.encoder import Encoder, fields
from simvenue.codecs.fix.timestamps import format_timestamp
from simvenue.codecs.fix.tokens import readable_fields
from simvenue.codecs.market import Side
from simvenue.codecs.prices import SCALE, format_price
from simvenue.ops.chaos.account import Order, Quote
from simvenue.ops.chaos.checks.numbers import Series
from simvenue.ops.chaos.members import fix_fields
from simvenue.ops.chaos.members.fix_fields import Fields, Pair
from simvenue.ops.chaos.members.meff import MeffMember
from simvenue.ops.chaos.names import ASKED_FUTURE, FUTURE

_ASKED_PRICE = 100 * SCALE
_TRADE_TAG = 880


class MeffFixMember(MeffMember):
    """It asks only to buy, and so any sale of the contract that is asked for was an offer."""

    _application_id = "-"
    _traded_rfq = 0  # whose fill comes next

    def specialities(self) -> list[Callable[[], object]]:
        rfq = Order(ASKED_FUTURE, Side.BUY, self.size(), _ASKED_PRICE, kind="rfq")
        return [*super().specialities(), lambda: self.enter(rfq)]

    def log_on(self) -> None:
        self._numbers_in, self._number_out = Series(self.spec.name), 0
        self._connection = self.open(self.random.randrange(2), fix_fields.framer(), self._read)
        recovery = (1180, self._application_id), (1181, self.series.last), (29001, "N")
        self._send("A", *fix_fields.LOGON, (1137, 9), (554, self.spec.password), *recovery)

    def send_order(self, order: Order) -> None:
        if order.kind == "rfq":
            terms = (38, order.quantity), (44, format_price(order.price))
            self._send("R", (131, order.id), (146, 1), *fix_fields.book_side(order), *terms)
        else:
            self._send("D", *fix_fields.terms_of(order), (18, "o" if order.covered else "n"))

    def send_cancel(self, order: Order) -> None:
        self._send("F", (11, next(self.ids)), (37, order.name), (55, FUTURE))

    def send_quote(self, quote: Quote) -> None:
        self._send("o", (513, next(self.ids)), (514, 0))
        prices = (132, format_price(quote.bid_price)), (133, format_price(quote.ask_price))
        sizes = (134, quote.bid_size), (135, quote.ask_size)
        self._send("S", (117, f"Q{next(self.ids)}"), (55, FUTURE), *prices, *sizes)

    def _send(self, kind: str, *pairs: Pair) -> None:
        spec, now = self.spec, format_timestamp(self.world.now_ns)
        self._number_out += 1
        encoder = Encoder("FIXT.1.1", spec.member, spec.fix.venue_comp_id)
        rest = fields((50, spec.user.removeprefix(spec.member)), *pairs)
        self.write(self._connection, encoder.encode(kind, self._number_out, now, rest))

    def _read(self, frame: bytes) -> None:
        message = dict(reversed(readable_fields(frame)))
        self._numbers_in.take(int(message[34]), None)
        if message.get(1180, self._application_id) != self._application_id:
            self._application_id = message[1180]
            self.begin_series()
        if message[35] == "A":
            self.logged_on()
        elif 1181 in message:
            self.series.take(int(message[1181]), fix_fields.content_of(message))
        match message[35]:
            case "1":
                self._send("0", (112, message[112]))
            case "B":
                raise self.unexpected(message[148])
            case "8":
                self._on_execution(message)
            case "AI" if message[297] != "5":
                for side, tag in ((Side.BUY, 134), (Side.SELL, 135)):
                    if tag in message:
                        self.account.quote_stands(side, int(message[tag]))
            case "AJ":
                self._on_rfq(message)

    def _on_execution(self, report: Fields) -> None:
        named = report.get(41) or report.get(11, "")
        order_id = int(named) if named.isdigit() else None
        match report[150]:
            case "0":
                self.account.acknowledged(order_id or 0, report[37])
            case "F" if report[55] == ASKED_FUTURE and report[54] == "2":
                self.account.traded("its offer", fix_fields.fill_in(report, _TRADE_TAG))
            case "F" if report[55] == ASKED_FUTURE:
                self.account.filled(self._traded_rfq, fix_fields.fill_in(report, _TRADE_TAG))
            case "F":
                self.account.filled(order_id, fix_fields.fill_in(report, _TRADE_TAG))
            case "4" | "C":
                self.account.ended(order_id or 0)
            case "8":
                self.account.rejected(order_id or 0, report[58])
            case _:
                raise self.unexpected(report)

    def _on_rfq(self, news: Fields) -> None:
        own, answer = int(news.get(131, 0)), ((693, next(self.ids)), (117, news[117]))
        match news[574]:
            case "M" if own:
                self.account.acknowledged(own, f"rfq {news[117]}")
            case "M" if not self.calm:
                self._send("AJ", *answer, (694, 2), (133, format_price(_ASKED_PRICE)))
            case "5" if own and not self.calm:
                self._send("AJ", *answer, (694, 1))
            case "A" if own:
                self._traded_rfq = own
            case "Q" if own:
                self.account.ended(own)
