"""Logging on and off, heartbeats, and what each of the venue's messages leads to."""

import time

from .line import GARBLED

HEARTBEAT_S = 1
TEST_AFTER_S = 1.2 * HEARTBEAT_S
DEAD_AFTER_S = 2.4 * HEARTBEAT_S
ANSWER_WITHIN_S = 2  # to a Logon or a Logout
REQUIRED = {"1": (112,), "2": (7, 16), "4": (36,), "8": (37, 17, 150, 39, 151, 14), "9": (11, 39)}


class Session:
    def __init__(self, member):
        self.member, self.choices = member, member.choices
        self.send = member.outbound.send
        self.enter("down")

    def enter(self, state):
        self.state = state  # down, logging on, open, logging out or closing
        self.entered_at = self.heard_at = time.monotonic()
        self.has_tested = False

    @property
    def is_open(self):
        return self.state == "open"

    def connected(self):
        self.member.inbound.forget()
        self.enter("logging on")
        self.send("A", self.logon())

    def logon(self):
        body = {98: 0, 108: HEARTBEAT_S}
        if self.choices.session == "CLIENT3":
            self.member.inbound.next_in = self.member.outbound.next_out = 1
            body[141] = "Y"
        if self.choices.next_expected == "yes":
            body[789] = self.member.inbound.next_in
        if self.choices.version == "5.0":
            body[1137] = 9
        return body

    def log_out(self):
        self.send("5")
        self.enter("logging out")

    def abandon(self, text):
        print(text)
        self.send("5", {58: text})
        self.enter("closing")

    def reject(self, message, tag, reason):
        self.send("3", {45: message[34], 371: tag, 372: message[35], 373: reason})

    def receive(self, message):
        if self.state == "closing":
            return
        if message is GARBLED:
            self.garbled()
        elif not message.get(34, "").isdigit() or 35 not in message:
            self.abandon("A message has no MsgSeqNum or no MsgType")
        elif (message.get(49), message.get(56)) != ("SIMVENUE", self.choices.session):
            self.abandon("A CompID is wrong")
        elif self.state == "logging on" and message[35] not in ("A", "5"):
            self.enter("closing")
        else:
            self.heard_at, self.has_tested = time.monotonic(), False
            self.member.inbound.receive(message)

    def garbled(self):
        if self.choices.garbled == "disconnect":
            self.enter("closing")

    def act(self, message):
        if missing := [tag for tag in (52, *REQUIRED.get(message[35], ())) if tag not in message]:
            if 34 in message:
                self.reject(message, missing[0], reason=1)
                self.member.trader.doubt_all()
            return
        match message[35]:
            case "A":
                self.logged_on(message)
            case "1":
                self.tested(message)
            case "2":
                self.member.outbound.answer(message)
            case "5":
                self.logged_out(message)
            case "8":
                self.member.book.report(message)
            case "9":
                self.member.trader.cancel_rejected(message)
            case "3" | "j":
                self.member.trader.refused(self.member.outbound.sent(message.get(45)))

    def logged_on(self, logon):
        self.enter("open")
        if self.choices.next_expected == "yes" and 789 in logon:
            self.member.outbound.answer({7: logon[789], 16: 0})
        self.member.trader.logged_on()

    def logged_out(self, logout):
        print(f"logged out: {logout.get(58, '')}")
        if self.is_open:
            self.send("5")
        self.enter("closing")

    def tested(self, request):
        self.send("0", {112: request[112]})

    def tick(self):
        if self.is_open:
            self.watch(time.monotonic() - self.heard_at)
        elif self.state != "down" and self.has_waited_enough():
            self.enter("closing")
        if self.is_open:
            self.member.inbound.mind_gap()
            self.beat()

    def has_waited_enough(self):
        return time.monotonic() - self.entered_at > ANSWER_WITHIN_S

    def watch(self, silent_s):
        if silent_s > DEAD_AFTER_S:
            print("the line is dead")
            self.enter("closing")
        elif silent_s > TEST_AFTER_S and not self.has_tested:
            self.has_tested = True
            self.send("1", {112: f"T{self.member.outbound.next_out}"})

    def beat(self):
        if time.monotonic() - self.member.outbound.sent_at >= HEARTBEAT_S:
            self.send("0")
