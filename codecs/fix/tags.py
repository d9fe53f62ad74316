"""The names of tags and of message types, as the standard spells them.

`Tag.ClOrdID` is the plain number 11, and `MsgType.Logon` the plain text "A". A field is declared
as `Name: Annotated[int, its type, its listed values] = its number`, and the dictionaries are made
from those lines.
"""

from simvenue.codecs.fix.ccg_tags import CcgTags
from simvenue.codecs.fix.market_data_tags import MarketDataTags, MarketDataTypes
from simvenue.codecs.fix.meff_tags import MeffTags
from simvenue.codecs.fix.order_tags import OrderTags, OrderTypes
from simvenue.codecs.fix.standard.names import SessionTags, SessionTypes


class _Names:
    def __init__(self) -> None:
        """Python 3.11 reads an instance's own attribute for nothing, but not a class's."""
        for name in dir(self):
            if not name.startswith("_"):
                setattr(self, name, getattr(self, name))


class _Tags(CcgTags, MeffTags, SessionTags, OrderTags, MarketDataTags, _Names):
    """The fields of every dictionary, and some that are in none."""

    AdvId = 2
    AllocID = 70
    SettlInstID = 162
    EmailThreadID = 164
    BidID = 390
    CrossID = 548
    TradeRequestID = 568
    MassStatusReqID = 584
    RFQReqID = 644
    QuoteStatusReqID = 649
    PosReqID = 710
    UserRequestID = 923
    NetworkRequestID = 933
    ApplReqID = 1346
    EncryptedPassword = 1402
    EncryptedNewPassword = 1404
    AggregatedBook = 266
    OpenCloseSettlFlag = 286
    Scope = 546
    MDImplicitDelete = 547

    # FIX 5 has renamed these, which only the CCG's dictionary uses.
    SettlType = CcgTags.SettlmntTyp
    SettlDate = CcgTags.FutSettDate
    SettlDate2 = CcgTags.FutSettDate2
    PegOffsetValue = CcgTags.PegDifference
    DiscretionOffsetValue = CcgTags.DiscretionOffset


class _MsgTypes(SessionTypes, OrderTypes, MarketDataTypes, _Names):
    Heartbeat = "0"
    TestRequest = "1"
    ResendRequest = "2"
    Reject = "3"
    SequenceReset = "4"
    Logout = "5"
    IOI = "6"
    ExecutionReport = "8"
    OrderCancelReject = "9"
    Logon = "A"
    News = "B"
    NewOrderSingle = "D"
    OrderCancelRequest = "F"
    OrderCancelReplaceRequest = "G"
    OrderStatusRequest = "H"
    QuoteRequest = "R"
    Quote = "S"
    MarketDataRequest = "V"
    MarketDataSnapshotFullRefresh = "W"
    MarketDataIncrementalRefresh = "X"
    MarketDataRequestReject = "Y"
    QuoteCancel = "Z"
    SecurityDefinitionRequest = "c"
    SecurityDefinition = "d"
    SecurityStatusRequest = "e"
    SecurityStatus = "f"
    TradingSessionStatusRequest = "g"
    TradingSessionStatus = "h"
    MassQuote = "i"
    BusinessMessageReject = "j"
    RegistrationInstructions = "o"
    RegistrationInstructionsResponse = "p"
    OrderMassCancelRequest = "q"
    OrderMassCancelReport = "r"
    SecurityListRequest = "x"
    SecurityList = "y"
    TradeCaptureReport = "AE"
    QuoteStatusReport = "AI"
    QuoteResponse = "AJ"
    NetworkCounterpartySystemStatusResponse = "BD"
    UserRequest = "BE"
    SecurityListUpdateReport = "BK"
    ExecutionAcknowledgement = "BN"


Tag, MsgType = _Tags(), _MsgTypes()
