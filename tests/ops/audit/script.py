"""A FIX conversation, written as text, and the records that a session would make of it.

Steps are parted by `;`. Numbers count up by themselves, unless a message gives its own 34.

    logon [fields]   the member logs on, and is answered       refused [text]   an attempt fails
    > D 11=A         the member sends, and `>x` is lost        < 8 11=A         the venue sends
    <x, <!           the venue's message is lost, or garbled   again N          the member resends
    idle N           both sides heartbeat for N seconds        pause N          only time passes
    drop [text]      the connection ends                       fault KIND       it strikes
    unwatch          the last fault is spent
"""

from simvenue.codecs.events import faults, session
from simvenue.codecs.faults.fault import Fault, Settings
from simvenue.codecs.faults.trigger import Trigger
from simvenue.codecs.fix.timestamps import format_timestamp
from simvenue.codecs.market import Reason
from simvenue.codecs.records import Record
from simvenue.ops.audit.auditor import Auditor
from simvenue.ops.audit.casebook import Casebook
from simvenue.ops.audit.results import Interruption
from simvenue.ops.config import load_layouts
from tests.rig.member import frame

PROTOCOL = "standard-fix"
CATALOGS = load_layouts()


class Script:
    def __init__(self, text, *, window=1000):
        self.now_ns, self.connection, self.window = 1_800_000_000 * 10**9, 0, window
        self.numbers, self.sent = {">": 1, "<": 1}, {}
        self.records, self.kills, self.watched = [], [], True
        self.emit(faults.WatchBegan())
        self.play(text)

    def play(self, text):
        for step in filter(None, map(str.strip, text.split(";"))):
            verb, _, rest = step.partition(" ")
            self.now_ns += 10**6
            if verb[0] in "<>":
                self.message(verb, rest)
            else:
                getattr(self, verb)(rest)

    def audit(self, *, knows_kills=False, resets_at_logon=False):
        book = Casebook(self.kills if knows_kills else None, self.window)
        auditor = Auditor("CLIENT1", CATALOGS, book, resets_at_logon=resets_at_logon)
        for position, record in enumerate(self.records, 1):
            list(auditor.follow(position, record))
        return auditor.result()

    def emit(self, *events):
        self.records.append(Record("CLIENT1", 1, 0, self.now_ns, {}, list(events), {}, 0))

    def encode(self, side, text):
        kind, *words = text.split()
        fields = {"52": format_timestamp(self.now_ns)} | dict(e.split("=", 1) for e in words)
        number = int(fields.pop("34", self.numbers[side]))
        if "43" not in fields:
            self.numbers[side] = int(fields.get("36", number + 1))
        if side == ">":
            self.sent.setdefault(number, f"{text} 34={number} 43=Y 122={fields['52']}")
        body = "".join(
            f"{tag}={value.replace('_', ' ')}|" for tag, value in fields.items() if value
        )
        return frame(f"35={kind}|34={number}|{body}", "FIX.4.4")

    def message(self, verb, text):
        frames = (self.encode(verb[0], text),)
        if verb[0] == ">":
            kind = session.Received if verb == ">" else faults.Intercepted
            self.emit(kind(PROTOCOL, frames, self.connection))
            return
        made = [] if "43=Y" in text else [session.Sent(PROTOCOL, 0, 0, frames)]
        wrote = {"<": frames, "<x": (), "<!": (frames[0][:-4] + b"999\x01",)}[verb]
        self.emit(*made, *[faults.Wrote(PROTOCOL, wrote, self.connection)] * self.watched)

    def unwatch(self, _):
        self.watched = False
        self.emit(faults.WatchEnded())

    def logon(self, fields):
        self.connection += 1
        resets = [session.NumbersReset()] * ("141=Y" in fields)
        if resets:
            self.numbers, self.sent = {">": 1, "<": 1}, {}
        logon = session.Received(
            PROTOCOL, (self.encode(">", f"A 108=1 {fields}"),), self.connection
        )
        self.emit(logon, *resets, session.LoggedOn(self.connection))
        if "unanswered=" not in fields:
            self.message("<", "A 108=1")

    def refused(self, text):
        self.connection += 1
        first, _, text = text.rpartition("!")
        logon = session.Received(PROTOCOL, (self.encode(">", first or "A"),), self.connection)
        self.emit(logon, session.LogonRefused(self.connection, text))

    def again(self, text):
        number, _, changes = text.partition(" ")
        self.message(">", f"{self.sent[int(number)]} {changes}")

    def idle(self, seconds, venue="<"):
        for _ in range(int(seconds)):
            self.pause(1)
            self.message(venue, "0")
            self.message(">", "0")

    def unheard(self, seconds):
        self.idle(seconds, venue="<x")

    def pause(self, seconds):
        self.now_ns += int(float(seconds) * 10**9)

    def drop(self, text):
        self.emit(session.Disconnected(text or "the member closed the connection", None))

    def kill(self, _):
        self.kills.append(Interruption(self.now_ns))
        self.drop("")

    def fault(self, text):
        kind, _, tag = text.partition(" ")
        fault = Fault(kind, Trigger(), Settings(tag=int(tag or 0), value="x" * bool(tag)))
        lasts = [faults.FaultBegan(1, None)] * (kind in ("silence", "stop-reading"))
        self.emit(faults.FaultStruck(1, fault), *lasts)

    def noise(self, _):
        self.emit(session.Garbled("CheckSum (10) is wrong"))

    def malformed(self, fields):
        self.emit(session.MessageRefused(Reason.MALFORMED, "Wrong"))
        self.message("<", f"3 58=Wrong {fields}")

    def throttled(self, _):
        self.message(">", "H")
        self.emit(session.MessageRefused(Reason.LIMIT, "Over the limit of 5 requests a second"))
