"""The standard fields that would change a request's meaning, and that MEFF's layouts do not have.

A row is a tag, its name, and the values that ask only for what the venue does anyway. Any other
value is refused. A row does not apply to a message whose layout has the tag.
"""

from simvenue.codecs.meff.states import MARKET, SEGMENT
from simvenue.codecs.value import Value


class Unsupported(Value, frozen=True):
    name: str
    harmless_values: tuple[str, ...]


def _table(*texts: str) -> dict[int, Unsupported]:
    rows = (line.split() for text in texts for line in text.strip().splitlines())
    return {int(tag): Unsupported(name, tuple(values)) for tag, name, *values in rows}


# What is traded, and what its price and its quantity mean
_AMOUNTS = """
15 Currency EUR
63 SettlType 0
64 SettlDate
65 SymbolSfx
120 SettlCurrency EUR
121 ForexReq N
152 CashOrderQty
192 OrderQty2
193 SettlDate2
218 Spread
236 Yield
423 PriceType 2
516 OrderPercent
566 LegPrice
637 LegLastPx
640 Price2
681 LegBidPx
684 LegOfferPx
685 LegOrderQty
687 LegQty
775 BookingType 0
854 QtyType 0 1
1244 FlexibleIndicator N
1418 LegLastQty
"""
# When and how it trades, and how much of it shows
_EXECUTION = """
18 ExecInst o
23 IOIID
40 OrdType 2
59 TimeInForce 0
62 ValidUntilTime
99 StopPx 0
110 MinQty 0
111 MaxFloor 0
117 QuoteID
126 ExpireTime
168 EffectiveTime
210 MaxShow
211 PegOffsetValue
233 StipulationType
336 TradingSessionID
388 DiscretionInst
389 DiscretionOffsetValue
432 ExpireDate
625 TradingSessionSubID
835 PegMoveType
836 PegOffsetType
837 PegLimitType
838 PegRoundDirection
840 PegScope
841 DiscretionMoveType
842 DiscretionOffsetType
843 DiscretionLimitType
844 DiscretionRoundDirection
846 DiscretionScope
847 TargetStrategy
848 TargetStrategyParameters
849 ParticipationRate
958 StrategyParameterName
1080 RefOrderID
1082 SecondaryDisplayQty
1083 DisplayWhen 2
1084 DisplayMethod 1
1085 DisplayLowQty
1086 DisplayHighQty
1087 DisplayMinIncr
1088 RefreshQty
1089 MatchIncrement 0 1
1090 MaxPriceLevels 0
1092 PriceProtectionScope 0 1
1094 PegPriceType
1096 PegSecurityIDSource
1097 PegSecurityID
1098 PegSymbol
1099 PegSecurityDesc
1100 TriggerType
1101 TriggerAction
1102 TriggerPrice
1103 TriggerSymbol
1104 TriggerSecurityID
1105 TriggerSecurityIDSource
1106 TriggerSecurityDesc
1107 TriggerPriceType
1108 TriggerPriceTypeScope
1109 TriggerPriceDirection
1110 TriggerNewPrice
1111 TriggerOrderType
1112 TriggerNewQty
1113 TriggerTradingSessionID
1114 TriggerTradingSessionSubID
1138 DisplayQty
1608 InitialDisplayQty
1624 NoMatchInst 0
1628 TriggerScope
1629 ExposureDuration
1803 AuctionType 0
1805 AuctionInstruction 0
1822 MinQtyMethod 1
2362 SelfMatchPreventionID
2964 SelfMatchPreventionInstruction
"""
_PRICES = """
188 BidSpotRate
189 BidForwardPoints
190 OfferSpotRate
191 OfferForwardPoints
537 QuoteType 1
632 BidYield
634 OfferYield
642 BidForwardPoints2
643 OfferForwardPoints2
647 MinBidSize 0 1
648 MinOfferSize 0 1
692 QuotePriceType 2
695 QuoteQualifier
1065 BidSwapPoints
1066 OfferSwapPoints
"""
_QUOTES = """
38 OrderQty
44 Price
54 Side
131 QuoteReqID
367 QuoteSetValidUntilTime
693 QuoteRespID
1171 PrivateQuote N
"""
_NEGOTIATIONS = """
40 OrdType 1 2
1091 PreTradeAnonymity N
"""
_INDICATIONS = """
38 OrderQty
104 IOIQualifier
217 RoutingID
"""
_BLOCKS = """
194 LastSpotRate
195 LastForwardPoints
233 StipulationType
669 LastParPx
852 PublishTrdIndicator Y
1009 SideLastQty
1015 AsOfIndicator 0
1071 LastSwapPoints
1139 ExchangeSpecialInstructions
1390 TradePublishIndicator 1
"""
_STRATEGIES = """
15 Currency EUR
233 StipulationType
263 SubscriptionRequestType 0
1017 LegOptionRatio
"""
_MARKET = f"""
1300 MarketSegmentID {SEGMENT}
1301 MarketID {MARKET} {SEGMENT}
"""
# What a request covers
_SELECTION = """
15 Currency EUR
54 Side 7
63 SettlType 0
64 SettlDate
65 SymbolSfx
131 QuoteReqID
336 TradingSessionID
338 TradSesMethod 1
537 QuoteType 1
625 TradingSessionSubID
1462 TargetPartyID
1465 SecurityListID
1470 SecurityListType
"""
_MARKET_DATA = """
266 AggregatedBook Y
271 MDEntrySize
286 OpenCloseSettlFlag
546 Scope 1
547 MDImplicitDelete N
815 ApplQueueAction 0
1021 MDBookType 2
1070 MDQuoteType 1
1500 MDStreamID
"""
_TRADING = (_AMOUNTS, _EXECUTION)

UNSUPPORTED = {
    **dict.fromkeys("DG", _table(*_TRADING)),
    **dict.fromkeys("Si", _table(*_TRADING, _PRICES, _QUOTES)),
    **dict.fromkeys(("R", "AJ"), _table(*_TRADING, _PRICES, _NEGOTIATIONS)),
    **dict.fromkeys("qZoxeg", _table(_MARKET, _SELECTION)),
    "6": _table(*_TRADING, _INDICATIONS),
    "AE": _table(_AMOUNTS, _MARKET, _BLOCKS),
    "8": _table(_AMOUNTS),
    "c": _table(_MARKET, _STRATEGIES),
    "V": _table(_MARKET, _SELECTION, _MARKET_DATA),
}

# A request that names no contract covers all. The fields that describe a contract would then choose
# among them, so in such a request only these pass, and those above with their harmless values.
_PARTIES = (447, 448, 452, 453, 523, 802, 803, 2376)
_ACCOUNT = (1, 11, 528, 529, 581, 660)
_REMARKS = (22, 58, 60, 301, 339, 354, 355, 812)
_EMPTY_GROUPS = (386, 454, 555, 711, 864, 870, 1018, 1461, 1483)  # their members decide
_REGISTRATION = (*range(473, 479), 482, 486, 493, 495, *range(498, 503), *range(509, 513), 517, 522)
_NESTED_PARTIES = (524, 525, 538, 539, 545, 804, 805)
CHOOSES_NOTHING = frozenset(
    (*_PARTIES, *_ACCOUNT, *_REMARKS, *_EMPTY_GROUPS, *_REGISTRATION, *_NESTED_PARTIES)
)
EXCHANGE_NAMES = (MARKET, SEGMENT, "XMEF", "MEFF")  # SecurityExchange (207)
