"""The standard fields that would change a request's meaning, and that MEFF's layouts do not have.

A row is a field's name, and the values that ask only for what the venue does anyway. Any other
value is refused. A row does not apply to a message whose layout has the tag. A field that `Tag`
does not have is declared here, as `Name=number`.
"""

from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.codecs.meff.states import MARKET, SEGMENT
from simvenue.codecs.value import Value


class Unsupported(Value, frozen=True):
    name: str
    harmless_values: tuple[str, ...]


def _field(word: str) -> tuple[int, str]:
    name, _, number = word.partition("=")
    return int(number or getattr(Tag, name)), name


def _table(*texts: str) -> dict[int, Unsupported]:
    rows = (line.split() for text in texts for line in text.strip().splitlines())
    named = ((*_field(word), tuple(values)) for word, *values in rows)
    return {tag: Unsupported(name, values) for tag, name, values in named}


# What is traded, and what its price and its quantity mean
_AMOUNTS = """
Currency EUR
SettlType 0
SettlDate
SymbolSfx
SettlCurrency EUR
ForexReq N
CashOrderQty
OrderQty2
SettlDate2
Spread=218
Yield=236
PriceType=423 2
OrderPercent=516
LegPrice
LegLastPx=637
Price2=640
LegBidPx=681
LegOfferPx=684
LegOrderQty=685
LegQty=687
BookingType=775 0
QtyType=854 0 1
FlexibleIndicator N
LegLastQty=1418
"""
# When and how it trades, and how much of it shows
_EXECUTION = """
ExecInst o
IOIID
OrdType 2
TimeInForce 0
ValidUntilTime=62
StopPx 0
MinQty 0
MaxFloor 0
QuoteID
ExpireTime
EffectiveTime
MaxShow
PegOffsetValue
StipulationType
TradingSessionID
DiscretionInst
DiscretionOffsetValue
ExpireDate
TradingSessionSubID
PegMoveType=835
PegOffsetType=836
PegLimitType=837
PegRoundDirection=838
PegScope=840
DiscretionMoveType=841
DiscretionOffsetType=842
DiscretionLimitType=843
DiscretionRoundDirection=844
DiscretionScope=846
TargetStrategy=847
TargetStrategyParameters=848
ParticipationRate=849
StrategyParameterName=958
RefOrderID=1080
SecondaryDisplayQty=1082
DisplayWhen=1083 2
DisplayMethod=1084 1
DisplayLowQty=1085
DisplayHighQty=1086
DisplayMinIncr=1087
RefreshQty=1088
MatchIncrement=1089 0 1
MaxPriceLevels=1090 0
PriceProtectionScope=1092 0 1
PegPriceType=1094
PegSecurityIDSource=1096
PegSecurityID=1097
PegSymbol=1098
PegSecurityDesc=1099
TriggerType=1100
TriggerAction=1101
TriggerPrice=1102
TriggerSymbol=1103
TriggerSecurityID=1104
TriggerSecurityIDSource=1105
TriggerSecurityDesc=1106
TriggerPriceType=1107
TriggerPriceTypeScope=1108
TriggerPriceDirection=1109
TriggerNewPrice=1110
TriggerOrderType=1111
TriggerNewQty=1112
TriggerTradingSessionID=1113
TriggerTradingSessionSubID=1114
DisplayQty
InitialDisplayQty=1608
NoMatchInst=1624 0
TriggerScope=1628
ExposureDuration=1629
AuctionType=1803 0
AuctionInstruction=1805 0
MinQtyMethod=1822 1
SelfMatchPreventionID
SelfMatchPreventionInstruction
"""
_PRICES = """
BidSpotRate=188
BidForwardPoints=189
OfferSpotRate=190
OfferForwardPoints=191
QuoteType 1
BidYield=632
OfferYield=634
BidForwardPoints2=642
OfferForwardPoints2=643
MinBidSize=647 0 1
MinOfferSize=648 0 1
QuotePriceType=692 2
QuoteQualifier=695
BidSwapPoints=1065
OfferSwapPoints=1066
"""
_QUOTES = """
OrderQty
Price
Side
QuoteReqID
QuoteSetValidUntilTime=367
QuoteRespID
PrivateQuote N
"""
_NEGOTIATIONS = """
OrdType 1 2
PreTradeAnonymity=1091 N
"""
_INDICATIONS = """
OrderQty
IOIQualifier=104
RoutingID=217
"""
_BLOCKS = """
LastSpotRate=194
LastForwardPoints=195
StipulationType
LastParPx=669
PublishTrdIndicator=852 Y
SideLastQty=1009
AsOfIndicator=1015 0
LastSwapPoints=1071
ExchangeSpecialInstructions=1139
TradePublishIndicator=1390 1
"""
_STRATEGIES = """
Currency EUR
StipulationType
SubscriptionRequestType 0
LegOptionRatio=1017
"""
_MARKET = f"""
MarketSegmentID=1300 {SEGMENT}
MarketID=1301 {MARKET} {SEGMENT}
"""
# What a request covers
_SELECTION = """
Currency EUR
Side 7
SettlType 0
SettlDate
SymbolSfx
QuoteReqID
TradingSessionID
TradSesMethod=338 1
QuoteType 1
TradingSessionSubID
TargetPartyID=1462
SecurityListID=1465
SecurityListType=1470
"""
_MARKET_DATA = """
AggregatedBook Y
MDEntrySize
OpenCloseSettlFlag
Scope 1
MDImplicitDelete N
ApplQueueAction=815 0
MDBookType=1021 2
MDQuoteType=1070 1
MDStreamID=1500
"""
_TRADING = (_AMOUNTS, _EXECUTION)

