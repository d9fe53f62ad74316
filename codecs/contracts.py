"""What a derivative adds to an instrument, and MiFID II to an order."""

from datetime import date
from enum import StrEnum, auto

from simvenue.codecs.prices import Price
from simvenue.codecs.value import Value


class ContractKind(StrEnum):
    FUTURE = auto()
    OPTION = auto()
    SPREAD = auto()  # between two expiries of a future
    STRATEGY = auto()
    XROLLING = auto()  # on a stock; it trades only by request for quote


class Hours(StrEnum):
    """The contracts that open and close together."""

    INDEX_FUTURES = "index-futures"
    BOND_FUTURES = "bond-futures"
    NORMAL = "normal"


class Leg(Value, frozen=True):
    symbol: str
    buys: bool  # for the buyer of the strategy
    ratio: int
    cover_price: Price | None = None  # a coverage leg trades at this, outside the strategy's price


class Contract(Value, frozen=True):
    kind: ContractKind
    product: str
    underlying: str
    hours: Hours
    multiplier: float
    cash_settled: bool
    expiry: date | None = None
    strike_price: Price | None = None
    put: bool = False
    flexible: bool = False
    legs: tuple[Leg, ...] = ()

    @property
    def signed(self) -> bool:
        """Whether its price can be zero or less."""
        return len({leg.buys for leg in self.legs if leg.cover_price is None}) > 1


class Capacity(StrEnum):
    OWN_ACCOUNT = "own-account"
    MATCHED_PRINCIPAL = "matched-principal"
    OTHER = "other"


class SelfMatch(StrEnum):
    """Which order self-match prevention cancels."""

    INCOMING = auto()
    RESTING = auto()
    BOTH = auto()


class ClientData(Value, frozen=True):
    """The record-keeping fields. Empty means not given."""

    capacity: Capacity | None = None
    client: str = ""
    decision_maker: str = ""
    executor: str = ""
    account: str = ""
    dea: bool = False
    algorithmic: bool = False
    liquidity_provision: bool = False
    retail: bool = False
    self_match_id: str = ""
    self_match: SelfMatch = SelfMatch.INCOMING
    cancel_on_disconnect: bool = False
    key: int = 0  # the short code under which the session has registered the rest


NO_CLIENT_DATA = ClientData()
