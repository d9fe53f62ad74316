"""Puts the venue's messages in order, and asks for those that are missing."""

import time

from .store import Stored

CHUNK = 3
ASK_AGAIN_S = 1.5  # the request, or a part of its answer, can be lost too
ACTED_ON_AT_ONCE = ("A", "2", "5")
PLACEHOLDER = {35: "0"}


class Inbound:
    next_in = Stored()

    def __init__(self, member):
        self.member, self.store, self.choices = member, member.store, member.choices
        self.forget()

    def forget(self):
        """A gap belongs to its connection. The next Logon will show it again."""
        self.early = {}
        self.highest = self.asked_to = self.moved_at = 0

    @property
    def has_gap(self):
        return self.next_in <= self.highest

    def receive(self, message):
        number = int(message[34])
        if message[35] == "4" and message.get(123) != "Y":
            self.reset(message)
        elif number > self.next_in:
            self.too_high(number, message)
        elif number < self.next_in:
            self.too_low(number, message)
        else:
            self.take(message)
        while self.next_in in self.early:
            self.take(self.early.pop(self.next_in))
        self.early = {n: kept for n, kept in self.early.items() if n > self.next_in}
        self.mind_gap()

    def take(self, message):
        self.next_in += 1
        self.moved_at = time.monotonic()
        if message[35] == "4":
            self.gap_filled(message)
        else:
            self.member.session.act(message)

    def gap_filled(self, message):
        self.next_in = max(self.next_in, int(message[36]))

    def reset(self, message):
        if int(message[36]) < self.next_in:
            self.member.session.reject(message, 36, reason=5)
        else:
            self.next_in = int(message[36])

    def too_low(self, number, message):
        if message.get(43) != "Y":
            text = f"MsgSeqNum too low, expecting {self.next_in} but received {number}"
            self.member.session.abandon(text)

    def too_high(self, number, message):
        self.highest = max(self.highest, number)
        if message[35] == "A" and self.choices.next_expected == "yes":
            self.asked_to, self.moved_at = number - 1, time.monotonic()
        if self.is_urgent(message):
            self.member.session.act(message)
            message = PLACEHOLDER
        if self.choices.early == "queue":
            self.early.setdefault(number, message)

    def is_urgent(self, message):
        return message[35] in ACTED_ON_AT_ONCE

    def mind_gap(self):
        if not self.has_gap or not self.member.session.is_open:
            return
        if self.next_in > self.asked_to or self.is_overdue():
            last = min(self.early) - 1 if self.early else self.highest
            if self.choices.asks == "chunks":
                last = min(last, self.next_in + CHUNK - 1)
            self.asked_to, self.moved_at = last, time.monotonic()
            self.ask(self.next_in, 0 if self.choices.asks == "open" else last)

    def is_overdue(self):
        return time.monotonic() - self.moved_at > ASK_AGAIN_S

    def ask(self, first, last):
        self.member.outbound.send("2", {7: first, 16: last})
