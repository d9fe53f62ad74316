"""The market's rules, written for plainness alone: one list, sorted afresh for each question.

Prices are whole numbers with a tick of 1.
"""

from dataclasses import dataclass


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
    def left(self):
        return self.total - self.filled

    @property
    def slice(self):
        return min(self.display or self.left, self.left)

    def takes(self, price):
        return self.price is None or (price <= self.price if self.buys else price >= self.price)


class NaiveMarket:
    def __init__(self, reference):
        self.reference = reference
        self.orders, self.trades = [], []
        self.calling = False
        self.last = None
        self.time = 0

    @property
    def allowed(self):
        return range(self.reference - self.reference // 10, self.reference * 11 // 10 + 1)

    def queue(self, buys):
        def rank(order):
            price = -1000 if order.price is None else -order.price if buys else order.price
            return price, order.time

        return sorted((o for o in self.orders if o.buys == buys and o.stop is None), key=rank)

    def enter(self, order):
        if self._admits(order, order.minimum):
            self._to_back(order)
            self.orders.append(order)
            self._run(order)

    def cancel(self, name):
        self.orders = [order for order in self.orders if order.name != name]

    def modify(self, name, new):
        old = next((order for order in self.orders if order.name == name), None)
        if old is None or new.total <= old.filled:
            return
        new.filled = old.filled
        spent = old.filled or not old.stop
        if spent and new.minimum > old.minimum:
            return
        if not self._admits(new, 0 if spent else new.minimum):
            return
        self._to_back(new)
        same = (new.price, new.stop, new.to_limit) == (old.price, old.stop, old.to_limit)
        if same and new.total <= old.total and new.slice <= old.slice:
            new.time, new.shown = old.time, min(old.shown, new.shown)
        self.orders[self.orders.index(old)] = new
        self._run(new)

    def end_call(self):
        def rank(price):
            sides = [sum(o.left for o in self.queue(b) if o.takes(price)) for b in (True, False)]
            return -min(sides), max(sides) - min(sides), abs(price - self.reference)

        price = min(self.allowed, key=rank)
        traded = volume = -rank(price)[0]
        while volume:
            buy, sell = self.queue(True)[0], self.queue(False)[0]
            quantity = min(buy.left, sell.left)
            self._trade(buy, sell, quantity, price)
            buy.shown, sell.shown = buy.slice, sell.slice
            volume -= quantity
        for order in self.queue(True) + self.queue(False):
            if order.to_limit and traded:
                order.price, order.to_limit, order.time = price, False, self._tick()
            elif order.price is None:
                self.orders.remove(order)
        if traded:
            self.reference = price
            self.orders = [o for o in self.orders if o.stop or not self._overpays(o)]
        self.calling = False
        self._trigger([self.last] if self.last else [])

    def _overpays(self, order):
        if order.price is None:
            return False
        return order.price > self.allowed[-1] if order.buys else order.price < self.allowed[0]

    def _admits(self, order, minimum):
        if order.stop:
            return True
        if self.calling:
            return order.validity == "day" and not minimum and not self._overpays(order)
        facing = self.queue(not order.buys)
        if order.to_limit:
            if not facing:
                return False
            order.price, order.to_limit = facing[0].price, False
        if facing and order.takes(facing[0].price):
            return facing[0].price in self.allowed
        return not self._overpays(order)

    def _run(self, order):
        if not self.calling:
            self._trigger(self._match(order) if not order.stop else [self.last] * bool(self.last))

    def _reachable(self, order):
        facing = self.queue(not order.buys)
        return [o for o in facing if order.takes(o.price) and o.price in self.allowed]

    def _match(self, order):
        needed = order.left if order.validity == "fok" else 0 if order.filled else order.minimum
        if sum(each.left for each in self._reachable(order)) < needed:
            self.orders.remove(order)
            return []
        prices = []
        while order.left and self._reachable(order):
            resting = self._reachable(order)[0]
            quantity = min(order.left, resting.shown)
            self._trade(
                *sorted((order, resting), key=lambda o: not o.buys), quantity, resting.price
            )
            prices.append(resting.price)
            order.shown = order.slice
            resting.shown -= quantity
            if not resting.shown:
                self._to_back(resting)
        crosses = any(order.takes(each.price) for each in self.queue(not order.buys))
        rests = order.price and order.validity == "day" and not self._overpays(order)
        if order.left and (crosses or not rests):
            self.orders.remove(order)
        return prices

    def _trigger(self, prices):
        waiting = []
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

    def _trade(self, buy, sell, quantity, price):
        self.trades.append((buy.name, sell.name, quantity, price))
        self.last = price
        for order in (buy, sell):
            order.filled += quantity
            if not order.left:
                self.orders.remove(order)

    def _to_back(self, order):
        order.shown, order.time = order.slice, self._tick()

    def _tick(self):
        self.time += 1
        return self.time
