"""A trader on MEFF's FIX: orders, quotes and requests for quote, on either gateway."""

from simvenue.codecs.fix.groups import Entry
from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.codecs.market import Side
from simvenue.ops.chaos.account import Amount, Order
from simvenue.ops.chaos.checks.numbers import Series, fix_content
from simvenue.ops.chaos.members.base import Requests, number_in, order_id_in, terms_of, type_of
from simvenue.ops.chaos.members.fix import ORDER_TYPES, mass_cancel_fields
from simvenue.ops.chaos.members.line import Harm
from simvenue.ops.chaos.members.meff import MeffTrader
from simvenue.ops.chaos.names import ASKED_FUTURE, FUTURE
from simvenue.ops.chaos.plan import Feature
from simvenue.ops.members.base import QuoteSide
from simvenue.ops.members.fix import Fields, Pair, named, side_field
from simvenue.ops.members.meff_fix import NO_APPLICATION, MeffFixMember, order_fields, quote_fields
from simvenue.ops.members.reports import Kind, Report

_ASKED_PRICE = 100


class MeffFixTrader(MeffTrader):
    """It asks only to buy, and so any sale of the contract that is asked for was an offer."""

    member: MeffFixMember
    special_books = (FUTURE,)
    order_features = (Feature.STOPS, Feature.ICEBERGS, Feature.MINIMUMS)
    _application_id = NO_APPLICATION
    _traded_rfq = 0  # whose fill comes next

    def specialities(self) -> Requests:
        return super().specialities() | {self._ask_for_quote: 0.25}

    def log_on(self) -> None:
        self._numbers_in, self.member.application_id = Series(self.spec.name), self._application_id
        self.open(self.random.randrange(2)).send(self.member.logon())

    def send_order(self, order: Order) -> None:
        if order.kind != "rfq":
            terms = self._fields(order, order.quantity, order.price)
            return self._send(MsgType.NewOrderSingle, (Tag.ClOrdID, order.id), *terms)
        head = named(QuoteReqID=order.id, NoRelatedSym=1, Symbol=order.symbol)
        terms = named(OrderQty=order.quantity, Price=order.price)
        return self._send(MsgType.QuoteRequest, *head, side_field(order.side), *terms)

    def send_quote(self, bid: QuoteSide, ask: QuoteSide) -> None:
        registration = named(RegistID=next(self.member.ids), RegistTransType=0)
        self._send(MsgType.RegistrationInstructions, *registration)
        self._send(MsgType.Quote, *quote_fields(f"Q{next(self.member.ids)}", FUTURE, bid, ask))

    def check(self, message: Entry, frame: bytes) -> bool:
        given, numbers_in = message.fields, self._numbers_in
        number, is_harmed = int(given[Tag.MsgSeqNum]), self.harms & (Harm.LOSS | Harm.NUMBERS)
        if is_harmed and number != numbers_in.last + 1:  # a repeat, or it will come again
            return True
        numbers_in.take(number, None)
        numbers_in.last = int(given.get(Tag.NewSeqNo, number + 1)) - 1
        if is_harmed and self.member.is_repeat(message):
            return True
        if given.get(Tag.ApplID, self._application_id) != self._application_id:
            self._application_id = given[Tag.ApplID]
            self.begin_series()
        if Tag.ApplSeqNum in given and given[Tag.MsgType] != MsgType.Logon:
            self.series.take(int(given[Tag.ApplSeqNum]), fix_content(given))
        return True

    def on_report(self, report: Report) -> None:
        match report.kind, report.message:
            case Kind.FILLED, _ if report.symbol == ASKED_FUTURE and report.side == Side.SELL:
                self.account.traded("its offer", self.fill_in(report))
            case Kind.FILLED, _ if report.symbol == ASKED_FUTURE:
                self.account.filled(self._traded_rfq, self.fill_in(report))
            case Kind.CHANGED, {Tag.ExecType: "5"}:
                self.account.replaced(int(report.client_id), report.open)
            case Kind.CHANGED, {Tag.ExecType: "L"}:
                self.account.restated(order_id_in(report), report.open or 0)
            case Kind.OTHER, {Tag.MsgType: MsgType.OrderMassCancelReport} as begun:
                if begun[Tag.MassCancelResponse] != "0":
                    self.on_mass_cancel_begun(number_in(begun.get(Tag.ClOrdID, "")))
            case Kind.OTHER, {Tag.MsgType: MsgType.OrderCancelReject} as reject:
                self.account.rejected(int(reject[Tag.ClOrdID]), reject.get(Tag.Text, ""))
            case Kind.OTHER, {Tag.MsgType: MsgType.QuoteStatusReport} as status:
                for side, tag in ((Side.BUY, Tag.BidSize), (Side.SELL, Tag.OfferSize)):
                    if tag in status and status[Tag.QuoteStatus] != "5":
                        self.account.quote_stands(side, int(status[tag]))
            case Kind.OTHER, {Tag.MsgType: MsgType.QuoteResponse}:
                self._on_rfq(report.message)
            case _:
                super().on_report(report)

    def send_replace(self, request_id: int, order: Order, total: Amount, price: Amount) -> None:
        ids = named(ClOrdID=request_id, OrderID=order.name)
        self._send(MsgType.OrderCancelReplaceRequest, *ids, *self._fields(order, total, price))

    def send_mass_cancel(self, request_id: int, symbol: str) -> None:
        self._send(MsgType.OrderMassCancelRequest, *mass_cancel_fields(request_id, symbol))

    def _fields(self, order: Order, quantity: Amount, price: Amount | None) -> list[Pair]:
        terms = terms_of(order)._replace(quantity=int(quantity), price=str(price))
        fields = dict(order_fields(terms)) | {Tag.OrdType: ORDER_TYPES[type_of(order)]}
        amounts = named(StopPx=order.stop, MinQty=order.minimum, DisplayQty=order.display)
        return [*fields.items(), *(pair for pair in amounts if pair[1])]

    def _ask_for_quote(self) -> None:
        self.enter(Order(ASKED_FUTURE, Side.BUY, self.size(ASKED_FUTURE), _ASKED_PRICE, kind="rfq"))

    def _send(self, kind: str, *pairs: Pair) -> None:
        self.write(self.member.say(kind, *pairs))

    def _on_rfq(self, news: Fields) -> None:
        own = int(news.get(Tag.QuoteReqID, 0))
        answer = named(QuoteRespID=next(self.member.ids), QuoteID=news[Tag.QuoteID])
        match news[Tag.MatchType]:
            case "M" if own:
                self.account.acknowledged(own, f"rfq {news[Tag.QuoteID]}")
            case "M" if not self.calm:
                offer = named(QuoteRespType=2, OfferPx=_ASKED_PRICE)
                self._send(MsgType.QuoteResponse, *answer, *offer)
            case "5" if own and not self.calm:
                self._send(MsgType.QuoteResponse, *answer, (Tag.QuoteRespType, 1))
            case "A" if own:
                self._traded_rfq = own
            case "Q" if own:
                self.account.ended(own)
