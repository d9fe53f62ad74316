"""Joins the parts, and runs them until it is told to stop."""

from .book import Book
from .inbound import Inbound
from .line import Line
from .outbound import Outbound
from .session import Session
from .store import Store
from .trader import Trader

TICK_S = 0.04


class Member:
    def __init__(self, choices, address, work, book_path, faulty=()):
        def part(correct):
            return next((each for each in faulty if issubclass(each, correct)), correct)

        self.choices, self.book_path = choices, book_path
        self.is_stopping = False
        self.store = part(Store)(work)
        self.line = part(Line)(address)
        self.outbound = part(Outbound)(self)
        self.inbound = part(Inbound)(self)
        self.session = part(Session)(self)
        self.book = part(Book)(self)
        self.trader = part(Trader)(self)

    def stop(self, *_signal):
        self.is_stopping = True

    def run(self):
        while not self.is_stopping:
            if self.line.connect():
                self.session.connected()
                self.commit_and_send()
            self.step()
        if self.choices.exit == "logout" and self.session.is_open:
            self.session.log_out()
            while self.line.socket:
                self.step()
        self.book.write(self.book_path)

    def step(self):
        for message in self.line.read(TICK_S):
            self.session.receive(message)
        if self.line.socket:
            self.session.tick()
            self.trader.tick()
        self.commit_and_send()
        if self.line.socket and self.session.state == "closing":
            self.line.close()
        if not self.line.socket:
            self.session.enter("down")
        if self.book.has_changed and self.choices.book == "always":
            self.book.write(self.book_path)

    def commit_and_send(self):
        """In this order, so that the venue has seen nothing that a kill could take back."""
        self.store.commit()
        self.line.flush()
