"""Decides what to ask of the venue: orders, replaces, cancels and status."""

import random
import time
from decimal import Decimal

from .book import Order
from .outbound import timestamp
from .store import Stored

EVERY_S = 0.2
BACK_OFF_S = 1
MOST_LIVE = 6
BURST = 12
# The symbol, its reference price, a step in price, and the quantities to draw from
SIZES = {
    "round": ("XT0000000001", "100", "0.05", ("100", "200", "300")),
    "one": ("XT0000000001", "100", "0.05", ("1",)),
    "fraction": ("EUR/USD", "1.1", "0.00007", ("0.25", "1.5", "1000.01")),
}


class Trader:
    next_id = Stored()

    def __init__(self, member):
        self.member, self.store, self.choices = member, member.store, member.choices
        self.book, self.send = member.book, member.outbound.send
        self.symbol, self.reference, self.step, self.quantities = SIZES[self.choices.size]
        self.random = random.Random(self.next_id)
        self.act_at = self.paused_until = 0

    def may_trade(self):
        waits = self.choices.in_gap == "wait" and self.member.inbound.has_gap
        is_eager = self.choices.at_logon == "trade" and self.member.session.state == "logging on"
        return is_eager or (self.member.session.is_open and not waits)

    def tick(self):
        now = time.monotonic()
        if now < max(self.act_at, self.paused_until) or not self.may_trade():
            return
        self.act_at = now + EVERY_S
        for order in self.book.orders:
            if order.status == "due":
                self.ask_status(order)
        self.act([order for order in self.book.orders if order.is_live])

    def act(self, live):
        style, dice = self.choices.style, self.random.random()
        idle = [order for order in live if order.rests and not order.awaited and not order.status]
        if style == "burst":
            for _ in range(BURST - len(self.book.orders)):
                self.enter()
        elif style == "one-at-a-time":
            if not live:
                self.enter()
        elif idle and (dice < 0.5 or len(live) >= MOST_LIVE):
            self.random.choice((self.replace, self.cancel))(self.random.choice(idle))
        elif len(live) < 3 * MOST_LIVE:
            self.enter(self.random.choice(("market", "ioc", "day")) if style == "taker" else "day")

    def new_id(self):
        self.next_id += 1
        return f"C{self.next_id - 1}"

    def price(self, side):
        """Bids stay below the reference price and offers above, so that the two never meet."""
        away = Decimal(self.step) * self.random.randint(1, 20)
        return str(Decimal(self.reference) + (away if side == "2" else -away))

    def enter(self, kind="day"):
        name, side = self.new_id(), self.random.choice("12")
        quantity = self.random.choice(self.quantities)
        price = "" if kind == "market" else self.price(side)
        order = Order([name], name, side, quantity, price, kind == "day", quantity, awaited=name)
        self.book.add(order)
        self.send("D", {11: name} | self.terms(order))

    def terms(self, order):
        pricing = {40: 2, 44: order.price} if order.price else {40: 1}
        common = {1: "ACCOUNT", 21: 1, 55: self.symbol, 54: order.side, 60: timestamp()}
        return common | {38: order.quantity} | pricing | {59: 0 if order.rests else 3}

    def request(self, kind, order, body):
        order.awaited = self.new_id()
        order.ids.append(order.awaited)
        self.book.save(order)
        self.send(kind, {11: order.awaited, 41: order.cl_ord_id} | body)

    def replace(self, order):
        more = 0 if self.choices.size == "one" else Decimal(self.quantities[0])
        changes = {38: str(Decimal(order.quantity) + more), 44: self.price(order.side)}
        self.request("G", order, self.terms(order) | changes)

    def cancel(self, order):
        body = {55: self.symbol, 54: order.side, 60: timestamp(), 38: order.quantity}
        self.request("F", order, body)

    def ask_status(self, order):
        order.status = "asked"
        self.book.save(order)
        known = {37: order.order_id} if order.order_id else {}
        self.send("H", known | {11: order.cl_ord_id, 55: self.symbol, 54: order.side})

    def doubt(self, order):
        order.status = "due"
        self.book.save(order)

    def doubt_all(self):
        for order in self.book.orders:
            if order.is_live or order.status or Decimal(order.filled):  # a fill can be busted
                self.doubt(order)

    def logged_on(self):
        if self.choices.status == "yes":
            self.doubt_all()

    def not_repeated(self, request):
        """A request was gap-filled, and the venue may or may not have it."""
        order = self.book.find(request)
        if order and order.awaited == request[11]:
            self.doubt(order)

    def cancel_rejected(self, reject):
        order = self.book.find(reject)
        if order and order.awaited == reject[11]:
            order.awaited = ""
            self.book.save(order)

    def refused(self, request):
        """The venue did not look at a request, perhaps because there were too many."""
        self.paused_until = time.monotonic() + BACK_OFF_S
        if not (order := self.book.find(request)):
            return
        if request[35] == "H":
            order.status = "due"
        elif order.awaited == request[11]:
            order.awaited = ""
            order.open = "0" if request[35] == "D" else order.open
        self.book.save(order)
