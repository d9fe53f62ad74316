"""Optiq's rules: a wrong member for each, and the correct members that come closest to it.

A conversation's steps are parted by `;`. The venue's numbers count up by themselves.

    logon [N|null]    the member logs on with this last number, or with the true one
    refused N         the venue refuses that number                drop [text]   the line ends
    order ID [QTY]    a NewOrder, whose orderID is ten times ID    cancel ID     of that order
    ack, fill, kill   the venue's reports on an order              reject ID     of its cancel
    x STEP            the venue's message is lost                  resend        all that it lacks
    mark              the standby begins to lag                    sync [INDEX]  and takes over
    idle N            both sides heartbeat for N seconds           pause N       only time passes
    jump              the numbers jump at a fail-over              stored        order 1, as it was
    > NAME, < NAME    a message without fields                     note REASON text   a refusal
"""

import pytest

from simvenue.codecs.events import faults, session
from simvenue.codecs.faults.fault import Fault, Settings
from simvenue.codecs.faults.trigger import Trigger
from simvenue.codecs.market import Reason
from simvenue.codecs.records import Record
from simvenue.ops.audit.auditor import Auditor
from simvenue.ops.audit.casebook import Casebook
from simvenue.ops.audit.optiq.family import OPTIQ
from simvenue.ops.audit.rules import RULES
from simvenue.ops.config import load_config
from tests.rig.optiq_frames import encode

NAME = "OPTIQ101.1"
START_NS = 1_800_000_000 * 10**9
CATALOGS = load_config(None, ["optiq.heartbeat_s = 1"]).venue.catalogs


class Conversation:
    def __init__(self, text):
        self.now_ns, self.connection, self.records = START_NS, 0, []
        self.made, self.written, self.requests, self.loses = [], set(), 0, False
        self.emit(faults.WatchBegan())
        self.play(text)

    def play(self, text):
        for step in filter(None, map(str.strip, text.split(";"))):
            verb, *words = step.split()
            self.now_ns += 10**6
            getattr(self, {">": "say", "<": "speak"}.get(verb, verb))(*words)

    def audit(self, catalogs=CATALOGS):
        auditor = Auditor(NAME, catalogs, Casebook(None), resets_at_logon=False)
        for position, record in enumerate(self.records, 1):
            list(auditor.follow(position, record))
        return auditor.result()

    def emit(self, *events):
        self.records.append(Record(NAME, 1, 0, self.now_ns, {}, list(events), {}, 0))

    def say(self, name, *after, **fields):
        self.emit(session.Received("optiq", (encode(name, **fields),), self.connection), *after)

    def speak(self, name, **fields):
        self.write(encode(name, **fields))

    def write(self, frame):
        self.emit(faults.Wrote("optiq", () if self.loses else (frame,), self.connection))

    def request(self, name, **fields):
        self.requests += 1
        self.say(name, clMsgSeqNum=self.requests, symbolIndex=1, **fields)

    def report(self, name, **fields):
        self.made.append(encode(name, msgSeqNum=len(self.made) + 1, **fields))
        self.emit(session.Sent("optiq", 0, 0, (self.made[-1],)))
        self.write(self.made[-1])
        self.written |= set() if self.loses else {len(self.made)}

    def x(self, *words):
        self.loses = True
        self.play(" ".join(words))
        self.loses = False

    def logon(self, last=None, refusal=""):
        held = next(each for each in range(10**6) if each + 1 not in self.written)
        self.connection, self.held = self.connection + 1, held
        last = {None: held, "null": None}[last] if last in (None, "null") else int(last)
        outcome = session.LoggedOn(self.connection)
        if refusal:
            outcome = session.LogonRefused(self.connection, refusal)
        self.say("Logon", outcome, logicalAccessID=101, oEPartitionID=1, lastMsgSeqNum=last)
        if not refusal:
            self.speak("LogonAck", lastClMsgSeqNum=self.requests)

    def refused(self, last):
        self.logon(last, f"The last number sent is {len(self.made)}")

    def resend(self):
        for number, frame in enumerate(self.made[self.held :], self.held + 1):
            if frame:
                self.write(frame)
            self.written.add(number)

    def drop(self, *text):
        self.emit(session.Disconnected(" ".join(text) or "the member closed the connection", None))

    def order(self, client_id, quantity="5"):
        self.request("NewOrder", clientOrderID=int(client_id), orderQty=int(quantity))

    def stored(self):
        self.say("NewOrder", clMsgSeqNum=1, sendingTime=START_NS, clientOrderID=1, symbolIndex=1)

    def cancel(self, client_id, by="orderID"):
        name = int(client_id) * (10 if by == "orderID" else 1)
        self.request("CancelRequest", clientOrderID=900, **{by: name})

    def renumber(self):
        self.requests = 0

    def about(self, client_id, order_id=None):
        return {"symbolIndex": 1, "orderID": int(order_id or 10 * int(client_id))}

    def ack(self, client_id, order_id=None):
        ids = self.about(client_id, order_id) | {"clientOrderID": int(client_id)}
        self.report("Ack", ackType=0, bookIn=self.now_ns, **ids)

    def fill(self, client_id, left="0"):
        self.report("Fill", tradeTime=self.now_ns, leavesQty=int(left), **self.about(client_id))

    def kill(self, client_id, reason="3"):
        self.report("Kill", bookIn=self.now_ns, killReason=int(reason), **self.about(client_id))

    def reject(self):
        self.report("Reject", clientOrderID=900, errorCode=2101)

    def jump(self):
        self.made += [b""] * 1000
        self.sync()

    def mark(self):
        self.mark_ns = self.now_ns

    def sync(self, index="1"):
        section = {"InstrumentSynchronizationSection": [{"symbolIndex": int(index)}]}
        self.report("InstrumentSynchronizationList", resynchronizationID=7, **section)
        self.report("SynchronizationTime", resynchronizationID=7, lastBookInTime=self.mark_ns)

    def pause(self, seconds):
        self.now_ns += int(float(seconds) * 10**9)

    def idle(self, seconds):
        self.play("pause 1; < Heartbeat; > Heartbeat;" * int(seconds))

    def unheard(self, seconds):
        struck = faults.FaultStruck(1, Fault("silence", Trigger(), Settings()))
        self.emit(struck, faults.FaultBegan(1, None))
        self.play("pause 1; > Heartbeat;" * int(seconds))

    def note(self, reason, *text):
        self.emit(session.MessageRefused(Reason[reason], " ".join(text)))


