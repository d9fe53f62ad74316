"""What one member sent and saw, in no protocol's words. Only the checkers judge it."""

from collections import Counter
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Literal, NamedTuple

from simvenue.codecs.contracts import SelfMatch
from simvenue.codecs.market import Side, Validity
from simvenue.ops.chaos.trace import Invariant, Seen, Trace, ViolationError

Kind = Literal["order", "declaration", "rfq"]
Amount = int | Decimal

_NEVER = Seen(0, 0)


@dataclass(frozen=True, slots=True)
class Fill:
    symbol: str
    trade: int  # the same for both sides
    side: Side
    quantity: Amount
    price: Amount
    left: Amount | None = None  # of the order, if the report says


class Step(NamedTuple):
    """A fill or a change, and how it leaves the order by the member's own count."""

    moment: int
    left: Amount
    reported_left: Amount | None
    limit: Amount | None
    fill: Fill | None = None


@dataclass(eq=False)
class Order:
    """Or a declaration, or a request for quote."""

    symbol: str
    side: Side
    quantity: Amount
    price: Amount | None  # None for a market order
    validity: Validity = Validity.DAY
    covered: bool = False  # by cancel on disconnect
    kind: Kind = "order"
    stop: Amount | None = None
    display: Amount = 0
    minimum: Amount = 0
    post_only: bool = False
    all_or_none: bool = False
    self_match: SelfMatch | None = None
    id: int = 0
    latest_id: int = 0  # of the last replace that was accepted, or else its own
    first_price: Amount | None = None
    sent: Seen = _NEVER
    name: str = ""  # the venue's
    acks: list[Seen] = field(default_factory=list)
    steps: list[Step] = field(default_factory=list)
    busted: Amount = 0
    ends: list[Seen] = field(default_factory=list)
    rejected: bool = False
    cancel_asked: bool = False  # by the member, or by what the operator has done
    may_vanish: bool = False  # the protocol lets it go unanswered

    @property
    def unfilled(self) -> Amount:
        return self.steps[-1].left if self.steps else self.quantity

    @property
    def traded(self) -> Amount:
        return sum(each.fill.quantity for each in self.steps if each.fill) - self.busted

    @property
    def open(self) -> Amount:
        return self.unfilled if self.acks and not self.ends else 0

    @property
    def moments(self) -> list[int]:
        seen = (each.moment for each in (self.sent, *self.acks, *self.ends))
        return sorted([*seen, *(each.moment for each in self.steps)])

    def __str__(self) -> str:
        price = "the market" if self.price is None else text_of(self.price)
        terms = [f"{self.side} {text_of(self.quantity)} {self.symbol} at {price}", self.validity]
        terms += (f"{n} {text_of(getattr(self, n))}" for n in _AMOUNTS if getattr(self, n))
        terms += ["post-only"] * self.post_only + ["all-or-none"] * self.all_or_none
        terms += [f"cancels {self.self_match}"] * bool(self.self_match)
        return f"{self.kind} {self.id} ({', '.join(terms)})"


_AMOUNTS = ("stop", "display", "minimum")


@dataclass
class Replace:
    order: Order
    quantity: Amount  # the new total
    price: Amount | None
    sent: Seen
    answers: int = 0
    may_vanish: bool = False


@dataclass(frozen=True, slots=True)
class Loss:
    """A situation of cancel on disconnect. It began at one moment, and had acted by another."""

    began: Seen
    acted: int
    certain: bool  # or else the member may have been back in time
    unit: str = ""  # blank for all


