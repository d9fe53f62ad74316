"""A member's orders on Optiq. Each keeps its messages, because a fail-over can void some."""

from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Literal, NamedTuple

Status = Literal["pending", "live", "filled", "cancelled", "rejected", "lost", "undone"]


class Step(Enum):
    STATED = auto()  # an Ack that gives the total quantity
    NOTED = auto()  # any other Ack
    FILLED = auto()
    BUSTED = auto()
    ENDED = auto()


class Change(NamedTuple):
    """What one message did to an order. Amounts are as on the wire."""

    step: Step
    book_ns: int | None  # its bookIn or tradeTime, if it has one
    request_id: int | None = None
    execution: int = 0
    quantity: int = 0
    left: int = 0  # by a fill
    price: int | None = None
    priority: int | None = None


@dataclass
class Standing:
    """What an order's changes add up to."""

    status: Status = "undone"
    quantity: int = 0
    price: int | None = None
    priority: int | None = None
    open: int = 0
    filled: int = 0
    fills: dict[int, int] = field(default_factory=dict)  # those that stand, by executionID

    def apply(self, change: Change) -> None:
        self.priority = change.priority or self.priority
        match change.step:
            case Step.STATED:
                self.quantity, self.price = change.quantity, change.price
                self.open, self.status = change.quantity - self.filled, "live"
            case Step.NOTED:
                self.price = self.price if change.price is None else change.price
            case Step.FILLED:
                self.fills[change.execution] = change.quantity
                self.filled += change.quantity
                self.open, self.status = change.left, "live" if change.left else "filled"
            case Step.BUSTED:  # what a fill loses does not return to the book
                lost = self.fills.pop(change.execution, 0)
                self.filled -= lost
                self.quantity -= lost if self.open else 0
                self.status = "live" if self.open else "cancelled"
            case Step.ENDED:
                self.open, self.status = 0, "cancelled"


@dataclass(eq=False)
class KnownOrder:
    index: int  # its instrument's
    order_id: int
    client_id: str = ""  # its first, unless another session entered it
    side: int | None = None
    standing: Standing = field(default_factory=Standing)
    changes: dict[Change, None] = field(default_factory=dict)  # in the order in which they came
    voided: set[Change] = field(default_factory=set)

    def take(self, change: Change) -> bool:
        """False if the same message has come before."""
        if change in self.changes or change in self.voided:
            return False
        self.changes[change] = None
        self.standing.apply(change)
        return True

    def void_after(self, last_ns: int) -> bool:
        """Whether any of its messages was later."""
        kept = [each for each in self.changes if (each.book_ns or 0) <= last_ns]
        if len(kept) == len(self.changes):
            return False
        self.voided |= self.changes.keys() - kept
        self.changes, self.standing = dict.fromkeys(kept), Standing()
        for change in kept:
            self.standing.apply(change)
        return True


class Orders:
    """An orderID and an executionID are unique only within an instrument."""

    def __init__(self) -> None:
        self.by_client_id: dict[str, KnownOrder] = {}
        self._by_index: dict[int, dict[int, KnownOrder]] = {}
        self._traded: dict[tuple[int, int], list[KnownOrder]] = {}

    def named(self, index: int, order_id: int, client_id: int | None = None) -> KnownOrder:
        """The first message about an order makes it known."""
        orders = self._by_index.setdefault(index, {})
        order = orders.get(order_id) or orders.setdefault(order_id, KnownOrder(index, order_id))
        if client_id is not None and not order.client_id:
            order.client_id = str(client_id)
            self.by_client_id[order.client_id] = order
        return order

    def of_instrument(self, index: int) -> list[KnownOrder]:
        return list(self._by_index.get(index, {}).values())

    def in_trade(self, index: int, execution: int) -> list[KnownOrder]:
        """The list itself, to which a fill adds its order. A bust names no order."""
        return self._traded.setdefault((index, execution), [])
