"""Trades outside the book: block trades, requests for quote, and xRolling."""

from datetime import date
from enum import StrEnum, auto

from simvenue.codecs.contracts import ContractKind
from simvenue.codecs.market import Side
from simvenue.codecs.prices import Price
from simvenue.codecs.request import Request
from simvenue.codecs.value import Event, Value


class Party(Value, frozen=True):
    member: str
    session: str = ""  # once one of its traders has acted
    account: str = ""  # which the other party is not told


class Flexible(Value, frozen=True):
    """A contract like a listed one, with an expiry and a strike of the parties' choosing."""

    kind: ContractKind
    expiry: date
    strike_price: Price | None = None
    put: bool = False
    cash_settled: bool | None = None


class BlockStage(StrEnum):
    AWAITING_PARTY = "awaiting-party"
    AWAITING_SUPERVISION = "awaiting-supervision"
    REGISTERED = auto()
    DECLINED = auto()  # by a party
    REJECTED = auto()  # by supervision
    CANCELLED = auto()


class Block(Value, frozen=True):
    id: int
    reporter: str  # a session
    symbol: str
    quantity: int
    price: Price
    buyer: Party
    seller: Party
    stage: BlockStage = BlockStage.AWAITING_PARTY
    trade: int = 0
    request_id: str = ""  # the reporter's


class ReportBlock(Request, frozen=True):
    symbol: str  # for a flexible contract, its underlying
    flexible: Flexible | None
    quantity: int
    price: Price
    buyer: str
    seller: str
    accounts: tuple[str, str] = ("", "")  # the buyer's and the seller's


class BlockAnswer(StrEnum):
    ACCEPT = auto()
    DECLINE = auto()
    CANCEL = auto()


class AnswerBlock(Request, frozen=True):
    block: int
    answer: BlockAnswer
    accounts: tuple[str, str] = ("", "")


class BlockChanged(Event, frozen=True):
    block: Block
    session: str  # whose request this answers
    request_id: str


class RfqKind(StrEnum):
    PLAIN = auto()
    XROLLING_SEVERAL = "xrolling-several"
    XROLLING_ONE = "xrolling-one"


class Offer(Value, frozen=True):
    """An addressee's answer. An xRolling provider only accepts, and gives no price."""

    party: Party
    bid_price: Price | None = None
    ask_price: Price | None = None


class Rfq(Value, frozen=True):
    id: int
    kind: RfqKind
    requester: Party
    request_id: str
    symbol: str
    side: Side | None
    quantity: int
    price: Price | None
    addressees: tuple[str, ...]  # the members still in the conversation
    offers: tuple[Offer, ...] = ()
    provider: Party | None = None  # xRolling: the one that was chosen
    filled: int = 0
    open: bool = True
    fill_ids: tuple[str, ...] = ()  # xRolling: of the provider's latest reports


class RequestQuote(Request, frozen=True):
    kind: RfqKind
    symbol: str
    flexible: Flexible | None
    side: Side | None
    quantity: int
    price: Price | None
    addressees: tuple[str, ...]  # none for all that can be asked


class RfqAnswer(StrEnum):
    OFFER = auto()  # by an addressee; by the requester it modifies the request
    PASS = auto()
    ACCEPT = auto()  # the requester takes an offer
    CANCEL = auto()


class AnswerRfq(Request, frozen=True):
    rfq: int
    answer: RfqAnswer
    bid_price: Price | None = None
    ask_price: Price | None = None
    side: Side | None = None
    quantity: int = 0
    price: Price | None = None
    counterparty: str = ""


class Hedge(StrEnum):
    """The state of an xRolling provider's order at the stock exchange."""

    PENDING = auto()
    NEW = auto()
    TRADED = auto()
    CANCELLED = auto()


class ReportHedge(Request, frozen=True):
    rfq: int
    hedge: Hedge
    symbol: str = ""
    side: Side | None = None
    quantity: int = 0
    price: Price | None = None


class HedgeCancelled(Event, frozen=True):
    command: ReportHedge
    rfq: Rfq


class RfqNews(StrEnum):
    REQUESTED = auto()
    MODIFIED = auto()
    OFFERED = auto()
    PASSED = auto()
    TRADED = auto()
    CANCELLED = auto()
    SELECTED = auto()
    HEDGE_PENDING = "hedge-pending"
    HEDGE_NEW = "hedge-new"


class RfqChanged(Event, frozen=True):
    """It goes only to those who may know of `offer`."""

    rfq: Rfq
    news: RfqNews
    offer: Offer | None = None
