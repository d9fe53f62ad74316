"""MEFF's messages: FIX 5.0 SP2 on FIXT.1.1. The tables read as those of `layouts`."""

import string
from dataclasses import replace

from simvenue.codecs.fix.fields import MEFF_FIELDS
from simvenue.codecs.fix.layouts import (
    FIXT11,
    FIXT_LOGON,
    FIXT_REJECT,
    admin_layouts,
    parse_layouts,
)

_APPLICATION = "ApplID ApplSeqNum"
_PARTIES = """
    NoPartyIDs[PartyID PartyIDSource PartyRole PartyRoleQualifier NoPartySubIDs[PartySubID
    PartySubIDType]]
"""
_STIPULATIONS = "NoStipulations[StipulationType StipulationValue]"
_CLIENT_DATA = f"""
    Account {_PARTIES} LastCapacity OrderOrigination NoOrderAttributes[OrderAttributeType
    OrderAttributeValue] SelfMatchPreventionID SelfMatchPreventionInstruction
    AlgorithmicTradeIndicator {_STIPULATIONS}
"""
_NAME = "Symbol SecurityID SecurityIDSource"
_CONTRACT = f"{_NAME} SecurityType MaturityDate PutOrCall StrikePrice SettlMethod FlexibleIndicator"
_LEGS = "NoLegs[LegSymbol LegRatioQty LegSide LegPrice]"
_DEFINITION = f"""
    {_CONTRACT} CFICode SecurityGroup ProductComplex ContractMultiplier MinPriceIncrement Currency
    SecurityDesc NoUnderlyings[UnderlyingSymbol] {_LEGS}
"""
_OWN_IDS = "SecondaryClOrdID ClOrdLinkID"
_ORDER = f"""
    ClOrdID! {_OWN_IDS} {_NAME} Side! TransactTime OrderQty! OrdType! Price StopPx TimeInForce
    ExecInst MinQty MaxFloor DisplayQty {_CLIENT_DATA}
"""
_PRICES = "BidPx OfferPx BidSize OfferSize"
_REGISTRATION = f"""
    RegistID! RegistTransType! RegistRefID {_NAME} SecurityGroup ProductComplex {_CLIENT_DATA}
"""
_ENTRY = "MDEntryPx MDEntrySize NumberOfOrders TradeID"
_LOGON = f"""
    NewPassword DefaultCstmApplVerID SessionStatus Text {_APPLICATION} MaxMsgPerSecond
    ImpliedSubscriptions
"""

