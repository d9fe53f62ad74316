"""What one member sent and saw, in no protocol's words. Only the checkers judge it."""

from dataclasses import dataclass, field
from typing import Literal

from simvenue.codecs.market import Side, Validity
from simvenue.codecs.prices import format_price
from simvenue.ops.chaos.names import FUTURE_CODE
from simvenue.ops.chaos.trace import Invariant, Seen, Trace, ViolationError
from simvenue.ops.members.base import Terms

Kind = Literal["order", "declaration", "rfq"]

_NEVER = Seen(0, 0)


@dataclass(frozen=True, slots=True)
class Fill:
    symbol: str
    trade: int  # the same for both sides
    side: Side
    quantity: int
    price: int
    left: int | None = None  # of the order, if the report says


@dataclass(eq=False)
class Order:
    """Or a declaration, or a request for quote."""

    symbol: str
    side: Side
    quantity: int
    price: int
    validity: Validity = Validity.DAY
    covered: bool = False  # by cancel on disconnect
    kind: Kind = "order"
    id: int = 0
    sent: Seen = _NEVER
    name: str = ""  # the venue's
    acks: list[Seen] = field(default_factory=list)
    fills: list[tuple[int, Fill]] = field(default_factory=list)
    ends: list[Seen] = field(default_factory=list)
    rejected: bool = False
    cancel_asked: bool = False
    may_vanish: bool = False  # the protocol lets it go unanswered

    @property
    def terms(self) -> Terms:
        deal = self.symbol, self.side, self.quantity, format_price(self.price)
        return Terms(*deal, self.validity, self.covered, FUTURE_CODE)

    @property
    def unfilled(self) -> int:
        return self.quantity - sum(fill.quantity for _, fill in self.fills)

    @property
    def open(self) -> int:
        return self.unfilled if self.acks and not self.ends else 0

    @property
    def moments(self) -> list[int]:
        seen = (each.moment for each in (self.sent, *self.acks, *self.ends))
        return sorted([*seen, *(moment for moment, _ in self.fills)])

    def __str__(self) -> str:
        terms = f"{self.side} {self.quantity} {self.symbol} at {format_price(self.price)}"
        return f"{self.kind} {self.id} ({terms}, {self.validity})"


@dataclass(frozen=True, slots=True)
class Loss:
    """A situation of cancel on disconnect. It began at one moment, and had acted by another."""

    began: Seen
    acted: int
    certain: bool  # or else the member may have been back in time
    unit: str = ""  # blank for all


class Account:
    def __init__(self, session: str, trace: Trace) -> None:
        self.session, self._trace = session, trace
        self.orders: dict[int, Order] = {}
        self.fills: list[tuple[int, Fill]] = []  # those of quotes too
        self.quoted: dict[Side, int] = {}  # what is open
        self.losses: list[Loss] = []

    @property
    def day(self) -> int:
        return self._trace.day

    def note(self, text: str) -> Seen:
        return self._trace.note(self.session, text)

    def live(self) -> list[Order]:
        return [order for order in self.orders.values() if order.open]

    def order(self, order_id: int) -> Order:
        if order_id not in self.orders:
            text = f"{self.session} got a report about {order_id}, an order that it does not have"
            raise ViolationError(Invariant.NOTHING_LOST, text)
        return self.orders[order_id]

    def sent(self, order: Order) -> None:
        self.orders[order.id] = order
        order.sent = self.note(f"sends {order}")

    def acknowledged(self, order_id: int, name: object) -> None:
        order = self.order(order_id)
        order.name = str(name)
        order.acks.append(self.note(f"{order_id} is acknowledged as {name}"))

    def rejected(self, request_id: int, text: str) -> None:
        self.note(f"{request_id} is rejected: {text}")
        if request_id in self.orders:
            self.orders[request_id].rejected = True

    def ended(self, order_id: int) -> None:
        self.order(order_id).ends.append(self.note(f"{order_id} has ended"))

    def traded(self, what: object, fill: Fill) -> int:
        terms = f"{fill.side} {fill.quantity} {fill.symbol} at {format_price(fill.price)}"
        moment = self.note(f"{what} is in trade {fill.trade}: {terms}").moment
        self.fills.append((moment, fill))
        return moment

    def filled(self, order_id: int | None, fill: Fill) -> None:
        """Without an id it is the quote's."""
        moment = self.traded(order_id or "its quote", fill)
        if order_id is None:
            self.quoted[fill.side] = fill.left or 0
        else:
            self.order(order_id).fills.append((moment, fill))

    def quote_stands(self, side: Side, quantity: int) -> None:
        self.note(f"its quote to {side} stands at {quantity}")
        self.quoted[side] = quantity
