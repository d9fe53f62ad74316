"""A trader on MEFF's FIX that also deals outside the book."""

from collections.abc import Sequence
from typing import Any

from simvenue.actors.session.meff.fix import codes, writing
from simvenue.actors.session.meff.fix.codes import Role
from simvenue.actors.session.meff.fix.writing import code_of
from simvenue.codecs.fix.groups import Entry
from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.codecs.market import Side
from simvenue.ops.clients.meff.fix import MeffFixTrader
from simvenue.ops.clients.meff.fix_line import parties
from simvenue.ops.members.fix import named


class MeffFixClient(MeffFixTrader):
    def __init__(self, *given: Any, **options: Any) -> None:
        super().__init__(*given, **options)
        self.negotiations: dict[int, dict[int, str]] = {}  # the last AE or AJ, by the venue's id

    def report_block(
        self, symbol: str, quantity: int, price: str, buyer: str, seller: str, expiry: str = ""
    ) -> None:
        """With an expiry, as YYYYMMDD, it is in a flexible future on that symbol."""
        block = named(TradeReportID=self.new_id(), TradeReportType=0, Symbol=symbol)
        if expiry:
            block += named(FlexibleIndicator="Y", SecurityType="FUT", MaturityDate=expiry)
        members = enumerate((buyer, seller), 1)
        sides = [named(Side=side) + parties((member, Role.MEMBER)) for side, member in members]
        block += named(LastQty=quantity, LastPx=price, NoSides=sides)
        self.send(MsgType.TradeCaptureReport, *block)

    def answer_block(self, block: int, answer: str) -> None:
        code = code_of(codes.BLOCK_ANSWERS, answer)
        fields = named(TradeReportID=self.new_id(), TradeID=block, TradeReportType=code)
        self.send(MsgType.TradeCaptureReport, *fields)

    def request_quote(
        self, symbol: str, side: str, quantity: int, kind: str = "plain", to: Sequence[str] = ()
    ) -> None:
        code = code_of(codes.RFQ_KINDS, kind)
        asked = named(Symbol=symbol, QuoteType=code, Side=_side(side), OrderQty=quantity)
        asked += parties(*((each, Role.COUNTERPARTY) for each in to))
        self.send(MsgType.QuoteRequest, *named(QuoteReqID=self.new_id(), NoRelatedSym=[asked]))

    def answer_rfq(
        self, rfq: int, answer: str, bid_price: str = "", ask_price: str = "", quantity: int = 0
    ) -> None:
        code = code_of(codes.RFQ_ANSWERS, answer)
        head = named(QuoteRespID=self.new_id(), QuoteID=rfq, QuoteRespType=code)
        terms = named(BidPx=bid_price, OfferPx=ask_price, OrderQty=quantity or None)
        self.send(MsgType.QuoteResponse, *head, *terms)

    def report_hedge(self, rfq: int, state: str, quantity: int = 0, price: str = "") -> None:
        """As an xRolling provider."""
        asked, code = self.negotiations[rfq], code_of(codes.HEDGES, state)
        filled = int(asked[Tag.CumQty]) + quantity
        left = int(asked[Tag.OrderQty]) - filled
        status = code if code != "F" else "1" if left else "2"
        head = named(OrderID=rfq, ExecID=self.new_id(), ExecType=code, OrdStatus=status)
        book = named(Symbol=asked[Tag.Symbol], Side=asked[Tag.Side])
        fill = named(LastQty=quantity, LastPx=price, LeavesQty=left, CumQty=filled)
        self.send(MsgType.ExecutionReport, *head, *book, *fill)

    def define_strategy(self, legs: Sequence[dict[str, Any]]) -> None:
        """Each leg has `symbol`, `side` and `ratio`, and the coverage its `price`."""
        given = [
            named(LegSymbol=leg["symbol"], LegRatioQty=leg["ratio"])
            + named(LegSide=_side(leg["side"]), LegPrice=leg.get("price"))
            for leg in legs
        ]
        fields = named(SecurityReqID=self.new_id(), SecurityRequestType=1, NoLegs=given)
        self.send(MsgType.SecurityDefinitionRequest, *fields)

    def indicate(self, symbol: str, side: str, quantity: int) -> None:
        head = named(IOIID=self.new_id(), IOITransType="N")
        self.send(MsgType.IOI, *head, *named(Symbol=symbol, Side=_side(side), IOIQty=quantity))

    def on_message(self, message: dict[int, str], groups: dict[int, list[Entry]]) -> None:
        if message[Tag.MsgType] in (MsgType.TradeCaptureReport, MsgType.QuoteResponse):
            self.negotiations[int(message.get(Tag.TradeID) or message[Tag.QuoteID])] = message
        super().on_message(message, groups)


def _side(name: str) -> str:
    return writing.side(Side(name) if name else None)