_INBOUND = f"""
NewOrderSingle: {_ORDER}
OrderCancelRequest: ClOrdID! OrigClOrdID OrderID {_OWN_IDS} {_NAME} Side TransactTime OrderQty
    {_PARTIES}
OrderCancelReplaceRequest: OrigClOrdID OrderID {_ORDER}
OrderStatusRequest: ClOrdID OrderID OrdStatusReqID {_NAME} Side {_PARTIES}
OrderMassCancelRequest: ClOrdID! SecondaryClOrdID MassCancelRequestType! {_NAME} Side Account
    SecurityGroup ProductComplex TransactTime {_PARTIES}
Quote: QuoteID! QuoteMsgID {_NAME} {_PRICES} TransactTime {_PARTIES}
MassQuote: QuoteID! DefBidSize DefOfferSize {_PARTIES} NoQuoteSets![QuoteSetID TotNoQuoteEntries
    NoQuoteEntries[QuoteEntryID {_NAME} {_PRICES}]]
QuoteCancel: QuoteID QuoteMsgID QuoteCancelType! {_NAME} SecurityGroup ProductComplex {_PARTIES}
    NoQuoteEntries[{_NAME} SecurityGroup ProductComplex]
RegistrationInstructions: {_REGISTRATION}
QuoteRequest: QuoteReqID! PrivateQuote RespondentType NoRelatedSym![{_CONTRACT} QuoteType Side
    OrderQty Price {_PARTIES}]
SecurityDefinitionRequest: SecurityReqID! SecurityRequestType {_LEGS}
SecurityListRequest: SecurityReqID! SecurityListRequestType SubscriptionRequestType {_NAME}
SecurityStatusRequest: SecurityStatusReqID! SubscriptionRequestType {_NAME}
TradingSessionStatusRequest: TradSesReqID! SubscriptionRequestType
MarketDataRequest: MDReqID! SubscriptionRequestType! MarketDepth MDUpdateType
    NoMDEntryTypes[MDEntryType] NoRelatedSym[{_NAME}]
BusinessMessageReject: RefSeqNum RefMsgType! BusinessRejectRefID BusinessRejectReason! Text
IOI: IOIID! IOITransType! IOIRefID {_NAME} Side! IOIQty! Price IOIQltyInd TransactTime
TradeCaptureReport: {_APPLICATION} TradeReportID! TradeReportRefID TradeID TradeReportTransType
    TradeReportType MatchType TrdType TrdMatchID {_CONTRACT} LastQty LastPx TradeDate TransactTime
    NoSides[Side {_PARTIES} Account]
QuoteResponse: {_APPLICATION} QuoteRespID! QuoteID! QuoteReqID QuoteRespType! QuoteType MatchType
    OrdStatus {_NAME} Side OrderQty Price {_PRICES} CumQty TransactTime {_PARTIES} {_STIPULATIONS}
ExecutionReport: {_APPLICATION} OrderID! ClOrdID OrigClOrdID ExecID! ExecRefID ExecType! OrdStatus!
    OrdRejReason {_NAME} Side! OrderQty OrdType Price StopPx TimeInForce ExecInst MinQty MaxFloor
    LastQty LastPx LeavesQty! CumQty! AvgPx TransactTime {_OWN_IDS} OrdStatusReqID
    ExecRestatementReason TrdMatchID TrdType TrdSubType MultiLegReportingType AggressorIndicator
    StrategyTrdMatchID Text {_CLIENT_DATA}
"""
_OUTBOUND = f"""
OrderCancelReject: OrderID! ClOrdID! OrigClOrdID {_OWN_IDS} OrdStatus! CxlRejResponseTo!
    CxlRejReason TransactTime Text
OrderMassCancelReport: ClOrdID SecondaryClOrdID OrderID! MassActionReportID! MassCancelRequestType!
    MassCancelResponse! MassCancelRejectReason TotalAffectedOrders Symbol Side SecurityGroup
    ProductComplex TransactTime Text
QuoteStatusReport: {_APPLICATION} QuoteID QuoteMsgID {_NAME} {_PRICES} QuoteStatus! OrdStatus
    TransactTime Text {_PARTIES}
RegistrationInstructionsResponse: {_APPLICATION} RegistID! RegistTransType! RegistRefID!
    RegistStatus! RegistRejReasonText
News: {_APPLICATION} Headline! NoLinesOfText![Text!]
ExecutionAcknowledgement: OrderID! ExecID! ExecAckStatus! DKReason Symbol Side! OrderQty Text
NetworkCounterpartySystemStatusResponse: NetworkStatusResponseType! NetworkResponseID!
    NoCompIDs![RefCompID StatusValue]
TradingSessionStatus: TradSesReqID TradingSessionID! TradingSessionSubID TradSesStatus!
    UnsolicitedIndicator TransactTime
SecurityStatus: SecurityStatusReqID {_NAME} SecurityTradingStatus HaltReason HighPx LowPx
    UnsolicitedIndicator TransactTime
SecurityList: SecurityReqID SecurityRequestResult TotNoRelatedSym LastFragment
    NoRelatedSym[{_DEFINITION}]
SecurityListUpdateReport: SecurityReqID SecurityUpdateAction NoRelatedSym[{_DEFINITION}]
SecurityDefinition: SecurityReqID SecurityResponseID SecurityResponseType {_DEFINITION} Text
MarketDataSnapshotFullRefresh: MDReqID Symbol! LastUpdateTime RptSeq NoMDEntries![MDEntryType
    {_ENTRY}]
MarketDataIncrementalRefresh: MDReqID NoMDEntries![MDUpdateAction MDEntryType Symbol {_ENTRY}
    RptSeq]
MarketDataRequestReject: MDReqID! MDReqRejReason Text
"""
_ADMIN = admin_layouts(f"{FIXT_LOGON} {_LOGON}", FIXT_REJECT)
_TWO_LETTERS = (first + second for first in "ABC" for second in string.ascii_uppercase)

MEFF = replace(
    FIXT11,
    layouts=_ADMIN | parse_layouts(_INBOUND) | parse_layouts(_OUTBOUND, inbound=False),
    fields=MEFF_FIELDS,
    standard_types=frozenset([*string.digits, *string.ascii_letters, *_TWO_LETTERS]),
    standard_tags=frozenset(range(1, 5000)),
    application_version="9",
    ignores_standard_tags=True,
)
