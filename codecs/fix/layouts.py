"""The messages, as tables. The decoder, the exported dictionary and the reference read these.

In a table `!` marks a required tag, and `NoAllocs[AllocAccount AllocShares]` is a repeating group
with its members, which may be groups too. A message's row runs up to the next row's name.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace

from simvenue.codecs.fix.fields import DATA_TAG_AFTER, FIELDS, Field
from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.codecs.value import Value


class Slot(Value, frozen=True):
    tag: int
    required: bool
    members: tuple["Slot", ...] = ()
    any_first: bool = False  # its entries begin with whichever member the first begins with

    def first_tag(self, found: int) -> int:
        """Of each entry of this group, given the tag that follows its count."""
        return found if self.any_first else self.members[0].tag


Slots = dict[int, Slot]


class Layout(Value, frozen=True):
    type: str
    name: str
    slots: Slots
    inbound: bool = True  # members may send it
    admin: bool = False


@dataclass(frozen=True, eq=False)
class Version:
    """One BeginString, with the messages that travel under it."""

    begin_string: str
    header: Slots
    trailer: Slots
    layouts: dict[str, Layout]
    standard_types: frozenset[str]
    standard_tags: frozenset[int]
    last_reject_reason: int  # the highest SessionRejectReason that the version defines
    application_version: str = ""  # DefaultApplVerID, under FIXT
    fields: Mapping[int, Field] = field(default_factory=lambda: FIELDS)
    ignores_standard_tags: bool = False  # those that a layout does not have
    first_custom_tag: int | None = None  # from it on, any tag is taken, and passed over if unknown
    open_types: frozenset[str] = frozenset()  # in which every unknown tag counts as a custom one
    data_tags: Mapping[int, int] = field(default_factory=lambda: DATA_TAG_AFTER)  # by length's tag
    # By MsgType and required tag: those that may take its place.
    stand_ins: Mapping[tuple[str, int], tuple[int, ...]] = field(default_factory=dict)


def tags_of(slots: Iterable[Slot]) -> Iterator[int]:
    for slot in slots:
        yield slot.tag
        yield from tags_of(slot.members)


def parse_slots(text: str) -> Slots:
    levels: list[list[Slot]] = [[]]
    for name, required, bracket in re.findall(r"(\w+)(!?)|([][])", text):
        if bracket == "[":
            levels.append([])
        elif bracket:
            members, group = tuple(levels.pop()), levels[-1].pop()
            levels[-1].append(Slot(group.tag, group.required, members))
        else:
            levels[-1].append(Slot(getattr(Tag, name), bool(required)))
    return {slot.tag: slot for slot in levels[0]}


def parse_layouts(text: str, *, inbound: bool = True, admin: bool = False) -> dict[str, Layout]:
    layouts = (
        Layout(getattr(MsgType, name), name, parse_slots(tags), inbound, admin)
        for name, tags in re.findall(r"(\w+):([^:]*)\n", text)
    )
    return {layout.type: layout for layout in layouts}


def admin_layouts(logon: str = "", reject: str = "") -> dict[str, Layout]:
    """With more fields for those two messages."""
    return parse_layouts(_ADMIN.format(logon=logon, reject=reject), admin=True)


_TEXT = "Text EncodedTextLen EncodedText"
_ADMIN = f"""
Heartbeat: TestReqID
TestRequest: TestReqID!
ResendRequest: BeginSeqNo! EndSeqNo!
Reject: RefSeqNum! RefTagID RefMsgType SessionRejectReason {_TEXT} {{reject}}
SequenceReset: GapFillFlag NewSeqNo!
Logout: {_TEXT}
Logon: EncryptMethod! HeartBtInt! RawDataLength RawData ResetSeqNumFlag MaxMessageSize
    NoMsgTypes[RefMsgType MsgDirection] Username Password {{logon}}
"""
FIXT_LOGON = "DefaultApplVerID! TestMessageIndicator NextExpectedMsgSeqNum"
FIXT_REJECT = "RefApplVerID RefCstmApplVerID"
_HEADER = """
    BeginString! BodyLength! MsgType! SenderCompID! TargetCompID! MsgSeqNum! SendingTime!
    SenderSubID TargetSubID SenderLocationID TargetLocationID OnBehalfOfCompID OnBehalfOfSubID
    OnBehalfOfLocationID DeliverToCompID DeliverToSubID DeliverToLocationID PossDupFlag PossResend
    OrigSendingTime SecureDataLen SecureData XmlDataLen XmlData MessageEncoding
    LastMsgSeqNumProcessed OnBehalfOfSendingTime
"""
_FIXT_HEADER = "ApplVerID CstmApplVerID NoHops[HopCompID HopSendingTime HopRefID]"

_INSTRUMENT = """
    Symbol! SymbolSfx SecurityID IDSource SecurityType MaturityMonthYear MaturityDay PutOrCall
    StrikePrice OptAttribute ContractMultiplier CouponRate SecurityExchange Issuer EncodedIssuerLen
    EncodedIssuer SecurityDesc EncodedSecurityDescLen EncodedSecurityDesc
