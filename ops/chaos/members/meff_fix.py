"""A trader on MEFF's FIX: orders, quotes and requests for quote, on either gateway."""

from simvenue.codecs.fix.groups import Entry
from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.codecs.market import Side
from simvenue.ops.chaos.account import Amount, Order
from simvenue.ops.chaos.checks.numbers import Series, fix_content
from simvenue.ops.chaos.members.base import Requests, terms_of
from simvenue.ops.chaos.members.line import Harm
from simvenue.ops.chaos.members.meff import MeffTrader
from simvenue.ops.chaos.names import ASKED_FUTURE, FUTURE
from simvenue.ops.members.base import QuoteSide
from simvenue.ops.members.fix import Fields, Pair, named, side_field
from simvenue.ops.members.meff_fix import NO_APPLICATION, MeffFixMember, order_fields, quote_fields
from simvenue.ops.members.reports import Kind, Report

_ASKED_PRICE = 100


class MeffFixTrader(MeffTrader):
    """It asks only to buy, and so any sale of the contract that is asked for was an offer."""

    member: MeffFixMember
    _application_id = NO_APPLICATION
    _traded_rfq = 0  # whose fill comes next

    def specialities(self) -> Requests:
        return super().specialities() | {self._ask_for_quote: 0.25} | self.replaces(self._replace)

    def log_on(self) -> None:
        self._numbers_in, self.member.application_id = Series(self.spec.name), self._application_id
        self.open(self.random.randrange(2)).send(self.member.logon())

    def send_order(self, order: Order) -> None:
        if order.kind != "rfq":
            return super().send_order(order)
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

    def _replace(self, request_id: int, order: Order, total: Amount, price: Amount) -> None:
        terms = terms_of(order)._replace(quantity=int(total), price=str(price))
        ids = named(ClOrdID=request_id, OrderID=order.name)
        self._send(MsgType.OrderCancelReplaceRequest, *ids, *order_fields(terms))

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
