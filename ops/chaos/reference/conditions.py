"""The reference book, with post-only, all-or-none and self-trade prevention.

It has no look-ahead: to learn whether an order can fill, it matches it in a copy of the market.
"""

from copy import copy
from dataclasses import dataclass

from simvenue.ops.chaos.reference import book


@dataclass(eq=False)
class Order(book.Order):
    member: str = ""
    post_only: bool = False
    whole: bool = False
    cancels: str | None = None  # incoming, resting or both
    own_id: str = ""

    @property
    def hidden(self) -> bool:
        return bool(self.whole and self.price and self.validity == "day" and not self.stop)

    @property
    def place(self) -> tuple[object, ...]:
        return *super().place, self.hidden

    @property
    def has_arrived(self) -> bool:
        return bool(self.filled) or not (self.stop or self.hidden)

    def shuns(self, other: "Order") -> bool:
        is_own = self.member == other.member and self.own_id in ("", other.own_id)
        return is_own and bool(self.cancels)


class Market(book.Market[Order]):
    def queue(self, buys: bool) -> list[Order]:
        return [order for order in super().queue(buys) if not order.hidden]

    def hidden(self, buys: bool) -> list[Order]:
        return [order for order in super().queue(buys) if order.hidden]

    def end_call(self) -> None:
        earlier: list[Order] = []
        for order in sorted(self.queue(True) + self.queue(False), key=lambda each: each.time):
            for other in self.queue(not order.buys):
                crosses = other.price is None or order.takes(other.price)
                if order in self.orders and other in earlier and crosses and order.shuns(other):
                    self._prevent(order, other)
            earlier.append(order)
        super().end_call()

    def settle(self) -> None:
        """After every input."""
        while not self.calling and (able := self._first_to_fill(True) + self._first_to_fill(False)):
            self._trigger(self._match(min(able, key=lambda order: order.time)))

    def _first_to_fill(self, buys: bool) -> list[Order]:
        return [each for each in self.hidden(buys) if self._fills(each, each.left)][:1]

    def _admits(self, order: Order, minimum: int) -> bool:
        at_once = order.validity != "day" or minimum
        if order.post_only and (not order.price or at_once or order.whole):
            return False
        if order.whole and (order.to_limit or order.display or minimum):
            return False
        if not super()._admits(order, minimum):
            return False
        if order.stop:
            return True
        if self.calling:
            return order.hidden or not order.whole
        return not (order.post_only and self._next(order))

    def _next(self, order: Order) -> Order | None:
        hidden = [
            each
            for each in self.hidden(not order.buys)
            if each.price in self.allowed
            and order.takes(each.price or 0)
            and each.left <= order.left
        ]
        sign = 1 if order.buys else -1
        found = self._reachable(order) + hidden
        return min(found, key=lambda o: sign * o.price if o.price else -1000, default=None)

    def _fills(self, order: Order, needed: int) -> bool:
        if not needed:
            return True
        market = copy(self)
        market.orders, market.trades = [copy(each) for each in self.orders], []
        twin = market.orders[self.orders.index(order)]
        market._sweep(twin)
        return twin.filled - order.filled >= needed

    def _sweep(self, order: Order) -> list[int]:
        prices = []
        while order in self.orders and (resting := self._next(order)):
            if order.shuns(resting):
                self._prevent(order, resting)
                continue
            if order.hidden and resting.shuns(order):
                break
            prices.append(self._meet(order, resting))
        return prices

    def _prevent(self, incoming: Order, resting: Order) -> None:
        if incoming.cancels != "incoming":
            self.orders.remove(resting)
        if incoming.cancels != "resting":
            self.orders.remove(incoming)

    def _match(self, order: Order, arriving: bool = True) -> list[int]:
        whole = order.validity == "fok" or order.whole
        needed = order.left if whole else 0 if order.filled else order.minimum
        if arriving and ((order.post_only and self._next(order)) or not self._fills(order, needed)):
            if not order.hidden or self._overpays(order):
                self.orders.remove(order)
            return []
        prices = self._sweep(order)
        crosses = any(each.price and order.takes(each.price) for each in self.queue(not order.buys))
        rests = order.validity == "day" and not self._overpays(order)
        if order in self.orders and (crosses or not rests):
            self.orders.remove(order)
        return prices
