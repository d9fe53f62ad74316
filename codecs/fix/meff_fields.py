"""The fields of MEFF's FIX 5.0 SP2 that are not the CCG's, or that have other values there."""

from simvenue.codecs.fix.fields import FIELDS, table

# A field that a member sends has no list of values, so that the answer to one that is not
# supported is a business reject. docs/fidelity.md says which values and tags are assumed.
_CHANGES = """
18 ExecInst MULTIPLEVALUESTRING
22 SecurityIDSource STRING
23 IOIID STRING
26 IOIRefID STRING
27 IOIQty QTY
28 IOITransType CHAR N C R
25 IOIQltyInd CHAR L M H
29 LastCapacity CHAR
32 LastQty QTY
33 NoLinesOfText INT
40 OrdType CHAR
54 Side CHAR 1 2 3 4 5 6 7 8 9 A B C D E F G
59 TimeInForce CHAR
75 TradeDate LOCALMKTDATE
83 RptSeq INT
102 CxlRejReason INT 0 1 6 99
103 OrdRejReason INT 1 2 3 5 6 99
111 MaxFloor QTY
127 DKReason CHAR
131 QuoteReqID STRING
132 BidPx PRICE
133 OfferPx PRICE
134 BidSize QTY
135 OfferSize QTY
146 NoRelatedSym INT
150 ExecType CHAR 0 4 5 8 A C D F H I L
232 NoStipulations INT
233 StipulationType STRING
234 StipulationValue STRING
262 MDReqID STRING
263 SubscriptionRequestType CHAR 0 1 2
264 MarketDepth INT
265 MDUpdateType INT
267 NoMDEntryTypes INT
268 NoMDEntries INT
269 MDEntryType CHAR
270 MDEntryPx PRICE
271 MDEntrySize QTY
279 MDUpdateAction CHAR 0 1 2
281 MDReqRejReason CHAR
293 DefBidSize QTY
294 DefOfferSize QTY
295 NoQuoteEntries INT
296 NoQuoteSets INT
297 QuoteStatus INT 0 4 5 9
298 QuoteCancelType INT
299 QuoteEntryID STRING
302 QuoteSetID STRING
304 TotNoQuoteEntries INT
309 UnderlyingSecurityID STRING
311 UnderlyingSymbol STRING
320 SecurityReqID STRING
321 SecurityRequestType INT
322 SecurityResponseID STRING
323 SecurityResponseType INT 5 6
324 SecurityStatusReqID STRING
326 SecurityTradingStatus INT 17 18 21
327 HaltReason INT 0 101
332 HighPx PRICE
333 LowPx PRICE
335 TradSesReqID STRING
346 NumberOfOrders INT
378 ExecRestatementReason INT
380 BusinessRejectReason INT
393 TotNoRelatedSym INT
442 MultiLegReportingType CHAR 1 2 3
447 PartyIDSource CHAR
448 PartyID STRING
452 PartyRole INT
453 NoPartyIDs INT
460 Product INT
461 CFICode STRING
487 TradeReportTransType INT
496 RegistRejReasonText STRING
506 RegistStatus CHAR A R
508 RegistRefID STRING
513 RegistID STRING
514 RegistTransType CHAR 0 1 2
523 PartySubID STRING
526 SecondaryClOrdID STRING
530 MassCancelRequestType CHAR 1 2 3 4 5 6 7 8 9 A B C
537 QuoteType INT
541 MaturityDate LOCALMKTDATE
552 NoSides INT
555 NoLegs INT
559 SecurityListRequestType INT
560 SecurityRequestResult INT
566 LegPrice PRICE
571 TradeReportID STRING
572 TradeReportRefID STRING
574 MatchType STRING
583 ClOrdLinkID STRING
600 LegSymbol STRING
623 LegRatioQty FLOAT
624 LegSide CHAR
625 TradingSessionSubID STRING
693 QuoteRespID STRING
694 QuoteRespType INT
711 NoUnderlyings INT
762 SecuritySubType STRING
779 LastUpdateTime UTCTIMESTAMP
790 OrdStatusReqID STRING
802 NoPartySubIDs INT
803 PartySubIDType INT
828 TrdType INT
829 TrdSubType INT
856 TradeReportType INT
880 TrdMatchID STRING
893 LastFragment BOOLEAN
928 StatusValue INT 1 2
930 RefCompID STRING
932 NetworkResponseID STRING
936 NoCompIDs INT
937 NetworkStatusResponseType INT 1 2
969 MinPriceIncrement FLOAT
980 SecurityUpdateAction CHAR A D M
1003 TradeID STRING
1036 ExecAckStatus CHAR 1 2
1057 AggressorIndicator BOOLEAN
1138 DisplayQty QTY
1151 SecurityGroup STRING
1166 QuoteMsgID STRING
1171 PrivateQuote BOOLEAN
1172 RespondentType INT
1180 ApplID STRING
1181 ApplSeqNum INT
1193 SettlMethod CHAR C P
1194 ExerciseStyle INT
1227 ProductComplex STRING
1244 FlexibleIndicator BOOLEAN
1369 MassActionReportID STRING
1408 DefaultCstmApplVerID STRING
1409 SessionStatus INT
1724 OrderOrigination INT
2362 SelfMatchPreventionID STRING
2376 PartyRoleQualifier INT
2593 NoOrderAttributes INT
2594 OrderAttributeType INT
2595 OrderAttributeValue STRING
2667 AlgorithmicTradeIndicator INT
2964 SelfMatchPreventionInstruction INT
21504 MaxMsgPerSecond INT
29001 ImpliedSubscriptions BOOLEAN
29002 StrategyTrdMatchID STRING
"""

MEFF_FIELDS = FIELDS | table(_CHANGES)
