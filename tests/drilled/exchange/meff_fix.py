"""A member on MEFF's FIX, after docs/meff-fix.md.

Each connection starts at MsgSeqNum 1, and recovers by ApplSeqNum. Within one, it asks for gaps.
"""

import time

from simvenue.codecs.fix.framer import FixFramer

from ..fix.line import decode, encode
from ..fix.outbound import timestamp
from .link import Link

TYPES = {"order": "D", "replace": "G", "cancel": "F"}
HEARTBEAT_S, TEST_AFTER_S, DEAD_AFTER_S = 1, 1.2, 2.4
ASK_AGAIN_S = 1.5
FINISHED = ("2", "4", "8", "C")


class MeffFix:
    SESSION, ENDPOINT = "M3.T123351", "meff-fix/M3"
    RETRY_S = 0.3

    def __init__(self, store, book, addresses):
        self.store, self.book = store, book
        self.link = Link(addresses, lambda: FixFramer(1 << 16), self.RETRY_S)
        self.links = [self.link]

    def write(self, kind, number, body, again=None):
        head = {35: kind, 49: "T123", 56: "M3", 34: number, 50: "351", 52: timestamp()}
        self.link.send(encode("FIXT.1.1", head | (again or {}) | body))
        return head[52]

    def say(self, kind, body):
        self.sent.append((kind, body, self.write(kind, len(self.sent) + 1, body)))

    def restart_point(self):
        return {1180: self.store.get("day", "none"), 1181: self.store.get("last in", 0)}

    def connected(self, link):
        self.sent, self.next_in, self.highest, self.asked_at, self.tested_at = [], 1, 0, 0, 0
        logon = {98: 0, 108: HEARTBEAT_S, 141: "Y", 554: "test.meff", 1137: 9, 29001: "N"}
        self.say("A", logon | self.restart_point())

    def may_trade(self):
        return self.link.is_open

    def tick(self):
        link = self.link
        if link.socket and self.is_dead():
            link.close("the line is dead")
        if not link.is_open:
            return
        if self.next_in <= self.highest and time.monotonic() > self.asked_at + ASK_AGAIN_S:
            self.asked_at = time.monotonic()
            self.say("2", {7: self.next_in, 16: 0})
        if link.silent_s > TEST_AFTER_S and self.tested_at != link.heard_at:
            self.tested_at = link.heard_at
            self.say("1", {112: len(self.sent)})
        if link.idle_s >= HEARTBEAT_S:
            self.say("0", {})

    def is_dead(self):
        return self.link.silent_s > DEAD_AFTER_S

    def about(self, order):
        return {55: "FTEST", 54: 1 if order.buys else 2}

    def send_request(self, order):
        request = order.awaited
        body = {11: request["id"], **self.about(order), 60: timestamp()}
        if request["kind"] != "order":
            body |= {41: order.known_as}
        if request["kind"] != "cancel":
            body |= {38: request["quantity"], 40: 2, 44: request["price"]}
        self.say(TYPES[request["kind"]], body)

    def settle_doubts(self):
        """The new numbers cannot show what the last connection lost on its way in."""
        for order in self.book.unanswered():
            self.ask_status(order)

    def ask_status(self, order):
        named = {37: order.venue_id} if order.venue_id else {11: order.name}
        self.say("H", named | self.about(order) | {790: order.awaited["id"]})

    def receive(self, link, frame):
        message = decode(frame)
        kind, number = message[35], int(message[34])
        if kind == "5":
            self.leave({})
        elif kind == "4" and message.get(123) != "Y":
            self.next_in = max(self.next_in, int(message[36]))
        elif number < self.next_in:
            if message.get(43) != "Y":
                self.leave({58: "MsgSeqNum too low"})
        else:
            self.highest = max(self.highest, number)
            self.at_once(kind, message)
            if number == self.next_in:
                self.next_in = int(message.get(36, number + 1))
                self.asked_at *= self.next_in <= self.highest
                self.in_turn(kind, message)

    def leave(self, body):
        if self.link.is_open:
            self.say("5", body)
            self.store.commit()
            self.link.flush()
        self.link.close("logged out")

    def at_once(self, kind, message):
        if kind == "A":
            self.link.is_open = True
            self.settle_doubts()
        elif kind == "1":
            self.tested(message)
        elif kind == "2":
            self.resend(int(message[7]), int(message[16]) or len(self.sent))

    def tested(self, request):
        self.say("0", {112: request[112]})

    def resend(self, first, last):
        for number, (kind, body, sent_at) in enumerate(self.sent[first - 1 : last], first):
            if kind not in "DFGH":
                kind, body = "4", {123: "Y", 36: number + 1}
            self.write(kind, number, body, {43: "Y", 122: sent_at})

    def in_turn(self, kind, message):
        if kind == "9":
            self.book.refused(int(message[11]))
        elif kind in ("3", "j"):
            refused, body, _ = self.sent[int(message[45]) - 1]
            if refused == "H":
                self.leave({58: "A status request was refused"})
            else:
                self.book.refused(body.get(11))
        elif kind == "8" and self.is_news(message):
            named = message.get(790) or message.get(11, "")
            if order := self.book.by_id.get(int(named) if named.isdigit() else None):
                self.apply(order, int(named), message)
                self.book.save(order)

    def is_news(self, report):
        if 1181 not in report:
            return True
        number, last = int(report[1181]), self.store.get("last in", 0)
        if number > last + 1:
            self.leave({58: "A report is missing"})
        elif number == last + 1:
            self.store["day"], self.store["last in"] = report[1180], number
        return number == last + 1

    def apply(self, order, request_id, report):
        if report[150] in ("0", "4", "5", "8", "I"):
            self.book.answered(order, request_id)
        if report[150] == "F":
            order.fills[report[17]] = int(report[32])
        elif report[150] == "H":
            order.fills.pop(report[19], None)
        elif report[150] in ("0", "5"):
            order.venue_id, order.known_as = report[37], int(report[11])
        order.open = 0 if report[39] in FINISHED else int(report[151])
        order.quantity = int(report.get(38, order.quantity))
