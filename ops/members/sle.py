"""An SLE: the orders, quotes and declarations that MMTP carries."""

from collections.abc import Callable
from functools import lru_cache

from simvenue.codecs.fixed.layout import Fields, Message
from simvenue.codecs.mmtp.codec import Data, referenced
from simvenue.codecs.prices import parse_price
from simvenue.ops.members.base import Answers, Id, Login, QuoteSide, Terms, count_layouts
from simvenue.ops.members.mmtp import MmtpMember
from simvenue.ops.members.reports import Kind, Report

LIVE = ("resting", "filled")  # the statuses of an outcome that acknowledges an order


class SleMember(MmtpMember):
    """An order's id is its date and its number, which are unique for one symbol."""

    def __init__(self, login: Login, clock: Callable[[], int]) -> None:
        super().__init__(login, clock)
        self._sle = self.codec.sle
        self.order_fields = lru_cache(maxsize=256)(self._write_terms)
        self._order = lru_cache(maxsize=256)(self._write_order)
        self._counted = self.framer()
        self._business_at = len(self.codec.encode_data(Data(0, "", b""), 0)) - 1

    def order(self, client_id: Id, terms: Terms) -> bytes:
        return self.carry(referenced(str(client_id), self._order(terms)))

    def cancel(self, request_id: Id, client_id: Id, order_id: str, terms: Terms) -> bytes:
        day, number = map(int, order_id.split("-"))
        book: Fields = {"symbol": terms.symbol, "side": self._sle.code("side", terms.side)}
        named = book | {"order_date": day, "order_number": number}
        return self.request("cancel", str(request_id), named)

    def declaration_fields(self, terms: Terms, counterparty: str, kind: str) -> Fields:
        operation = self._sle.code("operation", kind)
        return self._deal(terms) | {"counterparty": counterparty, "operation": operation}

    def read_business(self, message: Message) -> Report:
        fields, kind = message.fields, Kind.ENDED
        match message.name:
            case "error" if fields["error"] == self._sle.code("error", "dropped"):
                return Report(Kind.NOTICE, text=fields["text"])
            case "error" | "tcs-rejected":
                return Report(Kind.REJECTED, fields["reference"], text=fields["text"])
            case "execution":
                kind = Kind.FILLED
            case "outcome" if self._sle.name("status", fields["status"]) in LIVE:
                kind = Kind.ACCEPTED
            case name if name not in ("outcome", "eliminated"):
                return Report(Kind.OTHER, fields["reference"], message=message)
        return Report(
            kind,
            fields["reference"],
            order_id=f"{fields['order_date']}-{fields['order_number']}",
            symbol=fields["symbol"],
            side=self._sle.name("side", fields["side"]) or "",
            open=fields.get("remaining_quantity"),
            trade=fields.get("trade_number", 0),
            quantity=fields.get("quantity", 0),
            price=fields.get("price", 0),
        )

    def count(self, data: bytes) -> Answers | None:
        at, frames = self._business_at, self._counted.feed(data).frames
        with_business = [frame for frame in frames if len(frame) > at]
        return count_layouts(self._sle, with_business, "outcome", {"execution": 1}, at)

    def _write_order(self, terms: Terms) -> bytes:
        return self.codec.encode_business("new-order", "", self.order_fields(terms))

    def _write_terms(self, terms: Terms) -> Fields:
        code = self._sle.code
        limit, validity = code("price_type", "limit"), code("validity", terms.validity)
        return self._deal(terms) | {"price_type": limit, "validity": validity}

    def _deal(self, terms: Terms) -> Fields:
        book: Fields = {"symbol": terms.symbol, "side": self._sle.code("side", terms.side)}
        return book | {"quantity": terms.quantity, "price": parse_price(terms.price)}


def quote_fields(symbol: str, bid: QuoteSide | None, ask: QuoteSide | None) -> Fields:
    fields: Fields = {"symbol_1": symbol}
    for name, side in (("bid", bid), ("ask", ask)):
        if side is not None:
            fields |= {f"{name}_quantity_1": side[0], f"{name}_price_1": parse_price(side[1])}
    return fields