LOST = "logon; order 1; ack 1; x fill 1;"
PAST_IT = "order 2 6; ack 2; drop; logon 3;"
UNANSWERED = "logon; order 1; x ack 1; drop; logon;"
UNDONE = "logon; order 2 9; ack 2; mark; order 1; ack 1; drop; logon;"
JUMPED = "logon; order 1; ack 1; mark; jump; drop the gateway failed;"
ASKED = "logon; pause 1; < TestRequest; pause 1; < Heartbeat;"
BUSY = "".join(f"pause 1; order {n} {n}; ack {n};" for n in range(11, 16))
VARIED = "".join(f"order {n} {n}; ack {n};" for n in range(100, 200))
OVER = "order 1; note LIMIT Over the limit of 5 requests a second;"

WRONG = [
    ("gap-passed-over", f"{LOST} {PAST_IT}"),
    ("gap-passed-over", f"logon; order 1; ack 1; x kill 1; {PAST_IT} idle 4; cancel 1; reject"),
    ("gap-passed-over", f"{LOST} order 2; ack 2; idle 4"),
    ("restart-point-wrong", f"{LOST} drop; logon 2"),
    ("restart-point-wrong", "logon; order 1; ack 1; drop; refused 2"),
    ("reset-discards-reports", f"{LOST} drop; logon null"),
    ("reset-risks-reports", "logon; order 1; ack 1; drop; logon null"),
    ("order-sent-again", f"{UNANSWERED} order 1; resend; ack 1 11"),
    ("order-sent-again", "logon; order 1; pause 1; order 1; ack 1; ack 1 11"),
    ("order-sent-again", f"logon; {VARIED} order 1; x ack 1; drop; logon; order 2; resend; ack 2"),
    ("order-sent-again", "logon; stored; ack 1; drop; logon; stored; ack 1 11"),
    ("possible-double-order", f"{UNANSWERED} order 2; resend; ack 2"),
    ("request-on-finished-order", "logon; order 1; ack 1; kill 1; idle 4; cancel 1; reject"),
    (
        "request-on-finished-order",
        "logon; order 1; ack 1; fill 1; idle 4; cancel 1 origClientOrderID; reject",
    ),
    ("synchronization-ignored", f"{UNDONE} sync; idle 4; cancel 1; reject"),
    ("synchronization-ignored", f"{UNDONE} sync; drop; logon; idle 4; cancel 1; reject"),
    ("test-request-ignored", f"{ASKED} drop No reply to the test request"),
    ("test-request-not-echoed", f"logon; < TestRequest; {BUSY}"),
    ("logon-loop", JUMPED + "logon 1; pause 1; drop;" * 5),
    ("silent-line-kept", "logon; unheard 8"),
    ("reconnect-storm", "logon; drop;" + "logon 0 closed;" * 10),
    ("throttle-reached", f"logon; {OVER}"),
    ("throttle-reached", "logon; order 1; note LIMIT The throttle's queue is full"),
    ("throttle-reached", "logon;" + f"{OVER} pause 1.6;" * 3),
    ("throttle-ignored", "logon;" + f"{OVER} pause 0.6;" * 5),
    ("throttle-ignored", "logon; order 1; drop The member sent far more than its rate allows"),
    ("malformed-message", "logon; order 1; note MALFORMED orderSide is required"),
    ("message-rejected", "logon; order 1; note UNSUPPORTED Quotes is not supported"),
    ("client-order-id-repeated", "logon; order 1; ack 1; order 1 6; ack 1 11"),
    ("client-order-id-repeated", "logon; order 1; ack 1; drop; logon; order 1; ack 1 11"),
    ("request-number-not-rising", "logon; order 1; ack 1; drop; logon; renumber; order 2 6"),
]
CORRECT = {
    "recovers at a gap": f"{LOST} order 2; ack 2; drop; logon; resend; idle 4",
    "asks for the whole day": f"{LOST} drop; logon 0; resend; idle 4",
    "asks twice for what a jump skipped": JUMPED + "logon 1; drop;" * 2 + "logon 1003; drop;" * 5,
    "begins the day with null": "logon null; order 1; ack 1",
    "cannot tell a loss from a jump": f"{LOST} mark; sync; idle 4; drop; logon 4",
    "enters again what cancel on disconnect took": (
        f"{UNANSWERED} order 1; resend; kill 1 11; ack 1 11"
    ),
    "replays what a fail-over undid": (
        "logon; mark; stored; ack 1; drop; logon; sync; stored; ack 1 11"
    ),
    "does so under a new id": f"{UNANSWERED} order 2; resend; kill 1 11; ack 2",
    "enters again what a fail-over undid": (
        "logon; mark; order 1; x ack 1; drop; logon; resend; sync; order 1; ack 1 11"
    ),
    "cancels as the Kill arrives": "logon; order 1; ack 1; kill 1; cancel 1; reject",
    "cancels as the fail-over is announced": f"{UNDONE} sync; cancel 1; reject",
    "cancels an order from before the lag": f"{UNDONE} sync; idle 4; cancel 2; reject",
    "cancels in an instrument that did not go back": f"{UNDONE} sync 2; idle 4; cancel 1; reject",
    "cancels an order whose Kill is void": (
        "logon; order 1; ack 1; mark; kill 1; sync; idle 4; cancel 1; reject"
    ),
    "has yet to be resent the Kill": (
        "logon; order 1; ack 1; kill 1; drop; logon 1; idle 4; cancel 1; reject"
    ),
    "resends a lost cancel": "logon; order 1; ack 1; fill 1; drop; logon; cancel 1; reject",
    "cancels the rest of a fill": "logon; order 1; ack 1; fill 1 2; idle 4; cancel 1; reject",
    "sends heartbeats only when asked": "logon;" + "pause 1; < TestRequest; > Heartbeat;" * 5,
    "gives a dead line up": "logon; unheard 3; drop; logon",
}


