"""What sessions ask of trading units. Each is an event in the stream of the one who asks."""

from collections.abc import Callable
from datetime import date

from simvenue.codecs.contracts import ContractKind
from simvenue.codecs.declarations import AnswerDeclaration, Declare
from simvenue.codecs.derivatives.negotiations import (
    AnswerBlock,
    AnswerRfq,
    ReportBlock,
    ReportHedge,
    RequestQuote,
)
from simvenue.codecs.derivatives.public import DefineStrategy, Indicate
from simvenue.codecs.derivatives.rules import Register
from simvenue.codecs.instants import Instant
from simvenue.codecs.market import NO_LABELS, Labels, Memo, Reason, Side, Terms
from simvenue.codecs.market_data import MarketDataCommand
from simvenue.codecs.prices import Price
from simvenue.codecs.quotes import ChangeReference, EnterQuotes, SetOneSide
from simvenue.codecs.value import Event, Value

EARLIER_IDS_KEPT = 8  # by an order that is replaced: its first client id, and the latest others


class Target(Value, frozen=True):
    """How a request names an order. The venue's id, when given, decides."""

    symbol: str  # it may be left empty if there is an order id
    side: Side | None
    client_id: str
    order_id: int | None = None
    member: str = ""  # if given, it must be the order's
    first_id: str = ""  # if `client_id` is a change's: the first id of the order that it was for
    # Where a firm's sessions share their orders: those among whose live orders to look. Anything
    # that does not fit, or a client id that fits two, then makes the order unknown.
    sessions: tuple[str, ...] = ()
    kind: str = ""  # if given, it must be the order's `kind_of`, or the one it was entered as
    entry_day: date | None = None  # if given, it must be the order's


class Scope(Value, frozen=True):
    """Which orders a mass cancel or a mass status takes. What is left empty selects all."""

    symbol: str = ""
    group: str = ""
    side: Side | None = None
    labels: Labels = NO_LABELS
    member: str = ""
    quotes: bool | None = None  # only quotes, or only orders
    kind: ContractKind | None = None
    sessions: tuple[str, ...] = ()  # whose orders, if not just those of the session that asks


class NewOrder(Event, frozen=True):
    """Without a request id, here and in ModifyOrder, the unit names the order."""

    session: str
    request_id: str
    memo: Memo
    terms: Terms
    member: str
    cancel_on_disconnect: bool
    received_ns: Instant


class Targeted:
    __slots__ = ()
    target: Target

    @property
    def symbol(self) -> str:
        return self.target.symbol


class ModifyOrder(Event, Targeted, frozen=True):
    session: str
    request_id: str
    memo: Memo
    target: Target
    terms: Terms
    keeps_name: bool = False
    may_finish: bool = False  # a quantity that has already traded ends the order, as filled
    expected_open: int = 0  # if given, the order must have just so much left
    kept: tuple[str, ...] = ()  # the fields of the terms and their conditions that stay as they are
    merges_memo: bool = False  # or else the request's memo takes the place of the order's
    cancel_on_disconnect: bool | None = None  # if it is to change


class CancelOrder(Event, Targeted, frozen=True):
    session: str
    request_id: str
    memo: Memo
    target: Target
    merges_memo: bool = False


class ConfirmCollar(Event, Targeted, frozen=True):
    """Brings back an order that a collar has ended, and moves the collars to make room for it."""

    session: str
    request_id: str
    memo: Memo
    target: Target
    collar_price: Price  # that it breached


class RefuseChange(Event, Targeted, frozen=True):
    """A request that a session objects to, and whose reject needs the order's state."""

    session: str
    request_id: str
    memo: Memo
    target: Target
    modifies: bool
    reason: Reason
    text: str


class Refusal(Value, frozen=True):
    """What a FIX reject says of its request, apart from the state of the order."""

    type: str  # MsgType
    request_id: str
    original_id: str
    symbol: str
    side: str
    quantity: str
    reason: Reason
    text: str
    resent: bool = False  # it is a PossResend of a request that was taken
    terms: str = ""  # a new order's account, prices and type, encoded
    code: str = ""  # OrdRejReason or CxlRejReason, if a fault gave one in place of the reason's


class FindOrder(Event, Targeted, frozen=True):
    """Asks for the state of the order that a refused request is about, and changes nothing."""

    session: str
    memo: Memo
    target: Target
    refusal: Refusal
    further: tuple[str, ...]  # the units to ask next, if this one does not have the order
    owner: str = ""  # the order's session, if that is another
    unit: str = ""  # the one that is asked


class RequestNoted(Event, frozen=True):
    """What a client id stands for, if it is not that of an order. Only its session reads this."""

    request_id: str
    msg_type: str
    first_id: str  # of the order that a cancel or a replace was for
    taken: bool  # or else the id is still free


class AskStatus(Event, Targeted, frozen=True):
    session: str
    memo: Memo
    target: Target


class MassCancel(Event, frozen=True):
    """Goes to all of `units`. The session joins their answers, which share `bulk_id`."""

    session: str
    request_id: str
    memo: Memo
    bulk_id: str
    units: tuple[str, ...]
    scope: Scope
    sweeps_from: date | None = None  # cancel on disconnect: the business day of the disconnection

    @property
    def on_disconnect(self) -> bool:
        return self.sweeps_from is not None


class Counted(Value, frozen=True):
    """The live orders that a mass status found on one unit."""

    unit: str
    count: int
    newest_id: int


class AskMassStatus(Event, frozen=True):
    """Goes to one unit after another, and each counts the session's live orders in the scope."""

    session: str
    memo: Memo
    scope: Scope
    further: tuple[str, ...] = ()  # the units to ask next
    counted: tuple[Counted, ...] = ()


class GiveMassStatus(Event, frozen=True):
    """Then goes to each unit that found some, for their state."""

    session: str
    memo: Memo
    scope: Scope
    counted: tuple[Counted, ...]  # this unit's, and those of the units after it
    total: int


class OnBehalf(Event, frozen=True):
    """A privileged trader's request, for another trader's session."""

    session: str
    memo: Memo
    command: NewOrder | ModifyOrder | CancelOrder


Question = RefuseChange | FindOrder | AskStatus
MassStatus = AskMassStatus | GiveMassStatus
OrderCommand = (
    NewOrder | ModifyOrder | CancelOrder | ConfirmCollar | Question | MassCancel | MassStatus
)
ProviderCommand = EnterQuotes | SetOneSide | ChangeReference
Negotiation = ReportBlock | AnswerBlock | RequestQuote | AnswerRfq | ReportHedge
DerivativesCommand = OnBehalf | Register | Negotiation | DefineStrategy | Indicate
TcsCommand = Declare | AnswerDeclaration
Command = OrderCommand | ProviderCommand | TcsCommand | DerivativesCommand | MarketDataCommand


def sweep(session: str, bulk_id: str, units: tuple[str, ...], day: date) -> MassCancel:
    """The mass cancel of cancel on disconnect: that day's orders that were entered under it."""
    return MassCancel(session, "", (), bulk_id, units, Scope(), day)


def sweep_groups(units: tuple[str, ...], reached: Callable[[str], bool]) -> list[tuple[str, ...]]:
    """A unit out of reach gets a sweep of its own, which the others' report does not await."""
    together = tuple(filter(reached, units))
    return [together] * bool(together) + [(unit,) for unit in units if unit not in together]
