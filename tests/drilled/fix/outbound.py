"""Numbers the member's messages, keeps them, and sends them again when asked."""

import time
from datetime import UTC, datetime

from .line import encode
from .store import Stored

BEGIN_STRINGS = {"4.2": "FIX.4.2", "4.4": "FIX.4.4", "5.0": "FIXT.1.1"}
NEVER_RESENT = ("0", "1", "2", "4", "5", "A")
STALE_S = 0.5


def timestamp():
    return datetime.now(UTC).strftime("%Y%m%d-%H:%M:%S.%f")[:-3]


class Outbound:
    next_out = Stored()

    def __init__(self, member):
        self.member, self.store, self.choices = member, member.store, member.choices
        self.sent_at = 0

    def send(self, kind, body=None):
        number, sending_time = self.next_out, timestamp()
        self.store[f"sent {number}"] = [kind, sending_time, time.time(), list((body or {}).items())]
        self.next_out += 1
        self.write(kind, number, {52: sending_time} | (body or {}))

    def write(self, kind, number, fields):
        self.member.line.unsent += self.frame(kind, number, fields)
        self.sent_at = time.monotonic()

    def frame(self, kind, number, fields):
        header = {35: kind, 49: self.choices.session, 56: "SIMVENUE", 34: number, 52: timestamp()}
        return encode(BEGIN_STRINGS[self.choices.version], header | fields)

    def sent(self, number):
        """The type and body of an earlier message, and as its SendingTime (52) when it went."""
        kind, sending_time, _, body = self.store.get(f"sent {number}", ["0", "", 0, []])
        return {35: kind, 52: sending_time} | dict(body)

    def answer(self, request):
        last = self.next_out - 1
        self.resend(int(request[7]), min(int(request[16]) or last, last))

    def resend(self, first, last):
        for number in range(first, last + 1):
            if self.is_repeated(number):
                if first < number:
                    self.fill_gap(first, number)
                self.repeat(number, self.sent(number))
                first = number + 1
        if first <= last:
            self.fill_gap(first, last + 1)

    def is_repeated(self, number):
        kind = self.sent(number)[35]
        if kind in ("D", "F", "G") and self.choices.stale == "gap-fill":
            if time.time() - self.store[f"sent {number}"][2] < STALE_S:
                return True
            self.member.trader.not_repeated(self.sent(number))
            return False
        return kind not in NEVER_RESENT

    def repeat(self, number, message):
        kind, first_sent = message.pop(35), message.pop(52)
        self.write(kind, number, self.marks(first_sent) | message)

    def marks(self, first_sent):
        return {43: "Y", 122: first_sent}

    def fill_gap(self, number, next_number):
        now = timestamp()
        self.write("4", number, {52: now, 43: "Y", 122: now, 123: "Y", 36: next_number})
