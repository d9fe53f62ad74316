"""How the market's words are spelled in every dialect of FIX."""

import re

from simvenue.codecs.fix.encoder import fields
from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.codecs.market import OrderType, Side, Validity

NO_ORDER = "NONE"  # as an OrderID
ONE_INSTRUMENT, ALL_ORDERS = "1", "7"  # MassCancelRequestType
ISIN = re.compile("[A-Z]{2}[0-9A-Z]{9}[0-9]")
ISIN_SOURCE = "4"  # an IDSource
SIDES = {"1": Side.BUY, "2": Side.SELL}
SIDE_CODES = {side: code for code, side in SIDES.items()}
ORDER_TYPES = {
    "1": OrderType.MARKET,
    "2": OrderType.LIMIT,
    "3": OrderType.STOP,
    "4": OrderType.STOP_LIMIT,
    "K": OrderType.MARKET_TO_LIMIT,
}
# FIX 4.2 does not list OrdType K, and a stock engine would refuse it.
TYPE_CODES = {kind: "1" if code == "K" else code for code, kind in ORDER_TYPES.items()}
VALIDITIES = {
    "0": Validity.DAY,
    "1": Validity.GTC,
    "2": Validity.AUCTION,
    "3": Validity.IOC,
    "4": Validity.FOK,
    "6": Validity.GTD,
    "7": Validity.CLOSING_AUCTION,
}
# FIX 4.2 does not list TimeInForce 7, and a stock engine would refuse it.
VALIDITY_FIELDS = {
    validity: "" if code == "7" else fields((Tag.TimeInForce, code))
    for code, validity in VALIDITIES.items()
}
NEW, BUST, CORRECT, STATUS = "0123"  # ExecTransType

RESPONSE_TO = {MsgType.OrderCancelRequest: 1, MsgType.OrderCancelReplaceRequest: 2}
CHANGES = tuple(RESPONSE_TO)
ORDER_ENTRY = (MsgType.NewOrderSingle, *CHANGES)
NAME_THEIR_OWN_ORDER = (MsgType.NewOrderSingle, MsgType.OrderStatusRequest)  # by their ClOrdID
ABOUT_ONE_ORDER = (*ORDER_ENTRY, MsgType.OrderStatusRequest)
ORDER_REQUESTS = (*ABOUT_ONE_ORDER, MsgType.OrderMassCancelRequest)

# BusinessRejectRefID repeats a message's own id. In any other type, that is ClOrdID. The types
# stand as letters, since the venue knows nothing else about most of them.
_TYPES_BY_ID_TAG = {
    Tag.AdvId: "7",
    Tag.ExecID: "8Q",
    Tag.IOIid: "6",
    Tag.ListID: "EKLMNm",
    Tag.AllocID: "JP",
    Tag.QuoteID: "SZabi",
    Tag.QuoteReqID: "R",
    Tag.SettlInstID: "T",
    Tag.EmailThreadID: "C",
    Tag.MDReqID: "VWXY",
    Tag.SecurityReqID: "c",
    Tag.SecurityResponseID: "d",
    Tag.SecurityStatusReqID: "ef",
    Tag.TradSesReqID: "gh",
    Tag.BidID: "kl",
}
REQUEST_ID_TAGS = {kind: tag for tag, kinds in _TYPES_BY_ID_TAG.items() for kind in kinds}