_SELECTING = (
    MsgType.OrderMassCancelRequest,
    MsgType.QuoteCancel,
    MsgType.RegistrationInstructions,
    MsgType.SecurityListRequest,
    MsgType.SecurityStatusRequest,
    MsgType.TradingSessionStatusRequest,
)
SELECTING_TYPES = frozenset({*_SELECTING, MsgType.MarketDataRequest})

UNSUPPORTED = {
    MsgType.NewOrderSingle: _table(*_TRADING),
    MsgType.OrderCancelReplaceRequest: _table(*_TRADING),
    MsgType.Quote: _table(*_TRADING, _PRICES, _QUOTES),
    MsgType.MassQuote: _table(*_TRADING, _PRICES, _QUOTES),
    MsgType.QuoteRequest: _table(*_TRADING, _PRICES, _NEGOTIATIONS),
    MsgType.QuoteResponse: _table(*_TRADING, _PRICES, _NEGOTIATIONS),
    MsgType.IOI: _table(*_TRADING, _INDICATIONS),
    MsgType.TradeCaptureReport: _table(_AMOUNTS, _MARKET, _BLOCKS),
    MsgType.ExecutionReport: _table(_AMOUNTS),
    MsgType.SecurityDefinitionRequest: _table(_MARKET, _STRATEGIES),
    MsgType.MarketDataRequest: _table(_MARKET, _SELECTION, _MARKET_DATA),
    **dict.fromkeys(_SELECTING, _table(_MARKET, _SELECTION)),
}

# A request that names no contract covers all. The fields that describe a contract would then choose
# among them, so in such a request only these pass, and those above with their harmless values.
# The count of a group passes, since its members decide.
_CHOOSES_NOTHING = """
PartyIDSource PartyID PartyRole NoPartyIDs PartySubID NoPartySubIDs PartySubIDType
    PartyRoleQualifier
Account ClOrdID OrderCapacity=528 OrderRestrictions=529 AccountType=581 AcctIDSource=660
SecurityIDSource Text TransactTime QuoteResponseLevel=301 TradSesMode=339 EncodedTextLen EncodedText
    ApplQueueMax=812
NoTradingSessions NoSecurityAltID=454 NoLegs NoUnderlyings NoEvents=864 NoInstrAttrib=870
    NoInstrumentParties=1018 NoTargetPartyIDs=1461 NoComplexEvents=1483
NoRegistDtls=473 MailingDtls=474 InvestorCountryOfResidence=475 PaymentRef=476
    DistribPaymentMethod=477 CashDistribCurr=478 MailingInst=482 DateOfBirth=486 RegistAcctType=493
    TaxAdvantageType=495 CashDistribAgentName=498 CashDistribAgentCode=499
    CashDistribAgentAcctNumber=500 CashDistribPayRef=501 CashDistribAgentAcctName=502 RegistDtls=509
    NoDistribInsts=510 RegistEmail=511 DistribPercentage=512 OwnershipType=517 OwnerType=522
NestedPartyID=524 NestedPartyIDSource=525 NestedPartyRole=538 NoNestedPartyIDs=539
    NestedPartySubID=545 NoNestedPartySubIDs=804 NestedPartySubIDType=805
"""
CHOOSES_NOTHING = frozenset(_field(word)[0] for word in _CHOOSES_NOTHING.split())
EXCHANGE_NAMES = (MARKET, SEGMENT, "XMEF", "MEFF")  # SecurityExchange
