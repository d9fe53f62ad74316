"""The trading loop. Half of the orders are persistent, and the rest go at each disconnection."""

import random
import select
import time

from ..fix.store import Store, Stored
from . import wire
from .book import Book, state_of

TICK_S, EVERY_S = 0.04, 0.2
MOST_LIVE, BURST = 6, 12
REFERENCE, TICK = 1_000_000, 100
BUY, SELL = 1, 2


class Trader:
    next_id = Stored()

    def __init__(self, session_type, address, work, seed):
        self.store = Store(work)
        self.book = Book(self.store)
        self.session = session_type(self.store, self.book, address, seed)
        self.random, self.trades_once = random.Random(self.next_id), seed % 4 == 0
        self.act_at, self.is_stopping = 0, False

    def stop(self, *_signal):
        self.is_stopping = True

    def run(self):
        session, link = self.session, self.session.link
        while not self.is_stopping:
            if select.select([link.socket] if link.socket else [], [], [], TICK_S)[0]:
                for frame in link.frames():
                    session.receive(wire.read(frame))
            if link.connect():
                session.connected()
            session.tick()
            if link.is_open and time.monotonic() >= self.act_at:
                self.act_at = time.monotonic() + EVERY_S
                self.act()
            self.store.commit()  # first, so that the venue sees nothing that a kill could take back
            link.flush()

    def act(self):
        live = [each for each in self.book.orders.values() if state_of(each).open]
        idle = [each for each in live if not each["awaited"]]
        if self.trades_once:
            for _ in range(BURST - len(self.book.orders)):
                self.enter()
        elif idle and (len(live) >= MOST_LIVE or self.random.random() < 0.4):
            order = self.random.choice(idle)
            self.ask(
                order, self.random.choice(("cancel", "replace")), state_of(order).quantity + 100
            )
        elif len(self.book.awaiting()) < 3 * MOST_LIVE:
            self.enter()

    def enter(self):
        order = {"name": self.next_id, "order_id": None, "reports": []}
        order |= {"side": self.random.choice((BUY, SELL)), "persistent": len(self.book.orders) % 2}
        self.ask(order, "order", self.random.randrange(100, 1000, 10))

    def ask(self, order, kind, quantity):
        """Its bids and offers never meet. It names an order by either of its ids."""
        away = self.random.randint(1, 200) * TICK
        price = REFERENCE + (away if order["side"] == SELL else -away)
        request = {"kind": kind, "id": self.next_id, "quantity": quantity, "price": price}
        order["awaited"] = request | {"order_id": self.random.choice((order["order_id"], None))}
        self.next_id += 1
        self.session.send_request(order)
