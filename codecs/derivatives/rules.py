"""What is registered with a derivatives unit: parameters, protections and filters."""

from enum import StrEnum, auto

from simvenue.codecs.contracts import ClientData, ContractKind
from simvenue.codecs.derivatives.public import Change
from simvenue.codecs.instants import Instant
from simvenue.codecs.prices import Price
from simvenue.codecs.request import Request
from simvenue.codecs.value import Event, Value


class RuleKind(StrEnum):
    CLIENT_DATA = "client-data"
    DELTA = auto()  # with client data, these are the quote parameters too
    KILL = auto()
    PRICE = auto()
    VOLUME = auto()
    POSITION = auto()
    XROLLING = auto()


# These belong to a session, and last for the day. The others are filters, and a member's.
PARAMETERS = (RuleKind.CLIENT_DATA, RuleKind.DELTA)


class Reach(Value, frozen=True):
    """Whose orders, in which contracts. What is left empty selects all."""

    member: str = ""
    trader: str = ""
    account: str = ""
    group: str = ""
    kind: ContractKind | None = None
    symbol: str = ""


class Rule(Value, frozen=True):
    kind: RuleKind
    owner: str  # a session, a member or EXCHANGE
    id: str
    reach: Reach
    max_price: Price = 0  # the distance from the last price
    max_quantity: int = 0  # of an order; of a position; bought by xRolling; traded in the window
    max_net: int = 0  # delta: bought less sold in the window, a put counting the other way
    max_sold: int = 0  # by xRolling
    window_s: int = 0
    client_data: ClientData | None = None
    tripped: bool = False
    set_by: str = ""  # a session

    @property
    def key(self) -> str:
        return rule_key(self.owner, self.id)


def rule_key(owner: str, rule_id: str) -> str:
    return f"{owner}/{rule_id}"


class Register(Request, frozen=True):
    change: Change | None  # None sets it, whether or not it exists
    earlier_id: str
    rule: Rule


class Registered(Event, frozen=True):
    command: Register


class RuleSet(Event, frozen=True):
    rule: Rule


class RuleRemoved(Event, frozen=True):
    key: str


class QuoteFill(Value, frozen=True):
    at_ns: Instant
    quantity: int
    net: int


class FillCounted(Event, frozen=True):
    """Towards a delta protection. Those before `since_ns` no longer count."""

    key: str
    fill: QuoteFill
    since_ns: Instant


class DeltaTripped(Event, frozen=True):
    rule: Rule


class PositionMoved(Event, frozen=True):
    """An intraday one is a member's account in a group; an xRolling one is with a provider."""

    member: str
    holder: str  # the account, or the provider
    subject: str  # the group, or the symbol
    quantity: int
    xrolling: bool = False
