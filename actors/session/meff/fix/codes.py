"""How the market's words are spelled in MEFF's FIX. docs/fidelity.md says which are assumed."""

from enum import IntEnum

from simvenue.actors.session.fix.codes import REQUEST_ID_TAGS
from simvenue.codecs.contracts import Capacity, ContractKind, SelfMatch
from simvenue.codecs.derivatives.negotiations import (
    BlockAnswer,
    BlockStage,
    Hedge,
    RfqAnswer,
    RfqKind,
    RfqNews,
)
from simvenue.codecs.derivatives.public import Change
from simvenue.codecs.derivatives.rules import RuleKind
from simvenue.codecs.fix.tags import Tag
from simvenue.codecs.market import Validity


class Role(IntEnum):
    """PartyRole."""

    CLIENT = 3
    TRADER = 11
    EXECUTOR = 12
    MEMBER = 13
    COUNTERPARTY = 17
    PROVIDER = 35
    REQUESTER = 60
    DECISION_MAKER = 122


# The tag in which each type has its own id, if that is not ClOrdID
_TYPES_BY_ID_TAG = {
    Tag.RegistID: "o",
    Tag.SecurityReqID: "v x z",
    Tag.TradeReportID: "AE",
    Tag.QuoteRespID: "AJ",
    Tag.MassStatusReqID: "AF",
    Tag.QuoteStatusReqID: "a",
    Tag.CrossID: "s t u",
    Tag.TradeRequestID: "AD",
    Tag.RFQReqID: "AH",
    Tag.PosReqID: "AN",
    Tag.NetworkRequestID: "BC",
    Tag.UserRequestID: "BE",
    Tag.ApplReqID: "BW",
}
ID_TAGS = REQUEST_ID_TAGS | {
    kind: tag for tag, kinds in _TYPES_BY_ID_TAG.items() for kind in kinds.split()
}
VALIDITIES = {"0": Validity.DAY, "2": Validity.AUCTION, "3": Validity.IOC, "4": Validity.FOK}
CAPACITIES = {"4": Capacity.OWN_ACCOUNT, "3": Capacity.MATCHED_PRINCIPAL, "1": Capacity.OTHER}
SELF_MATCHES = {"1": SelfMatch.INCOMING, "2": SelfMatch.RESTING, "3": SelfMatch.BOTH}
FAMILIES = {  # ProductComplex
    "F": ContractKind.FUTURE,
    "O": ContractKind.OPTION,
    "E": ContractKind.STRATEGY,
    "R": ContractKind.SPREAD,
    "X": ContractKind.XROLLING,
}
FLEXIBLE_TYPES = {"FUT": ContractKind.FUTURE, "OPT": ContractKind.OPTION}
REGISTRATION_CHANGES = {"0": Change.NEW, "1": Change.REPLACE, "2": Change.CANCEL}
INDICATION_CHANGES = {"N": Change.NEW, "R": Change.REPLACE, "C": Change.CANCEL}
RULE_KINDS = {
    "DELTA": RuleKind.DELTA,
    "KILL": RuleKind.KILL,
    "PRICE": RuleKind.PRICE,
    "VOL": RuleKind.VOLUME,
    "IFTL": RuleKind.POSITION,
}
# The stipulation that gives each of a rule's limits
LIMITS = {
    RuleKind.DELTA: {"window_s": "DELTATIME", "max_quantity": "DELTAVOL", "max_net": "DELTANET"},
    RuleKind.KILL: {},
    RuleKind.PRICE: {"max_price": "MAXPRICE"},
    RuleKind.VOLUME: {"max_quantity": "MAXVOL"},
    RuleKind.POSITION: {"max_quantity": "MAXPOS"},
    RuleKind.XROLLING: {"max_quantity": "MAXPOSBUY", "max_sold": "MAXPOSSELL"},
}
RETAIL = "RTLCLI"
DEA, LIQUIDITY_PROVISION, CANCEL_ON_DISCONNECT = "5", "2", "o"
BLOCK_ANSWERS = {"2": BlockAnswer.ACCEPT, "3": BlockAnswer.DECLINE, "6": BlockAnswer.CANCEL}
BLOCK_STAGES = {  # MatchType
    BlockStage.AWAITING_PARTY: "1",
    BlockStage.AWAITING_SUPERVISION: "2",
    BlockStage.REGISTERED: "3",
    BlockStage.DECLINED: "4",
    BlockStage.REJECTED: "5",
    BlockStage.CANCELLED: "6",
}
RFQ_KINDS = {"1": RfqKind.PLAIN, "2": RfqKind.XROLLING_SEVERAL, "4": RfqKind.XROLLING_ONE}
RFQ_ANSWERS = {
    "1": RfqAnswer.ACCEPT,
    "2": RfqAnswer.OFFER,
    "5": RfqAnswer.CANCEL,
    "6": RfqAnswer.PASS,
}
RFQ_NEWS = {  # MatchType: of a plain request, and of an xRolling one
    RfqNews.REQUESTED: "MN",
    RfqNews.MODIFIED: "MN",
    RfqNews.OFFERED: "5T",
    RfqNews.PASSED: "6P",
    RfqNews.TRADED: "AA",
    RfqNews.CANCELLED: "QQ",
    RfqNews.SELECTED: "UU",
    RfqNews.HEDGE_PENDING: "UU",
    RfqNews.HEDGE_NEW: "UU",
}
HEDGES = {"A": Hedge.PENDING, "0": Hedge.NEW, "F": Hedge.TRADED, "4": Hedge.CANCELLED}
HEDGES |= dict.fromkeys("8C", Hedge.CANCELLED)  # the stock exchange refused it, or it expired