"""
_ORDER = f"""
    ClOrdID! Account ClientID ExecBroker NoAllocs[AllocAccount AllocShares] SettlmntTyp FutSettDate
    HandlInst! ExecInst MinQty MaxFloor ExDestination NoTradingSessions[TradingSessionID]
    {_INSTRUMENT} Side! TransactTime! OrderQty CashOrderQty OrdType! Price StopPx PegDifference
    DiscretionInst DiscretionOffset Currency ComplianceID SolicitedFlag TimeInForce EffectiveTime
    ExpireDate ExpireTime GTBookingInst Commission CommType Rule80A ForexReq SettlCurrency {_TEXT}
    FutSettDate2 OrderQty2 OpenClose CoveredOrUncovered CustomerOrFirm MaxShow LocateReqd
    ClearingFirm ClearingAccount ConfirmFlag TechnicalOrdType MIC FreeText ClearingHandlingType
"""
_SELECTION = "Symbol Side Account Rule80A TechnicalOrdType ClassID CancelByLocationID TransactTime"
_INBOUND = f"""
NewOrderSingle: {_ORDER} ProcessCode PrevClosePx IOIid QuoteID NoClearingEntries[Rule80A Account
    ClientID FreeText ClearingFirm OpenClose ClearingHandlingType]
OrderCancelRequest: ClOrdID! OrigClOrdID! OrderID ListID Account ClientID ExecBroker {_INSTRUMENT}
    Side! TransactTime! OrderQty CashOrderQty ComplianceID SolicitedFlag {_TEXT} MIC
OrderCancelReplaceRequest: OrigClOrdID! OrderID ListID {_ORDER}
OrderStatusRequest: ClOrdID! OrderID Account ClientID ExecBroker {_INSTRUMENT} Side!
OrderMassCancelRequest: ClOrdID MassCancelRequestType {_SELECTION} {_TEXT}
BusinessMessageReject: RefSeqNum RefMsgType! BusinessRejectRefID BusinessRejectReason! {_TEXT}
"""
_OUTBOUND = f"""
ExecutionReport: OrderID! ClOrdID OrigClOrdID ExecID! ExecTransType! ExecRefID ExecType! OrdStatus!
    OrdRejReason Symbol! Side! OrderQty OrdType Price StopPx TimeInForce ExpireDate ExpireTime
    MinQty MaxFloor LastShares LastPx LeavesQty! CumQty! AvgPx! TransactTime ExecRestatementReason
    Account Currency ExecInst IDSource SecurityID SettlmntTyp ListID ExecBroker OpenClose ClientID
    SecurityType EffectiveTime SecurityExchange MaxShow ComplianceID SolicitedFlag ClearingFirm
    ClearingAccount Text NoContraBrokers[ContraBroker ContraTradeQty] LiquidityIndicator UTPExID
    ClearingHandlingType TechnicalOrdType MIC FreeText ErrorCode
OrderCancelReject: OrderID! ClOrdID! OrigClOrdID! OrdStatus! CxlRejResponseTo! CxlRejReason Account
    ListID ExecBroker ClientID TransactTime Text ErrorCode
OrderMassCancelReport: ClOrdID OrderID! MassCancelRequestType! MassCancelResponse!
    MassCancelRejectReason TotalAffectedOrders! {_SELECTION} Text ErrorCode
TradingSessionStatus: TradingSessionID! UnsolicitedIndicator TradSesStatus! Text ClassID ClassStatus
    OrderEntryAllowed MktPhaseChgTime
News: Headline! LinesOfText![Text!]
"""
_CCG = parse_layouts(_INBOUND) | parse_layouts(_OUTBOUND, inbound=False)

_FIX42_TYPES = frozenset("0123456789ABCDEFGHJKLMNPQRSTVWXYZabcdefghijklm")
_FIX42_TAGS = frozenset(range(1, 447)) - {101, 220, 221, 222, *range(224, 231), *range(232, 262)}

FIX42 = Version(
    begin_string="FIX.4.2",
    header=parse_slots(_HEADER),
    trailer=parse_slots("SignatureLength Signature CheckSum!"),
    layouts=admin_layouts() | _CCG,
    standard_types=_FIX42_TYPES,
    standard_tags=_FIX42_TAGS,
    last_reject_reason=11,
)

# The same application messages, on the session layer of FIX 5.
FIXT11 = replace(
    FIX42,
    begin_string="FIXT.1.1",
    header=parse_slots(f"{_HEADER} {_FIXT_HEADER}"),
    layouts=admin_layouts(FIXT_LOGON, FIXT_REJECT) | _CCG,
    last_reject_reason=99,
    application_version="4",
)

VERSIONS = {version.begin_string: version for version in (FIX42, FIXT11)}
