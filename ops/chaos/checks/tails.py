"""A fail-over undoes nothing without a lagging standby, and with one exactly its tail.

The tail is told by positions in the journal. Optiq's members tell it by the times in their
messages, and the checks of trades and live orders hold the two against each other.
"""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field

from simvenue.actors.core import State
from simvenue.actors.trading_unit.state import UnitState
from simvenue.codecs.events import unit as events
from simvenue.codecs.market import EXCHANGE, UNIT_NUMBERS, Cause, Order
from simvenue.codecs.records import Record
from simvenue.codecs.value import Event
from simvenue.ops.chaos.trace import Invariant, ViolationError

TradeKey = tuple[str, int]

_ABOUT_ONE_ORDER = (
    *(events.OrderAccepted, events.OrderModified, events.OrderTriggered),
    *(events.OrderEnded, events.OrderUndone),
)


@dataclass
class _Tail:
    before: dict[int, Order]  # those that were live
    touched: set[int] = field(default_factory=set)
    trades: list[TradeKey] = field(default_factory=list)
    is_lost: bool = False


class Tails:
    def __init__(self, taking_back: Collection[str]) -> None:
        self._going_back = {EXCHANGE, *taking_back}  # sessions
        self._live = defaultdict[str, dict[int, Order]](dict)  # by unit and id
        self._tails: dict[str, _Tail] = {}  # by unit
        self.undone: set[TradeKey] = set()

    def read(self, position: int, record: Record, state: State) -> None:
        unit, live = record.actor, self._live[record.actor]
        for event in record.events if isinstance(state, UnitState) else ():
            tail = self._tails.get(unit)
            for order in orders_in(event):
                live[order.id] = order
                if not order.open:
                    del live[order.id]
                if tail and not tail.is_lost:
                    tail.touched.add(order.id)
            if problem := self._follow(unit, tail, event):
                text = f"at position {position}, {unit} {problem}"
                raise ViolationError(Invariant.UNDONE, text)

    def _follow(self, unit: str, tail: _Tail | None, event: Event) -> str:
        match event:
            case events.Traded(trade) if tail and not tail.is_lost:
                tail.trades.append((trade.symbol, trade.id // UNIT_NUMBERS))
            case events.StandbyLagged():
                self._tails[unit] = _Tail(dict(self._live[unit]))
            case events.StandbyCaughtUp():
                del self._tails[unit]
            case events.FailedOver(lost=lost) if lost != bool(tail):
                return "lost a tail that did not lag" if lost else "kept a tail that lagged"
            case events.FailedOver() if tail:
                tail.is_lost = True
            case events.OrderUndone() | events.OrderEnded(cause=Cause.FAIL_OVER) if not tail:
                return "undid an order without a lagging standby"
            case events.TailUndone() if tail:
                self.undone.update(self._tails.pop(unit).trades)
                return self._difference(tail, self._live[unit])
        return ""

    def _difference(self, tail: _Tail, live: dict[int, Order]) -> str:
        """An order that cannot be taken back may have ended, or have less left."""
        for order_id in sorted(live.keys() | tail.before.keys()):
            before, after = tail.before.get(order_id), live.get(order_id)
            if before is None:
                return f"kept the order {order_id} of its lost tail"
            is_exact = before.session in self._going_back or order_id not in tail.touched
            if is_exact and (after is None or _standing(after) != _standing(before)):
                return f"has {after and _standing(after)} of {order_id}, not {_standing(before)}"
            if after and (after.open > before.open or after.terms.price != before.terms.price):
                return f"kept a change of the order {order_id} in its lost tail"
        return ""


def orders_in(event: Event) -> tuple[Order, ...]:
    """As the event leaves them."""
    if isinstance(event, events.Traded | events.TradeAmended):
        return event.buy, event.sell
    return (event.order,) if isinstance(event, _ABOUT_ONE_ORDER) else ()


def _standing(order: Order) -> tuple[object, ...]:
    return order.status.name, order.terms.price, order.open, order.shown, order.priority
