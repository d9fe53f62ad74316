"""The correct member's session, after docs/optiq.md. Its seed draws the legal choices."""

from ..exchange.link import Link
from ..fix.store import Stored
from . import wire

HEARTBEAT_S = 1


class Session:
    RETRY_S = 0.3
    next_number = Stored()

    def __init__(self, store, book, address, seed):
        self.store, self.book = store, book
        self.link = Link([address], wire.Framer, self.RETRY_S)
        self.queues = seed % 2
        self.resends = seed % 3 == 0  # the requests that the venue never got, or else drops them
        self.beats_unasked = seed % 5 < 2
        self.reads_the_day = seed % 7 == 3  # at each logon, and passes over what it has had
        self.is_wary = seed % 3 != 1  # of gaps and of silence, though the protocol does not ask it
        self.tested_at = self.gap = None

    @property
    def last_in(self):
        return self.store.get("last in", 0)

    def restart_point(self):
        return 0 if self.reads_the_day else self.last_in

    def connected(self):
        self.link.send(wire.logon(self.restart_point(), self.queues))

    def tick(self):
        link = self.link
        if not self.is_wary:
            return
        if link.socket and link.silent_s > 3 * HEARTBEAT_S:
            link.close("the line is dead")
        elif link.is_open and link.silent_s > 1.5 * HEARTBEAT_S and self.tested_at != link.heard_at:
            self.tested_at = link.heard_at
            link.send(wire.test_request())
        elif link.is_open and self.beats_unasked and link.idle_s > HEARTBEAT_S:
            link.send(wire.heartbeat())

    def send_request(self, order):
        request = order["awaited"]
        request["number"], self.next_number = self.next_number, self.next_number + 1
        self.link.send(wire.REQUESTS[request["kind"]](order, request))
        self.book.save(order)

    def receive(self, message):
        match message["name"]:
            case "logon ack":
                self.link.is_open = True
                self.on_logon(message["last_request"])
            case "logon reject" | "logout":
                self.link.close(f"{message['name']} {message['code']}")
            case "test request":
                self.on_test_request()
            case "technical reject":
                for order in self.book.awaiting(number=message["request"]):
                    self.book.settle(order)
            case _ if "number" in message and self.is_in_turn(message["number"]):
                self.store["last in"] = message["number"]
                self.on_report(message)

    def on_logon(self, venue_has):
        for order in self.book.awaiting():
            if order["awaited"]["number"] > venue_has:
                self.on_lost(order)

    def on_lost(self, order):
        if self.resends:
            self.send_request(order)
        else:
            self.book.settle(order)

    def on_test_request(self):
        self.link.send(wire.heartbeat())

    def is_in_turn(self, number):
        """A gap that a new logon shows again is the jump of a fail-over."""
        if self.is_wary and number > self.last_in + 1 and self.gap != (self.last_in, number):
            self.gap = self.last_in, number
            self.link.close(f"{self.last_in + 1} is missing")
            return False
        return number > self.last_in

    def on_report(self, report):
        match report["name"]:
            case "instruments" if report["has_ours"]:
                self.store["synchronization id"] = report["id"]
            case "synchronization" if report["id"] == self.store.get("synchronization id"):
                self.on_synchronization(report["last_time"])
            case "ack" | "fill" | "kill" | "reject" | "bust":
                self.book.take(report)

    def on_synchronization(self, last_time):
        self.book.go_back(lambda report: report["time"] > last_time)
