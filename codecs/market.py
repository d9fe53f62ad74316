"""The market's nouns, shared by every protocol."""

from datetime import date
from enum import StrEnum, auto
from fractions import Fraction

from simvenue.codecs.conditions import Conditions
from simvenue.codecs.contracts import ClientData, Contract
from simvenue.codecs.instants import Instant
from simvenue.codecs.prices import Price, format_decimal, format_price
from simvenue.codecs.scales import MAX_QUANTITY as MAX_QUANTITY
from simvenue.codecs.scales import PLAIN, Quantity, Scale, Total
from simvenue.codecs.value import Internal, Value

MAX_SERIAL = 999_999  # for each instrument and day

_FINER_AVERAGE = 6  # decimals beyond those of the prices, at any scale but PLAIN
_EXACT_IN_A_FLOAT = 2**52

# Order and trade ids end in the two-digit number of their trading unit.
UNIT_NUMBERS = 100
# The session and the member of whatever the operator enters as the counterparty.
EXCHANGE = "EXCHANGE"

# Text that a session attaches to a request, and gets back unread with each answer.
Memo = Internal[tuple[str, ...]]


class Side(StrEnum):
    BUY = auto()
    SELL = auto()

    @property
    def opposite(self) -> "Side":
        return Side.SELL if self is Side.BUY else Side.BUY


# In Python 3.11 `Side.BUY` costs ten times what a name does, so the order's way uses names.
BUY, SELL = Side.BUY, Side.SELL


class OrderType(StrEnum):
    LIMIT = auto()
    MARKET = auto()
    MARKET_TO_LIMIT = auto()
    STOP = auto()
    STOP_LIMIT = auto()


PRICED_TYPES = frozenset({OrderType.LIMIT, OrderType.STOP_LIMIT})
STOP_TYPES = frozenset({OrderType.STOP, OrderType.STOP_LIMIT})


class Validity(StrEnum):
    DAY = auto()
    IOC = auto()
    FOK = auto()
    GTC = auto()
    GTD = auto()
    AUCTION = auto()
    CLOSING_AUCTION = auto()


class Phase(StrEnum):
    CLOSED = "closed"
    OPENING_CALL = "opening-call"
    CONTINUOUS = "continuous"
    CLOSING_CALL = "closing-call"


class Status(StrEnum):
    """Where an order is. The first four are live."""

    BOOKED = auto()
    UNTRIGGERED = auto()
    PARKED = auto()  # valid for an auction whose call has not begun
    WAITING = auto()  # for a warrant's provider to quote again, or to fill all or none
    FILLED = auto()
    CANCELLED = auto()
    EXPIRED = auto()
    REJECTED = auto()


class Cause(StrEnum):
    """Why an order ended with quantity left."""

    MEMBER = auto()
    MASS_CANCEL = auto()
    DISCONNECTION = auto()
    SUPERVISION = auto()
    GLOBAL_CANCEL = auto()  # by the exchange
    CORPORATE_EVENT = auto()
    NOT_EXECUTABLE = auto()
    EXPIRY = auto()
    COLLAR = auto()
    SELF_MATCH = auto()
    KILL = auto()
    DELTA_PROTECTION = auto()
    FAIL_OVER = auto()  # it lost the order, or a change to it
    BOOK_CLEARED = auto()


class Reason(StrEnum):
    """Why a request was rejected."""

    UNKNOWN_INSTRUMENT = auto()
    UNKNOWN_ORDER = auto()
    TOO_LATE = auto()
    DUPLICATE = auto()
    PRICE = auto()
    QUANTITY = auto()
    VALIDITY = auto()
    COLLAR = auto()
    PHASE = auto()
    NO_LIQUIDITY = auto()
    MISMATCH = auto()
    UNSUPPORTED = auto()
    LIMIT = auto()
    UNAVAILABLE = auto()
    SET_ASIDE = auto()
    MALFORMED = auto()
    PERMISSION = auto()
    ONE_SIDE = auto()
    UNKNOWN_DECLARATION = auto()
    UNKNOWN_REFERENCE = auto()
    UNKNOWN_CLIENT_DATA = auto()
    RECORD_KEEPING = auto()
    NO_PARAMETERS = auto()
    PRICE_FILTER = auto()
    VOLUME_FILTER = auto()
    POSITION_LIMIT = auto()
    KILLED = auto()
    DELTA_PROTECTION = auto()
    OTHER = auto()  # a fault asked for the reject


class RejectionError(Exception):
    """Raised by the checks of a request, before anything has changed."""

    def __init__(self, reason: Reason, text: str, collar_price: int | None = None) -> None:
        super().__init__(text)
        self.reason = reason
        self.text = text
        self.collar_price = collar_price