class Account:
    def __init__(self, session: str, member: str, trace: Trace) -> None:
        self.session, self.member, self._trace = session, member, trace
        self.orders: dict[int, Order] = {}
        self.replaces: dict[int, Replace] = {}
        self.fills: list[tuple[int, Fill]] = []  # those of quotes too
        self.busts: list[tuple[int, Fill]] = []
        self.void_fills: list[tuple[int, Fill]] = []
        self.restatements: list[int] = []  # their moments
        self.quoted: dict[Side, Amount] = {}  # what is open
        self.losses: list[Loss] = []
        self.faults = Counter[str]()  # how often each kind that was armed may strike
        self.colleagues: list[Account] = []  # of the sessions that may change its orders

    @property
    def day(self) -> int:
        return self._trace.day

    @property
    def now(self) -> int:
        return self._trace.now - 1

    def note(self, text: str) -> Seen:
        return self._trace.note(self.session, text)

    def live(self) -> list[Order]:
        return [order for order in self.orders.values() if order.open]

    def order(self, order_id: int) -> Order:
        """By any id that it has had."""
        if order_id in self.replaces:
            return self.replaces[order_id].order
        if order_id not in self.orders:
            text = f"{self.session} got a report about {order_id}, an order that it does not have"
            raise ViolationError(Invariant.NOTHING_LOST, text)
        return self.orders[order_id]

    def sent(self, order: Order) -> None:
        self.orders[order.id], order.latest_id = order, order.id
        order.first_price = order.price
        order.sent = self.note(f"sends {order}")

    def asked_to_replace(self, request_id: int, order: Order, total: Amount, price: Amount) -> None:
        terms = f"{text_of(total)} at {text_of(price)}"
        seen = self.note(f"sends {request_id} to make {order.id} {terms}")
        self.replaces[request_id] = Replace(order, total, price, seen)

    def acknowledged(self, order_id: int, name: object) -> None:
        order = self.order(order_id)
        order.name = str(name)
        order.acks.append(self.note(f"{order_id} is acknowledged as {name}"))

    def rejected(self, request_id: int, text: str) -> None:
        self.note(f"{request_id} is rejected: {text}")
        if request_id in self.orders:
            self.orders[request_id].rejected = True
        elif request_id in self.replaces:
            self.replaces[request_id].answers += 1

    def replaced(self, request_id: int, left: Amount | None) -> None:
        order, asked = self.order(request_id), self.replaces[request_id]
        moment = self.note(f"{order.id} is replaced by {request_id}, with {left} left").moment
        asked.answers += 1
        order.latest_id, order.price = request_id, asked.price
        order.steps.append(Step(moment, max(asked.quantity - order.traded, 0), left, order.price))

    def restated(self, order_id: int, left: Amount) -> None:
        """A restatement only takes away. One that changes nothing tells of a trigger."""
        order, moment = self.order(order_id), self.note(f"{order_id} stands at {left}").moment
        if left != order.unfilled:
            self.restatements.append(moment)
        order.steps.append(Step(moment, min(left, order.unfilled), left, order.price))

    def ended(self, order_id: int) -> None:
        self.order(order_id).ends.append(self.note(f"{order_id} has ended"))

    def traded(self, what: object, fill: Fill) -> int:
        terms = f"{fill.side} {text_of(fill.quantity)} {fill.symbol} at {text_of(fill.price)}"
        moment = self.note(f"{what} is in trade {fill.trade}: {terms}").moment
        self.fills.append((moment, fill))
        return moment

    def filled(self, order_id: int | None, fill: Fill) -> None:
        """Without an id it is the quote's."""
        moment = self.traded(order_id or "its quote", fill)
        if order_id is None:
            self.quoted[fill.side] = fill.left or 0
        else:
            order = self.order(order_id)
            left = order.unfilled - fill.quantity
            order.steps.append(Step(moment, left, fill.left, order.price, fill))

    def busted(self, fill: Fill) -> None:
        moment = self.note(f"its {fill.side} in trade {fill.trade} is busted").moment
        self.busts.append((moment, fill))
        self._count_bust(fill, 1)

    def take_back(self, void: set[int]) -> None:
        """The reports of these moments are as if they had never come."""
        for fill in (fill for moment, fill in self.busts if moment in void):
            self._count_bust(fill, -1)
        self.busts = [each for each in self.busts if each[0] not in void]
        self.void_fills += (each for each in self.fills if each[0] in void)
        self.fills = [each for each in self.fills if each[0] not in void]
        for order in self.orders.values():
            order.may_vanish |= any(each.moment in void for each in order.acks)
            order.acks = [each for each in order.acks if each.moment not in void]
            order.ends = [each for each in order.ends if each.moment not in void]
            order.steps = [each for each in order.steps if each.moment not in void]
            order.price = order.steps[-1].limit if order.steps else order.first_price

    def _count_bust(self, fill: Fill, times: int) -> None:
        named = (fill.symbol, fill.trade, fill.side)
        for order in self.orders.values():
            for own in (each.fill for each in order.steps if each.fill):
                order.busted += times * own.quantity * ((own.symbol, own.trade, own.side) == named)

    def quote_stands(self, side: Side, quantity: Amount) -> None:
        self.note(f"its quote to {side} stands at {quantity}")
        self.quoted[side] = quantity


def text_of(amount: Amount) -> str:
    """Without an exponent."""
    return f"{amount:f}" if isinstance(amount, Decimal) else str(amount)
