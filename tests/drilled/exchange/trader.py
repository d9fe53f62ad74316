"""The trading loop. A session gives it `links`, and turns its requests into messages."""

import random
import select
import time

from simvenue.codecs.fixed.layout import MalformedError

from ..fix.store import Store, Stored
from .book import Book, Order

TICK_S = 0.04
EVERY_S = 0.2
MOST_LIVE = 6
BURST = 12
REFERENCE_TICKS = 10_000  # in XT0000000001 and in FTEST


class Trader:
    next_id = Stored()

    def __init__(self, session_type, addresses, work, trades_once):
        self.store = Store(work)
        self.book = Book(self.store)
        self.random, self.trades_once = random.Random(self.next_id), trades_once
        self.act_at, self.is_stopping = 0, False
        self.session = session_type(self.store, self.book, addresses)

    def stop(self, *_signal):
        self.is_stopping = True

    def run(self):
        session = self.session
        while not self.is_stopping:
            self.read({each.socket: each for each in session.links if each.socket})
            for link in session.links:
                if link.connect():
                    session.connected(link)
            session.tick()
            if session.may_trade() and time.monotonic() >= self.act_at:
                self.act_at = time.monotonic() + EVERY_S
                self.act()
            self.store.commit()  # first, so that the venue sees nothing that a kill could take back
            for link in session.links:
                link.flush()

    def read(self, links):
        for ready in select.select(list(links), [], [], TICK_S)[0]:
            link = links[ready]
            try:
                for frame in link.frames() if link.socket else ():
                    self.session.receive(link, frame)
            except MalformedError as error:
                link.close(error)

    def act(self):
        live = [each for each in self.book.orders if each.open]
        idle = [each for each in live if not each.awaited]
        if self.trades_once:
            for _ in range(BURST - len(self.book.orders)):
                self.enter()
        elif idle and (len(live) >= MOST_LIVE or self.random.random() < 0.4):
            order = self.random.choice(idle)
            if self.random.random() < 0.5:
                self.ask(order, "cancel", order.quantity, order.price)
            else:
                self.ask(order, "replace", order.quantity + 100, self.price(order.buys))
        elif len(live) < 3 * MOST_LIVE:
            self.enter()

    def price(self, buys):
        """Its bids and offers never meet."""
        return REFERENCE_TICKS + self.random.randint(1, 200) * (-1 if buys else 1)

    def enter(self):
        buys, quantity = self.random.random() < 0.5, self.random.randrange(100, 1000, 10)
        order = Order(self.next_id, buys, quantity, self.price(buys), quantity, self.next_id, [])
        self.book.add(order)
        self.ask(order, "order", quantity, order.price)

    def ask(self, order, kind, quantity, price):
        order.awaited = {"kind": kind, "id": self.next_id, "quantity": quantity, "price": price}
        order.ids.append(self.next_id)
        self.next_id += 1
        self.session.send_request(order)
        self.book.save(order)
