"""Every FIX field that the venue reads or writes: tag, name, type and listed values."""

from collections.abc import Mapping

from simvenue.codecs.value import Value


class Field(Value, frozen=True):
    tag: int
    name: str
    type: str
    values: tuple[str, ...] = ()


def table(text: str) -> dict[int, Field]:
    rows = (line.split() for line in text.strip().splitlines())
    return {
        int(tag): Field(int(tag), name, kind, tuple(values)) for tag, name, kind, *values in rows
    }


# The CCG adds to three lists of FIX 4.2: OrdType K, TimeInForce 7 and the digits of Rule80A come
# in, and never go out in a standard message.
_STANDARD = """
1 Account STRING
6 AvgPx PRICE
7 BeginSeqNo INT
8 BeginString STRING
9 BodyLength INT
10 CheckSum STRING
11 ClOrdID STRING
12 Commission AMT
13 CommType CHAR 1 2 3
14 CumQty QTY
15 Currency CURRENCY
16 EndSeqNo INT
17 ExecID STRING
18 ExecInst MULTIPLEVALUESTRING 0 1 2 3 4 5 6 7 8 9 A B C D E F G I L M N O P R S T U V W
19 ExecRefID STRING
20 ExecTransType CHAR 0 1 2 3
21 HandlInst CHAR 1 2 3
22 IDSource STRING 1 2 3 4 5 6 7 8 9
23 IOIid STRING
31 LastPx PRICE
32 LastShares QTY
33 LinesOfText INT
34 MsgSeqNum INT
35 MsgType STRING
36 NewSeqNo INT
37 OrderID STRING
38 OrderQty QTY
39 OrdStatus CHAR 0 1 2 3 4 5 6 7 8 9 A B C D E
40 OrdType CHAR 1 2 3 4 5 6 7 8 9 A B C D E F G H I K P
41 OrigClOrdID STRING
43 PossDupFlag BOOLEAN
44 Price PRICE
45 RefSeqNum INT
47 Rule80A CHAR A B C D E F H I J K L M N O P R S T U W X Y Z 1 2 3 6 7 8
48 SecurityID STRING
49 SenderCompID STRING
50 SenderSubID STRING
52 SendingTime UTCTIMESTAMP
54 Side CHAR 1 2 3 4 5 6 7 8 9
55 Symbol STRING
56 TargetCompID STRING
57 TargetSubID STRING
58 Text STRING
59 TimeInForce CHAR 0 1 2 3 4 5 6 7
60 TransactTime UTCTIMESTAMP
63 SettlmntTyp CHAR 0 1 2 3 4 5 6 7 8 9
64 FutSettDate LOCALMKTDATE
65 SymbolSfx STRING
66 ListID STRING
76 ExecBroker STRING
77 OpenClose CHAR C O
78 NoAllocs INT
79 AllocAccount STRING
80 AllocShares QTY
81 ProcessCode CHAR 0 1 2 3 4 5 6
89 Signature DATA
90 SecureDataLen LENGTH
91 SecureData DATA
93 SignatureLength LENGTH
95 RawDataLength LENGTH
96 RawData DATA
97 PossResend BOOLEAN
98 EncryptMethod INT 0 1 2 3 4 5 6
99 StopPx PRICE
100 ExDestination EXCHANGE
102 CxlRejReason INT 0 1 2 3
103 OrdRejReason INT 0 1 2 3 4 5 6 7 8
106 Issuer STRING
107 SecurityDesc STRING
108 HeartBtInt INT
109 ClientID STRING
110 MinQty QTY
111 MaxFloor QTY
112 TestReqID STRING
114 LocateReqd BOOLEAN
115 OnBehalfOfCompID STRING
116 OnBehalfOfSubID STRING
117 QuoteID STRING
120 SettlCurrency CURRENCY
121 ForexReq BOOLEAN
122 OrigSendingTime UTCTIMESTAMP
123 GapFillFlag BOOLEAN
126 ExpireTime UTCTIMESTAMP
128 DeliverToCompID STRING
129 DeliverToSubID STRING
140 PrevClosePx PRICE
141 ResetSeqNumFlag BOOLEAN
142 SenderLocationID STRING
143 TargetLocationID STRING
144 OnBehalfOfLocationID STRING
145 DeliverToLocationID STRING
148 Headline STRING
150 ExecType CHAR 0 1 2 3 4 5 6 7 8 9 A B C D E
151 LeavesQty QTY
152 CashOrderQty QTY
167 SecurityType STRING
168 EffectiveTime UTCTIMESTAMP
192 OrderQty2 QTY
193 FutSettDate2 LOCALMKTDATE
200 MaturityMonthYear MONTHYEAR
201 PutOrCall INT 0 1
202 StrikePrice PRICE
203 CoveredOrUncovered INT 0 1
204 CustomerOrFirm INT 0 1
205 MaturityDay DAYOFMONTH
206 OptAttribute CHAR
207 SecurityExchange EXCHANGE
210 MaxShow QTY
211 PegDifference PRICEOFFSET
212 XmlDataLen LENGTH
213 XmlData DATA
223 CouponRate FLOAT
231 ContractMultiplier FLOAT
325 UnsolicitedIndicator BOOLEAN
336 TradingSessionID STRING
340 TradSesStatus INT 1 2 3 4 5
347 MessageEncoding STRING EUC-JP ISO-2022-JP SHIFT_JIS Shift_JIS UTF-8
348 EncodedIssuerLen LENGTH
349 EncodedIssuer DATA
350 EncodedSecurityDescLen LENGTH
351 EncodedSecurityDesc DATA
354 EncodedTextLen LENGTH
355 EncodedText DATA
369 LastMsgSeqNumProcessed INT
370 OnBehalfOfSendingTime UTCTIMESTAMP
371 RefTagID INT
372 RefMsgType STRING
373 SessionRejectReason INT
375 ContraBroker STRING
376 ComplianceID STRING
377 SolicitedFlag BOOLEAN
378 ExecRestatementReason INT 0 1 2 3 4 5
379 BusinessRejectRefID STRING
380 BusinessRejectReason INT 0 1 2 3 4 5
382 NoContraBrokers INT
383 MaxMessageSize INT
384 NoMsgTypes INT
385 MsgDirection CHAR R S
386 NoTradingSessions INT
388 DiscretionInst CHAR 0 1 2 3 4 5
389 DiscretionOffset PRICEOFFSET
427 GTBookingInst INT 0 1 2
432 ExpireDate LOCALMKTDATE
434 CxlRejResponseTo CHAR 1 2
437 ContraTradeQty QTY
439 ClearingFirm STRING
440 ClearingAccount STRING
464 TestMessageIndicator BOOLEAN
530 MassCancelRequestType CHAR 1 2 3 4 5 6 7
531 MassCancelResponse CHAR 0 1 2 3 4 5 6 7
532 MassCancelRejectReason INT 0 1 99
533 TotalAffectedOrders INT
553 Username STRING
554 Password STRING
627 NoHops INT
628 HopCompID STRING
629 HopSendingTime UTCTIMESTAMP
630 HopRefID INT
789 NextExpectedMsgSeqNum INT
925 NewPassword STRING
1128 ApplVerID STRING
1129 CstmApplVerID STRING
1130 RefApplVerID STRING
1131 RefCstmApplVerID STRING
1137 DefaultApplVerID STRING
"""

