"""What an operator asks of an actor. Only the events that follow are journaled."""

from datetime import datetime
from typing import Literal

from simvenue.codecs.commands import DerivativesCommand
from simvenue.codecs.declarations import Answer, Deal
from simvenue.codecs.events.session import Path
from simvenue.codecs.events.supervisor import LinkChanged
from simvenue.codecs.faults.fault import Fault
from simvenue.codecs.instants import SECOND_NS
from simvenue.codecs.market import Phase, Terms
from simvenue.codecs.scales import PLAIN, Scale
from simvenue.codecs.value import Value


class RefusedError(Exception):
    """The operation does not fit the present state. Nothing changed."""


class NotFoundError(RefusedError):
    """The operation names something that does not exist."""


class ParameterError(RefusedError):
    """A parameter is wrong in any state, in a way that only its actor can tell."""


class Operation(Value, frozen=True):
    pass


# Any actor


class TakeSnapshot(Operation, frozen=True):
    pass


# The supervisor


class ShowActors(Operation, frozen=True):
    pass


class KillActor(Operation, frozen=True):
    actor: str
    down_ns: int = 0


class KillActors(Operation, frozen=True):
    """In one step. It is refused if any of them is down."""

    actors: tuple[str, ...]
    down_ns: int = 0


class StartActor(Operation, frozen=True):
    actor: str


class ShowLinks(Operation, frozen=True):
    pass


class ChangeLink(Operation, frozen=True):
    link: LinkChanged


class PassOnLink(Operation, frozen=True):
    gateway: str
    unit: str
    steps: int


class ShowClock(Operation, frozen=True):
    pass


class AdvanceClock(Operation, frozen=True):
    by_ns: int


class AdvanceClockTo(Operation, frozen=True):
    moment: datetime  # in the market's time zone, unless it names its own


class RollDay(Operation, frozen=True):
    pass


# A session. Only MMTP has paths; None means both.


class ShowSession(Operation, frozen=True):
    pass


class LogOut(Operation, frozen=True):
    text: str
    patience_ns: int = 2 * SECOND_NS  # for the member's reply
    path: Path | None = None


class Disconnect(Operation, frozen=True):
    path: Path | None = None


class ResetNumbers(Operation, frozen=True):
    pass


class Probe(Operation, frozen=True):
    """Ask the member for a sign of life: a test request or a Ping, or with `sync` a SYNC-REQ."""

    path: Path | None = None
    sync: bool = False


class CancelForMember(Operation, frozen=True):
    """A mass cancel, as if the member had sent it."""

    symbol: str = ""
    member: str = ""


class Deafen(Operation, frozen=True):
    """Until this connection ends, the data that comes on the IN path is lost."""


class Lag(Operation, frozen=True):
    path: Path | None = None


class EndLag(Operation, frozen=True):
    pass


class ArmFault(Operation, frozen=True):
    fault: Fault


class ShowFaults(Operation, frozen=True):
    pass


class ClearFaults(Operation, frozen=True):
    id: int | None = None  # None for all


# A persist file


class ShowFile(Operation, frozen=True):
    limit: int


# A trading unit. An empty symbol or session selects all. Amounts may be in any scale.


class ShowBooks(Operation, frozen=True):
    symbol: str = ""
    depth: int = 10


class ShowOrders(Operation, frozen=True):
    symbol: str
    session: str
    limit: int


class ShowTrades(Operation, frozen=True):
    symbol: str
    limit: int
    session: str = ""


class SetPhase(Operation, frozen=True):
    symbol: str
    phase: Phase


class SetHalted(Operation, frozen=True):
    symbol: str
    halted: bool


class Announce(Operation, frozen=True):
    symbol: str
    session: str


class SetReferencePrice(Operation, frozen=True):
    symbol: str
    price: int
    scale: Scale = PLAIN


class RemoveOrder(Operation, frozen=True):
    order_id: int


class RemoveOrders(Operation, frozen=True):
    symbol: str
    session: str
    member: str = ""
    globally: bool = False  # as one global cancellation, and not order by order


class CorporateEvent(Operation, frozen=True):
    symbol: str
    reference_price: int | None = None
    scale: Scale = PLAIN


class EnterOrder(Operation, frozen=True):
    """Without a session, it is the exchange's own."""

    terms: Terms
    session: str = ""
    member: str = ""


class AmendOrder(Operation, frozen=True):
    order_id: int
    price: int | None
    quantity: int | None
    scale: Scale = PLAIN


class ProvokeRemainder(Operation, frozen=True):
    symbol: str
    session: str
    collar: bool  # or else an IOC's
    lots: int = 10


class CreateTrade(Operation, frozen=True):
    symbol: str
    buyer: str
    seller: str
    price: int
    quantity: int
    scale: Scale = PLAIN


class BustTrade(Operation, frozen=True):
    trade_id: int


class CorrectTrade(Operation, frozen=True):
    trade_id: int
    price: int | None
    quantity: int | None
    scale: Scale = PLAIN


class ClearBook(Operation, frozen=True):
    symbol: str


class ShowStandby(Operation, frozen=True):
    pass


class LagStandby(Operation, frozen=True):
    pass


class CatchUpStandby(Operation, frozen=True):
    pass


# A warrants unit


class AskForQuote(Operation, frozen=True):
    symbol: str


# A TCS unit


class ShowDeclarations(Operation, frozen=True):
    limit: int


class DeclareAsCounterparty(Operation, frozen=True):
    deal: Deal


class MatchDeclaration(Operation, frozen=True):
    declaration: int


class AnswerAsCounterparty(Operation, frozen=True):
    declaration: int
    answer: Answer


class BustDeclaredTrade(Operation, frozen=True):
    declaration: int


# A derivatives unit


Subject = Literal["contracts", "rules", "blocks", "rfqs"]


class ShowDerivatives(Operation, frozen=True):
    subject: Subject


class RemoveRule(Operation, frozen=True):
    owner: str
    id: str


class ActAsExchange(Operation, frozen=True):
    """As market supervision, or as a member's counterparty."""

    command: DerivativesCommand


class DecideBlock(Operation, frozen=True):
    block: int
    registered: bool


class CancelRfq(Operation, frozen=True):
    rfq: int
