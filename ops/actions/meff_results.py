"""The results of MEFF's actions."""

from datetime import date
from decimal import Decimal

from msgspec import Struct

from simvenue.codecs.contracts import ContractKind, Hours
from simvenue.codecs.derivatives.negotiations import BlockStage, RfqKind
from simvenue.codecs.derivatives.rules import RuleKind
from simvenue.codecs.market import Side
from simvenue.ops.actions.results import ClientData


class Leg(Struct, frozen=True):
    symbol: str
    buys: bool
    ratio: int
    cover_price: Decimal | None


class Contract(Struct, frozen=True):
    kind: ContractKind
    product: str
    underlying: str
    hours: Hours
    multiplier: float
    cash_settled: bool
    expiry: date | None
    strike_price: Decimal | None
    put: bool
    flexible: bool
    legs: list[Leg]


class Instrument(Struct, frozen=True):
    symbol: str
    group: str
    tick: Decimal
    lot: int | Decimal
    reference_price: Decimal
    collar_bp: int
    provider: str
    lit_symbol: str
    dutch_fund: bool
    code: int
    contract: Contract | None
    currency: str = "EUR"
    security_id: str = ""


class Reach(Struct, frozen=True):
    member: str
    trader: str
    account: str
    group: str
    kind: ContractKind | None
    symbol: str


class Rule(Struct, frozen=True):
    kind: RuleKind
    owner: str
    id: str
    reach: Reach
    max_price: Decimal
    max_quantity: int
    max_net: int
    max_sold: int
    window_s: int
    client_data: ClientData | None
    tripped: bool
    set_by: str


class Party(Struct, frozen=True):
    member: str
    session: str
    account: str


class Block(Struct, frozen=True):
    id: int
    reporter: str
    symbol: str
    quantity: int
    price: Decimal
    buyer: Party
    seller: Party
    stage: BlockStage
    trade: int
    request_id: str


class Offer(Struct, frozen=True):
    party: Party
    bid_price: Decimal | None
    ask_price: Decimal | None


class Rfq(Struct, frozen=True):
    id: int
    kind: RfqKind
    requester: Party
    request_id: str
    symbol: str
    side: Side | None
    quantity: int
    price: Decimal | None
    addressees: list[str]
    offers: list[Offer]
    provider: Party | None
    filled: int
    open: bool
    fill_ids: list[str]
