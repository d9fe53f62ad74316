"""What happens in a trading unit. An event about an order carries the order as it left it."""

from datetime import date

from simvenue.codecs.commands import (
    AskMassStatus,
    Command,
    Counted,
    FindOrder,
    GiveMassStatus,
    MassCancel,
)
from simvenue.codecs.instants import Instant
from simvenue.codecs.market import BUY, Cause, Instrument, Memo, Order, Phase, Reason, Trade
from simvenue.codecs.prices import Price
from simvenue.codecs.scales import PLAIN, Quantity, Scale
from simvenue.codecs.value import Event, Internal


class UnitConfigured(Event, frozen=True):
    number: int
    remembered_orders: int
    spared_orders: int = 0  # so many of a session's finished orders are not pushed out by others'


class InstrumentListed(Event, frozen=True):
    instrument: Instrument
    kept_price: Price | None = None  # the reference price, if it is not to be the instrument's
    on_demand: bool = False  # the config does not name it
    awaits_price: bool = False  # the first order that has a price will give the reference price


class InstrumentDelisted(Event, frozen=True):
    symbol: str


class ReferencePriceSet(Event, frozen=True):
    symbol: str
    price: Price
    scale: Internal[Scale] = PLAIN


class LastPriceCarried(Event, frozen=True):
    """Into the next business day, where it stands for the last trade until there is one."""

    symbol: str
    price: Price
    scale: Internal[Scale] = PLAIN


class LateSerialTaken(Event, frozen=True):
    """One of an instrument's last serials of the day, of which each member has a share."""

    symbol: str
    member: str


class MidpointMoved(Event, frozen=True):
    """Of a lit book that a dark one follows. None while it lacks a side, or is not trading."""

    symbol: str
    price: Price | None


class PhaseChanged(Event, frozen=True):
    symbol: str
    group: str
    phase: Phase
    halted: bool
    day: date
    resumed: bool = False


class PhaseDeferred(Event, frozen=True):
    """A halted instrument will enter this phase when it resumes."""

    symbol: str
    phase: Phase


class OrderAccepted(Event, frozen=True):
    order: Order
    in_call: Internal[bool] = False  # its book is calling an auction


class OrderModified(Event, frozen=True):
    order: Order
    open_before: Quantity
    by_supervision: bool = False  # which leaves the order its name
    price_before: int | None = None
    text: str = ""  # supervision's
    in_call: Internal[bool] = False


class OrderTriggered(Event, frozen=True):
    order: Order


class OrderCalled(Event, frozen=True):
    """A parked order joined the book for its auction, or a waiting one after its wait."""

    order: Order


class OrderPriced(Event, frozen=True):
    """What an auction left of a market-to-limit order took the auction's price."""

    order: Order


class OrderEnded(Event, frozen=True):
    order: Order
    cause: Cause
    text: str = ""
    collar_price: Price | None = None


class Traded(Event, frozen=True):
    trade: Trade
    buy: Order
    sell: Order


class TradeAmended(Event, frozen=True):
    """Supervision busted or corrected a trade."""

    trade: Trade
    buy: Order
    sell: Order
    before: Trade
    text: str = ""


class LegTraded(Event, frozen=True):
    """Or busted. The orders are those in the strategy, whose owners buy and sell this leg."""

    trade: Trade
    buy: Order
    sell: Order
    code: int


def sides_of(event: Traded | TradeAmended, session: str) -> list[tuple[Order, Order]]:
    """The session's order and the other one. If both are its own, the resting side is first."""
    buys = event.trade.aggressor is BUY
    first, second = (event.sell, event.buy) if buys else (event.buy, event.sell)
    sides = [(first, second)] if first.session == session else []
    return [*sides, (second, first)] if second.session == session else sides


class StatusGiven(Event, frozen=True):
    order: Order
    memo: Memo
    phase: Internal[Phase] = Phase.CONTINUOUS  # of its book
    halted: Internal[bool] = False


class OrdersCounted(Event, frozen=True):
    command: AskMassStatus
    counted: Counted


class MassStatusGiven(Event, frozen=True):
    """One report of a mass status. Only the last can lack an order, as when none was found."""

    order: Order | None
    memo: Memo
    total: int
    last: bool


class MassStatusFinished(Event, frozen=True):
    """As far as one unit is concerned."""

    command: GiveMassStatus


class OrderLookedUp(Event, frozen=True):
    command: FindOrder
    order: Order | None


class Rejected(Event, frozen=True):
    command: Command
    reason: Reason
    text: str
    order: Order | None = None
    collar_price: Price | None = None
    code: str = ""  # the protocol's, if a fault gave one in place of the reason's
    scale: Internal[Scale] = PLAIN  # of the collar price


class CommandLost(Event, frozen=True):
    """It was on a held link, and not in its persist file, when the gateway failed."""

    command: Command


class TailLost(Event, frozen=True):
    """The news that a lag ended in a loss, which the supervisor brings past any held link."""

    session: str
    lag: int


class JobPutOff(Event, frozen=True):
    """Work for which a step had no room. It waits behind the unit's other jobs."""

    name: str
    arguments: str  # a JSON array


class JobsDone(Event, frozen=True):
    """The first so many. What is left of them comes next."""

    count: int
    rest: tuple[JobPutOff, ...]


class MassCancelBegun(Event, frozen=True):
    """`count` OrderEnded events follow, and then MassCancelFinished, maybe in a later step."""

    command: MassCancel
    count: int


class MassCancelFinished(Event, frozen=True):
    command: MassCancel
    count: int


class BookCleared(Event, frozen=True):
    """Market operations have ended every order of the instrument."""

    symbol: str


class ClockWentBack(Event, frozen=True):
    """The wall clock did. Earlier records of the unit have times up to this one."""

    latest_ns: Instant


class StandbyLagged(Event, frozen=True):
    """The unit's earlier records have times up to `kept_ns`, and those of the tail later ones."""

    kept_ns: Instant
    sessions: tuple[str, ...]  # whose members take back what a fail-over undoes


class StandbyCaughtUp(Event, frozen=True):
    text: str


class FailedOver(Event, frozen=True):
    """What happened after `kept_ns` is void. If there is any such thing, its undoing follows."""

    unit: str
    kept_ns: Instant
    lost: bool
    day: date | None = None  # of one that lost nothing, which is no news on a later day


class OrderUndone(Event, frozen=True):
    """The order is as it was before the lost tail. One that was entered in the tail is ended."""

    order: Order
    vanished: bool = False


class PricesUndone(Event, frozen=True):
    symbol: str
    last_price: Price | None
    carried_price: Price | None
    last_trade: int
    scale: Internal[Scale] = PLAIN


class AmendmentRepeated(Event, frozen=True):
    """A bust or a correction stands, although a fail-over has voided its first report."""

    amendment: TradeAmended


class TailUndone(Event, frozen=True):
    """No trade stands that was made after the first time and up to the second."""

    from_ns: Instant
    until_ns: Instant
