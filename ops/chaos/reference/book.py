"""The market's rules, written for plainness alone: one list, sorted afresh for each question.

Prices are whole numbers with a tick of 1.
"""

from dataclasses import dataclass
from typing import Generic, TypeVar


@dataclass(eq=False)
class Order:
    name: str
    buys: bool
    total: int
    price: int | None = None
    stop: int | None = None
    to_limit: bool = False
    validity: str = "day"
    minimum: int = 0
    display: int = 0
    filled: int = 0
    shown: int = 0
    time: int = 0

    @property
    def left(self) -> int:
        return self.total - self.filled

    @property
    def slice(self) -> int:
        return min(self.display or self.left, self.left)

    @property
    def place(self) -> tuple[object, ...]:
        """An order keeps its priority only while this stays the same."""
        return self.price, self.stop, self.to_limit

    @property
    def has_arrived(self) -> bool:
        return bool(self.filled) or not self.stop

    def takes(self, price: int) -> bool:
        return self.price is None or (price <= self.price if self.buys else price >= self.price)


AnOrder = TypeVar("AnOrder", bound=Order)


class Market(Generic[AnOrder]):
    def __init__(self, reference: int, market_orders_wait: bool) -> None:
        self.reference, self.market_orders_wait = reference, market_orders_wait
        self.orders: list[AnOrder] = []
        self.trades: list[tuple[str, str, int, int]] = []  # buyer, seller, quantity and price
        self.calling = False
        self.last: int | None = None
        self.time = 0

    @property
    def allowed(self) -> range:
        return range(self.reference - self.reference // 10, self.reference * 11 // 10 + 1)

    @property
    def usual_price(self) -> int:
        return min(self.allowed, key=lambda price: abs(price - (self.last or self.reference)))

    def queue(self, buys: bool) -> list[AnOrder]:
        def rank(order: AnOrder) -> tuple[int, int]:
            price = -1000 if order.price is None else -order.price if buys else order.price
            return price, order.time

        return sorted((o for o in self.orders if o.buys == buys and o.stop is None), key=rank)

    def enter(self, order: AnOrder) -> None:
        if self._admits(order, order.minimum):
            self._to_back(order)
            self.orders.append(order)
            self._run(order)

    def cancel(self, name: str) -> None:
        self.orders = [order for order in self.orders if order.name != name]

    def modify(self, name: str, new: AnOrder) -> None:
        old = next((order for order in self.orders if order.name == name), None)
        if old is None or new.total <= old.filled:
            return
        new.filled = old.filled
        spent = old.has_arrived
        if spent and new.minimum > old.minimum:
            return
        if not self._admits(new, 0 if spent else new.minimum):
            return
        self._to_back(new)
        if new.place == old.place and new.total <= old.total and new.slice <= old.slice:
            new.time, new.shown = old.time, min(old.shown, new.shown)
        self.orders[self.orders.index(old)] = new
        self._run(new)

    def end_call(self) -> None:
        price, volume = self._auction()
        traded = volume
        while volume:
            buy, sell = self.queue(True)[0], self.queue(False)[0]
            quantity = min(buy.left, sell.left)
            self._trade(buy, sell, quantity, price)
            buy.shown, sell.shown = buy.slice, sell.slice
            volume -= quantity
        for order in self.queue(True) + self.queue(False):
            if order.to_limit and traded:
                order.price, order.to_limit, order.time = price, False, self._tick()
            elif order.price is None and (order.to_limit or not self.market_orders_wait):
                self.orders.remove(order)
        if traded:
            self.move_reference(price)
        self.calling = False
        self._serve_market_orders()
        self._trigger([self.last] if self.last else [])

    def move_reference(self, price: int) -> None:
        self.reference = price
        self.orders = [o for o in self.orders if o.stop or not self._overpays(o)]
        if not self.calling:
            self._serve_market_orders()

    def _auction(self) -> tuple[int, int]:
        """The price and the volume."""
        offers = {
            price: [[o for o in self.queue(buys) if o.takes(price)] for buys in (True, False)]
            for price in self.allowed
        }
        sums = {p: [sum(o.left for o in side) for side in sides] for p, sides in offers.items()}
        volume = max(map(min, sums.values()))
        prices = [p for p in sums if min(sums[p]) == volume]
        least = min(max(sums[p]) for p in prices)
        prices = [p for p in prices if max(sums[p]) == least]

        def left_over(price: int, side: int) -> bool:
            """Whether that side has a surplus, and someone on it has named a limit."""
            return sums[price][side] > volume and any(o.price for o in offers[price][side])

        prices = [
            p
            for p in prices
            if not (left_over(p, 0) and p + 1 in prices and left_over(p + 1, 0))
            and not (left_over(p, 1) and p - 1 in prices and left_over(p - 1, 1))
        ]
        return min(prices, key=lambda price: abs(price - self.usual_price)), volume

    def _price(self, order: AnOrder, resting: AnOrder) -> int:
        if resting.price:
            return resting.price
        limits = [o.price for o in (order, *self.queue(resting.buys)) if o.price]
        return (max if resting.buys else min)([self.usual_price, *limits])

    def _serve_market_orders(self) -> None:
        while due := [
            order
            for buys in (True, False)
            for order in self.queue(buys)[:1]
            if order.price and self._reachable(order)
        ]:
            self._trigger(self._match(due[0], arriving=False))

    def _overpays(self, order: AnOrder) -> bool:
        if order.price is None:
            return False
        return order.price > self.allowed[-1] if order.buys else order.price < self.allowed[0]

    def _admits(self, order: AnOrder, minimum: int) -> bool:
        if order.stop:
            return True
        if self.calling:
            return order.validity == "day" and not minimum and not self._overpays(order)
        facing = self.queue(not order.buys)
        if order.to_limit:
            if not facing:
                return False
            order.price, order.to_limit = self._price(order, facing[0]), False
        if self._reachable(order):
            return True
        if facing and facing[0].price and order.takes(facing[0].price):
            return False
        return not self._overpays(order)

    def _run(self, order: AnOrder) -> None:
        if not self.calling:
            self._trigger(
                self._match(order) if not order.stop else [self.last] if self.last else []
            )

    def _reachable(self, order: AnOrder) -> list[AnOrder]:
        facing = self.queue(not order.buys)
        prices = [(o, self._price(order, o)) for o in facing]
        return [o for o, price in prices if order.takes(price) and price in self.allowed]

    def _match(self, order: AnOrder, arriving: bool = True) -> list[int]:
        needed = order.left if order.validity == "fok" else 0 if order.filled else order.minimum
        if arriving and sum(each.left for each in self._reachable(order)) < needed:
            self.orders.remove(order)
            return []
        prices = []
        while order.left and self._reachable(order):
            resting = self._reachable(order)[0]
            prices.append(self._meet(order, resting))
        crosses = any(each.price and order.takes(each.price) for each in self.queue(not order.buys))
        may_wait = order.price or self.market_orders_wait
        rests = may_wait and order.validity == "day" and not self._overpays(order)
        if order.left and (crosses or not rests):
            self.orders.remove(order)
        return prices

    def _meet(self, order: AnOrder, resting: AnOrder) -> int:
        quantity, price = min(order.left, resting.shown), self._price(order, resting)
        buy, sell = (order, resting) if order.buys else (resting, order)
        self._trade(buy, sell, quantity, price)
        order.shown = order.slice
        resting.shown -= quantity
        if not resting.shown:
            self._to_back(resting)
        return price

    def _trigger(self, prices: list[int]) -> None:
        waiting: list[AnOrder] = []
        while True:
            for order in sorted(self.orders, key=lambda order: order.time):
                hits = [
                    p >= order.stop if order.buys else p <= order.stop for p in prices if order.stop
                ]
                if any(hits) and order not in waiting:
                    waiting.append(order)
            if not waiting:
                return
            order = waiting.pop(0)
            order.stop, order.time = None, self._tick()
            prices = prices + self._match(order)

    def _trade(self, buy: AnOrder, sell: AnOrder, quantity: int, price: int) -> None:
        self.trades.append((buy.name, sell.name, quantity, price))
        self.last = price
        for order in (buy, sell):
            order.filled += quantity
            if not order.left:
                self.orders.remove(order)

    def _to_back(self, order: AnOrder) -> None:
        order.shown, order.time = order.slice, self._tick()

    def _tick(self) -> int:
        self.time += 1
        return self.time
