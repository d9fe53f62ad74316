"""TCS: trades agreed outside the book, which both sides declare."""

from enum import StrEnum, auto

from simvenue.codecs.instants import Instant
from simvenue.codecs.market import Memo, Side
from simvenue.codecs.prices import Price
from simvenue.codecs.value import Event, Value


class DeclarationKind(StrEnum):
    OFF_BOOK = "off-book"
    OTC = "otc"


class Standing(StrEnum):
    PENDING = auto()
    CANCELLED = auto()
    REFUSED = auto()
    ELIMINATED = auto()
    MATCHED = auto()
    AWAITING_BUYER = "awaiting-buyer"  # the seller has asked to cancel the trade
    AWAITING_SELLER = "awaiting-seller"
    TRADE_CANCELLED = "trade-cancelled"
    BUSTED = auto()  # by the exchange


TRADED = (Standing.MATCHED, Standing.AWAITING_BUYER, Standing.AWAITING_SELLER)


class Answer(StrEnum):
    CANCEL = auto()
    REFUSE = auto()
    CANCEL_TRADE = "cancel-trade"


class Deal(Value, frozen=True):
    """One side's account of a trade."""

    symbol: str
    side: Side
    quantity: int
    price: Price
    kind: DeclarationKind
    member: str
    counterparty: str

    def mirrored(self) -> "Deal":
        terms = (self.symbol, self.side.opposite, self.quantity, self.price, self.kind)
        return Deal(*terms, self.counterparty, self.member)


class Declaration(Value, frozen=True):
    id: int
    session: str
    memo: Memo
    deal: Deal
    entered_ns: Instant
    expire_ns: Instant  # market time
    standing: Standing = Standing.PENDING
    partner: int = 0  # the declaration that it matched


class Declare(Event, frozen=True):
    session: str
    memo: Memo
    deal: Deal

    @property
    def symbol(self) -> str:
        return self.deal.symbol


class AnswerDeclaration(Event, frozen=True):
    session: str
    memo: Memo
    declaration: int
    answer: Answer


class Declared(Event, frozen=True):
    declaration: Declaration
    notified: tuple[str, ...]  # the counterparty's sessions, unless it has declared already


class DeclarationEnded(Event, frozen=True):
    """Without a trade."""

    declaration: Declaration
    cause: AnswerDeclaration | None


class DeclaredTradeChanged(Event, frozen=True):
    """Matched, awaiting one side's cancellation, or cancelled."""

    buy: Declaration
    sell: Declaration
    cause: AnswerDeclaration | None = None


class DeclaringChanged(Event, frozen=True):
    """The TCS session's start or end."""

    open: bool