# docs/fidelity.md says how sure each of these is.
_EURONEXT = """
9730 LiquidityIndicator CHAR A R P
9731 UTPExID INT
9930 ConfirmFlag CHAR 0 1
9933 NoClearingEntries INT
9938 ClearingHandlingType CHAR 0 1 2
9941 TechnicalOrdType CHAR I P U A C
9945 ClassID STRING
9947 ClassStatus STRING COCA COCO CLCA HALT CLSD
9948 OrderEntryAllowed CHAR 0 1
9949 MIC STRING
9952 FreeText STRING
9955 ErrorCode INT
9960 CancelByLocationID STRING
9977 MktPhaseChgTime UTCTIMESTAMP
"""

FIELDS = table(_STANDARD) | table(_EURONEXT)

# A data field may hold any byte, so the field before it gives its length. These are all the
# pairs of FIX 4.2 to 5.0 SP2: a message must be cut into fields before it can be refused.
DATA_TAG_AFTER = {
    93: 89,
    **{tag: tag + 1 for tag in (90, 95, 212, *range(348, 366, 2), 445, 618, 621, 1184)},
    **{tag: tag + 1 for tag in (1277, 1280, 1282, 1397, 1401, 1403, 1468)},
}

SECRET_TAGS = frozenset({91, 96, 554, 925, 1402, 1404})


def label(tag: int, fields: Mapping[int, Field] = FIELDS) -> str:
    """A tag as error texts name it: `Price (44)`."""
    return f"{fields[tag].name} ({tag})" if tag in fields else f"tag {tag}"
