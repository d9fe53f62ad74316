"""The actions' results, with decimal prices and real times. Each enum equals its text."""

from datetime import date, datetime
from decimal import Decimal
from typing import Literal

from msgspec import Struct, field

from simvenue.codecs.contracts import Capacity, SelfMatch
from simvenue.codecs.declarations import DeclarationKind, Standing
from simvenue.codecs.events.session import Path
from simvenue.codecs.events.supervisor import Direction, Kind, LinkState
from simvenue.codecs.market import OrderType, Phase, Side, Status, TradeKind, Validity
from simvenue.ops.actions.parameters import Quantity


class Actor(Struct, frozen=True):
    name: str
    kind: Kind
    state: Literal["running", "standby", "restoring", "down"]
    restarts: int
    epoch: int
    recovery_s: float
    last_failure: str


class Link(Struct, frozen=True):
    gateway: str
    unit: str
    state: LinkState
    direction: Direction


class Session(Struct, frozen=True, omit_defaults=True):
    name: str
    member: str
    protocol: str
    endpoint: str
    markets: list[str]
    routes_for: list[str]
    cancel_on_disconnect: list[str]
    logged_on: bool
    next_in: int | None = None  # like the rest, unknown while the session's actor is down
    next_out: int | None = None
    received: int | None = None
    sent: int | None = None
    heartbeat_s: float | None = None
    paths: list[Path] | None = None
    lagging: list[Path] | None = None
    gateway: str | None = None
    taic: str | None = None


class FiledMessage(Struct, frozen=True):
    path: Path
    message_id: str
    reference: str


class Clock(Struct, frozen=True):
    market_time: datetime
    business_day: date
    ahead_s: float


class Level(Struct, frozen=True):
    price: Decimal | None
    quantity: Quantity
    hidden: Quantity
    orders: int


class Crossing(Struct, frozen=True):
    price: Decimal
    quantity: Quantity


class Book(Struct, frozen=True):
    symbol: str
    unit: str
    phase: Phase
    halted: bool
    reference_price: Decimal
    low_price: Decimal | None
    high_price: Decimal | None
    last_price: Decimal | None
    indicative: Crossing | None
    bids: list[Level]
    asks: list[Level]
    midpoint_price: Decimal | None
    one_side: Side | None
    waiting: int


class Labels(Struct, frozen=True):
    account: str
    capacity: str
    origin: str
    location: str


class ClientData(Struct, frozen=True):
    capacity: Capacity | None
    client: str
    decision_maker: str
    executor: str
    account: str
    dea: bool
    algorithmic: bool
    liquidity_provision: bool
    retail: bool
    self_match_id: str
    self_match: SelfMatch
    cancel_on_disconnect: bool
    key: int


class Conditions(Struct, frozen=True):
    post_only: bool
    all_or_none: bool
    self_match: SelfMatch | None
    self_match_id: str


class Terms(Struct, frozen=True):
    symbol: str
    side: Side
    type: OrderType
    quantity: Quantity
    price: Decimal | None
    validity: Validity
    stop_price: Decimal | None
    min_quantity: Quantity
    display_quantity: Quantity
    expire_day: date | None
    expire: datetime | None
    labels: Labels
    client_data: ClientData | None
    conditions: Conditions | None = None


class Order(Struct, frozen=True):
    id: int
    session: str
    member: str
    client_id: str
    terms: Terms
    cancel_on_disconnect: bool
    entry_day: date
    received: datetime
    status: Status
    priority: int
    open: Quantity
    shown: Quantity
    filled: Quantity
    version: int
    earlier_ids: list[str]
    serial: int
    quote: str
    code: int
    average_price: Decimal


class Trade(Struct, frozen=True):
    id: int
    symbol: str
    price: Decimal
    quantity: Quantity
    buy_order: int
    sell_order: int
    kind: TradeKind
    aggressor: Side | None
    at: datetime
    version: int
    busted: bool
    number: int
    parent: int
    undone: bool = False


class Cancelled(Struct, frozen=True):
    cancelled: list[int]


class Asked(Struct, frozen=True):
    asked: list[str]


class Deal(Struct, frozen=True):
    symbol: str
    side: Side
    quantity: int
    price: Decimal
    kind: DeclarationKind
    member: str
    counterparty: str


class Declaration(Struct, frozen=True):
    id: int
    session: str
    deal: Deal
    entered: datetime
    expire: datetime
    standing: Standing
    partner: int


class Flow(Struct, frozen=True):
    symbol: str
    unit: str
    condition: str
    note: str


class MessageField(Struct, frozen=True):
    name: str
    tag: int | None
    value: str


class WireMessage(Struct, frozen=True):
    position: int
    index: int
    time: datetime
    direction: str
    path: str | None
    message: str
    fields: list[MessageField]
    summary: str = ""  # what it says, such as "fill 100 at 99.50"
    fate: str = ""  # what a fault did to it, such as "lost"


class MessageNote(Struct, frozen=True):
    """A fault or a resend. It comes before the message that has its position and index."""

    position: int
    index: int
    time: datetime
    text: str


class RefusedLogon(Struct, frozen=True):
    position: int
    index: int
    time: datetime
    session: str  # blank if the logon named none that the venue has
    text: str


class MessagePage(Struct, frozen=True):
    messages: list[WireMessage]
    position: int  # give it as `after`, for what comes next
    complete: bool
    refusals: list[RefusedLogon] = field(default_factory=list)
    notes: list[MessageNote] = field(default_factory=list)