class Instrument(Value, frozen=True):
    symbol: str
    group: str
    tick: Price
    lot: Quantity
    reference_price: Price
    collar_bp: int  # hundredths of a percent, either side of the reference price; 0 for none
    provider: str = ""  # a warrant's: the member that quotes it
    lit_symbol: str = ""  # a dark book's: whose midpoint it crosses at
    dutch_fund: bool = False  # in TCS
    code: int = 0  # a derivative's security code
    contract: Contract | None = None
    currency: str = "EUR"  # of its prices
    scale: Internal[Scale] = PLAIN  # of its quantities and prices, here and in its book
    security_id: str = ""  # another name for it, such as its ISIN

    @property
    def signed(self) -> bool:
        return self.contract is not None and self.contract.signed


class Labels(Value, frozen=True):
    """What a mass cancel can select orders by. Empty means not given."""

    account: str = ""
    capacity: str = ""
    origin: str = ""
    location: str = ""
    entered_as: Internal[str] = ""  # its `kind_of` then, if its firm's sessions share their orders


NO_LABELS = Labels()


class Terms(Value, frozen=True):
    """What a member asks of an order."""

    symbol: str
    side: Side
    type: OrderType
    quantity: Quantity
    price: Price | None = None
    validity: Validity = Validity.DAY
    stop_price: Price | None = None
    min_quantity: Quantity = 0
    display_quantity: Quantity = 0  # 0 shows all
    expire_day: date | None = None
    expire_ns: Instant | None = None  # market time
    labels: Labels = NO_LABELS
    client_data: ClientData | None = None
    scale: Internal[Scale] = PLAIN  # any in a request, and the instrument's in an order
    conditions: Conditions | None = None


ICEBERG = "iceberg"


def kind_of(terms: Terms) -> str:
    """Its type, for an exchange to which an iceberg is a type of its own."""
    return ICEBERG if terms.display_quantity else terms.type.value


class Order(Value, frozen=True):
    """One version of an order. Every change makes a new one."""

    id: int
    session: str
    member: str
    client_id: str
    terms: Terms
    memo: Memo
    cancel_on_disconnect: bool
    entry_day: date
    received_ns: Instant
    status: Status
    priority: int
    open: Quantity  # above 0 exactly while the order is live
    shown: Quantity
    filled: Quantity = 0
    turnover: Internal[Total | float] = 0  # a float only in the journals of earlier versions
    version: int = 1
    earlier_ids: tuple[str, ...] = ()
    serial: int = 0  # in `client_id`, when the venue named the order
    quote: str = ""  # the key of the quote that it is a side of
    code: int = 0  # its instrument's

    @property
    def scale(self) -> Scale:
        return self.terms.scale

    @property
    def average_price(self) -> int:
        return average_of(self.turnover, self.filled) if self.filled else 0

    @property
    def average_text(self) -> str:
        """The average price, as it is shown and sent."""
        if self.terms.scale == PLAIN or not self.filled:
            return format_price(self.average_price)
        average = round(Fraction(int(self.turnover) * 10**_FINER_AVERAGE, self.filled))
        return format_decimal(average, self.scale.price_decimals + _FINER_AVERAGE, 2)


def average_of(turnover: Total | float, filled: int) -> int:
    if abs(whole := int(turnover)) < _EXACT_IN_A_FLOAT:
        return round(whole / filled)
    return round(Fraction(whole, filled))


def id_in(text: str) -> int | None:
    """The order or trade id that the text spells, if it could be one."""
    return int(text) if text.isascii() and text.isdigit() and len(text) < 19 else None


def venue_name(day: int, serial: int, symbol: str) -> str:
    """The client id of an order that came without one: its date as YYYYMMDD, and its serial."""
    return f"{day:08}-{serial:06}-{symbol}"


def day_and_serial(name: str) -> tuple[int, int]:
    """Of a `venue_name`. The order of a created trade has no name, and gives zeros."""
    day, serial, *_ = (name or "0-0").split("-", 2)
    return int(day), int(serial)


class TradeKind(StrEnum):
    CONTINUOUS = auto()
    AUCTION = auto()
    SUPERVISION = auto()
    MIDPOINT = auto()
    BLOCK = auto()
    RFQ = auto()
    XROLLING = auto()
    LEG = auto()


ON_BOOK = frozenset({TradeKind.CONTINUOUS, TradeKind.AUCTION, TradeKind.MIDPOINT})


class Trade(Value, frozen=True):
    id: int
    symbol: str
    price: Price
    quantity: Quantity
    buy_order: int
    sell_order: int
    kind: TradeKind
    aggressor: Side | None
    at_ns: Instant
    version: int = 1
    busted: bool = False
    number: int = 0  # the unit's count of trades; a correction takes a new one
    parent: int = 0  # a leg's: the strategy's trade
    contract: Internal[Contract | None] = None
    scale: Internal[Scale] = PLAIN
    undone: bool = False  # it is busted because a fail-over lost it

    @property
    def has_legs(self) -> bool:
        return self.contract is not None and bool(self.contract.legs)