@pytest.mark.parametrize(("rule", "text"), WRONG, ids=[rule for rule, _ in WRONG])
def test_one_mistake_is_one_finding(rule, text):
    audit = Conversation(text).audit()
    assert [each.rule for each in (*audit.findings, *audit.advice)] == [rule]
    assert all(each.evidence for each in (*audit.findings, *audit.advice))


@pytest.mark.parametrize("text", CORRECT.values(), ids=CORRECT)
def test_a_correct_member_gets_not_even_advice(text):
    audit = Conversation(text).audit()
    assert (audit.judged, audit.findings, audit.advice) == (True, [], [])


def test_every_rule_of_optiq_has_a_wrong_member():
    rules = {name for name in OPTIQ.rules if not RULES[name].drill}
    assert rules - {rule for rule, _ in WRONG} == {"needless-resend-request"}  # FIX's judges alone


def test_a_member_that_gives_all_its_orders_one_id_gets_only_advice():
    text = "logon; order 1; ack 1 11; order 1; x ack 1; drop; logon; order 1; resend; ack 1 12"
    assert Conversation(text).audit().findings == []


def test_a_null_number_loses_nothing_if_the_config_has_it_resend_the_day():
    config = load_config(None, ["optiq.assumed.null_last_number_resends_all = true"])
    audit = Conversation(f"{LOST} drop; logon null; resend").audit(config.venue.catalogs)
    assert (audit.findings, audit.advice) == ([], [])
