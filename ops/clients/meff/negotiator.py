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
from simvenue.ops.clients.meff.fix_line import group, parties
from simvenue.ops.members.fix import Pair


class MeffFixClient(MeffFixTrader):
    def __init__(self, *given: Any, **options: Any) -> None:
        super().__init__(*given, **options)
        self.negotiations: dict[int, dict[int, str]] = {}  # the last AE or AJ, by the venue's id

    def report_block(
        self, symbol: str, quantity: int, price: str, buyer: str, seller: str, expiry: str = ""
    ) -> None:
        """With an expiry, as YYYYMMDD, it is in a flexible future on that symbol."""
        members = enumerate((buyer, seller), 1)
        sides = [((Tag.Side, side), *parties((member, Role.MEMBER))) for side, member in members]
        flexible = (
            (Tag.FlexibleIndicator, "Y"),
            (Tag.SecurityType, "FUT"),
            (Tag.MaturityDate, expiry),
        )
        head = (Tag.TradeReportID, self.new_id()), (Tag.TradeReportType, 0), (Tag.Symbol, symbol)
        terms = (Tag.LastQty, quantity), (Tag.LastPx, price), *group(Tag.NoSides, sides)
        self.send(MsgType.TradeCaptureReport, *head, *(flexible if expiry else ()), *terms)

    def answer_block(self, block: int, answer: str) -> None:
        ids = (Tag.TradeReportID, self.new_id()), (Tag.TradeID, block)
        code = code_of(codes.BLOCK_ANSWERS, answer)
        self.send(MsgType.TradeCaptureReport, *ids, (Tag.TradeReportType, code))

    def request_quote(
        self, symbol: str, side: str, quantity: int, kind: str = "plain", to: Sequence[str] = ()
    ) -> None:
        head = (Tag.Symbol, symbol), (Tag.QuoteType, code_of(codes.RFQ_KINDS, kind)), _side(side)
        addressees = parties(*((each, Role.COUNTERPARTY) for each in to))
        asked = group(Tag.NoRelatedSym, [(*head, (Tag.OrderQty, quantity), *addressees)])
        self.send(MsgType.QuoteRequest, (Tag.QuoteReqID, self.new_id()), *asked)

    def answer_rfq(
        self, rfq: int, answer: str, bid_price: str = "", ask_price: str = "", quantity: int = 0
    ) -> None:
        ids, code = (
            ((Tag.QuoteRespID, self.new_id()), (Tag.QuoteID, rfq)),
            code_of(codes.RFQ_ANSWERS, answer),
        )
        terms = (Tag.BidPx, bid_price), (Tag.OfferPx, ask_price), (Tag.OrderQty, quantity or None)
        self.send(MsgType.QuoteResponse, *ids, (Tag.QuoteRespType, code), *terms)

    def report_hedge(self, rfq: int, state: str, quantity: int = 0, price: str = "") -> None:
        """As an xRolling provider."""
        asked, code = self.negotiations[rfq], code_of(codes.HEDGES, state)
        filled = int(asked[Tag.CumQty]) + quantity
        left = int(asked[Tag.OrderQty]) - filled
        status = code if code != "F" else "1" if left else "2"
        head = (Tag.OrderID, rfq), (Tag.ExecID, self.new_id()), (Tag.ExecType, code)
        order = (Tag.OrdStatus, status), *((tag, asked[tag]) for tag in (Tag.Symbol, Tag.Side))
        fill = (Tag.LastQty, quantity), (Tag.LastPx, price), (Tag.LeavesQty, left)
        self.send(MsgType.ExecutionReport, *head, *order, *fill, (Tag.CumQty, filled))

    def define_strategy(self, legs: Sequence[dict[str, Any]]) -> None:
        """Each leg has `symbol`, `side` and `ratio`, and the coverage its `price`."""
        given = [
            (
                (Tag.LegSymbol, g["symbol"]),
                (Tag.LegRatioQty, g["ratio"]),
                (Tag.LegSide, _side(g["side"])[1]),
                (Tag.LegPrice, g.get("price")),
            )
            for g in legs
        ]
        head = (Tag.SecurityReqID, self.new_id()), (Tag.SecurityRequestType, 1)
        self.send(MsgType.SecurityDefinitionRequest, *head, *group(Tag.NoLegs, given))

    def indicate(self, symbol: str, side: str, quantity: int) -> None:
        head = (Tag.IOIID, self.new_id()), (Tag.IOITransType, "N"), (Tag.Symbol, symbol)
        self.send(MsgType.IOI, *head, _side(side), (Tag.IOIQty, quantity))

    def on_message(self, message: dict[int, str], groups: dict[int, list[Entry]]) -> None:
        if message[Tag.MsgType] in (MsgType.TradeCaptureReport, MsgType.QuoteResponse):
            self.negotiations[int(message.get(Tag.TradeID) or message[Tag.QuoteID])] = message
        super().on_message(message, groups)


def _side(name: str) -> Pair:
    return Tag.Side, writing.side(Side(name) if name else None)
