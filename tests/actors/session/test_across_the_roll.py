"""A report that is cut off just before or after the roll still reaches its member."""

import select

import pytest

from simvenue.ops.clients import MeffBinaryClient, MeffFixClient, UtpClient
from tests.rig import binary_trader as binary
from tests.rig.binary_trader import BinaryTrader
from tests.rig.literal import Sle, Utp, i32, sle_order, utp
from tests.rig.member import BUY
from tests.rig.trader import FUTURE
from tests.rig.waiting import TIMEOUT_S, wait_for
from tests.store.pruned import prune_all_so_far

CONFIG = """
store.keep_days = 1
store.snapshot_every_events = 10
sessions = [
    { name = "FIRM1", reset = "day", euronext_tags = false },
    { name = "UTP01", protocol = "utp", reset = "day" },
    { name = "UTP02", protocol = "utp", reset = "day" },
    { name = "SLE01", protocol = "mmtp", member = "00000001", password = "test0001" },
]
meff.max_rate = 0
meff.markets = [{ code = "M3", number = 91, fix_ports = [1, 2], binary_ports = [3, 4] }]
meff.traders = [
    { member = "T123", code = "351", password = "test.meff" },
    { member = "T124", code = "351", password = "test.meff" },
]
"""
GTC, UTP_GTC = "59=1", (75, b"1")


def leave_unread(socket):
    assert select.select([socket], [], [], TIMEOUT_S)[0]


def essence(message):
    return {tag: value for tag, value in message.items() if tag not in (9, 10, 34, 52, 97)}


class Fix:
    def __init__(self, venue):
        self.venue, self.line = venue, venue.member()
        self.seen = self.line.rest(BUY, 1, 99, GTC, id="seen")
        self.line.order(BUY, 1, 99, GTC, id="unseen")

    def recover(self):
        firm = self.venue.member()
        assert essence(firm.expect("34=2|97=Y")) == essence(self.seen)
        firm.expect("34=3|97=Y|150=0|11=unseen")
        firm.expect_quiet()


class Direct:
    def __init__(self, venue):
        self.venue, self.line = venue, Utp(venue, self.user).log_on()
        self.seen = self.line.rest(1, b"1", 1, 99_000_000, UTP_GTC)
        self.line.order(2, b"1", 1, 99_000_000, UTP_GTC)


class DirectFromZero(Direct):
    user = b"UTP01"

    def recover(self):
        direct = Utp(self.venue, self.user).log_on()
        assert direct.expect(b"a", 60) == self.seen
        direct.expect(b"a", 60, 2)
        direct.rest(3, b"1", 1, 99_000_000)


class DirectFromItsNumber(Direct):
    user = b"UTP02"

    def recover(self):
        refused = Utp(self.venue, self.user)
        refused.send(utp(b"A", 24, (4, i32(1)), (8, self.user)))
        assert refused.receive()[:13] == b"l2\x00\x37" + i32(0) + i32(0) + b"2"
        direct = Utp(self.venue, self.user).log_on()
        direct.expect(b"a", 60, 2)
        direct.rest(3, b"1", 1, 99_000_000)


class MmtpFromBlank:
    def __init__(self, venue):
        self.sle = Sle(venue).start()
        self.sle.send(sle_order(b"UNSEEN", b"A", 1, 9900, validity=b"F"))
        self.line = self.sle.way_out

    def recover(self):
        self.sle.start_out(b"")
        assert (self.sle.expect(b"0172", 288)[:6], self.sle.last_id) == (b"UNSEEN", b"C01")


class MeffFix:
    def __init__(self, venue):
        self.venue, self.line = venue, venue.trader()
        self.seen = self.line.rest(BUY, 1, 9000, id="seen")
        self.line.order(BUY, 1, 9000, id="unseen")

    def recover(self):
        trader, old = self.venue.connect_trader(), f"1180={self.seen[1180]}"
        trader.log_on(f"{old}|1181=1|29001=N").has(f"{old}|1181=1")
        again, *expiries = trader.drain()
        again.has(f"150=0|11=unseen|{old}|1181=2")
        assert [(each[150], each[1181]) for each in expiries] == [("C", "1"), ("C", "2")]
        assert expiries[0][1180] != self.seen[1180]


class Binary:
    def __init__(self, venue):
        self.venue, self.line = venue, BinaryTrader(venue, self.user).log_on()
        self.seen = self.line.rest(binary.BUY, 1, 9000)
        self.unseen = self.line.order(binary.BUY, 1, 9000)

    def expect(self, *acknowledgements):
        trader = BinaryTrader(self.venue, self.user).log_on(1)
        for pieces in acknowledgements:
            trader.expect(0x02, 65, pieces)
        assert [frame[58:59] for frame in trader.drain()] == [b"X", b"X"]


class BinaryFromOne(Binary):
    user = b"T123351"

    def recover(self):
        self.expect(self.seen, self.unseen)


class BinaryFromItsNumber(Binary):
    user = b"T124351"

    def recover(self):
        refused = BinaryTrader(self.venue, self.user)
        refused.send(binary.logon(self.user, expected=2))
        assert refused.receive() == binary.farewell(17)
        self.expect(self.unseen)


MEMBERS = (
    *(Fix, DirectFromZero, DirectFromItsNumber, MmtpFromBlank),
    *(MeffFix, BinaryFromOne, BinaryFromItsNumber),
)


def drop_lines(venue, members):
    for member in members:
        member.line.close()
    for session in venue.get("sessions"):
        if session["name"] != "SLE01":  # whose IN path is still there
            venue.wait_logged_off(session["name"])


def crash(venue, _):
    venue.sigkill()
    venue.start()


def kill_sessions(venue, _):
    for session in venue.get("sessions"):
        venue.kill(session["name"])
        venue.kill(f"{session['name']}.persist")


def roll(venue, _):
    venue.post("clock/roll")


@pytest.mark.parametrize(
    "steps",
    [
        (crash, roll),
        (roll, crash),
        (kill_sessions, roll, roll),
        (drop_lines, roll),
        (roll, drop_lines),
    ],
    ids=lambda steps: "-".join(each.__name__ for each in steps),
)
def test_every_protocol_recovers(start_venue, steps):
    venue = start_venue(CONFIG.replace("keep_days = 1", "keep_days = 3"))
    members = [kind(venue) for kind in MEMBERS]
    for member in members:
        leave_unread(member.line.socket)
    for step in steps:
        step(venue, members)
    for member in members:
        member.recover()


def test_the_last_series_outlives_the_days_that_are_kept_and_repeats_are_repeated(start_venue):
    venue = start_venue(CONFIG)
    members = [kind(venue) for kind in (Fix, MeffFix, BinaryFromOne)]
    for member in members:
        leave_unread(member.line.socket)
    drop_lines(venue, members)
    for _ in range(3):
        prune_all_so_far(venue)
    for member in members[1:]:
        member.recover()

    cut_again = venue.member()
    cut_again.expect("97=Y|11=seen")
    venue.kill("FIRM1")
    roll(venue, members)
    members[0].recover()


@pytest.fixture(scope="module")
def shared(venues):
    with venues() as start:
        yield start(CONFIG)


def test_nothing_comes_again_after_an_orderly_end(shared):
    firm, direct = shared.member(), Utp(shared).log_on()
    firm.rest(BUY, 1, 99, GTC)
    direct.rest(1, b"1", 1, 99_000_000, UTP_GTC)
    firm.log_out()
    shared.post("clock/roll")
    assert direct.receive() == b""  # and it comes back without having closed its end
    firm = shared.member()
    firm.expect_quiet()
    firm.log_out()
    Utp(shared).log_on().rest(2, b"1", 1, 99_000_000, UTP_GTC)


def test_our_clients_recover(shared):
    ports, cut = shared.endpoints, ("UTP02", "M3.T123351", "M3.T124351.binary")
    with (
        UtpClient(ports["utp-direct"][0], "UTP02") as direct,
        MeffFixClient(ports["meff-fix/M3"], "T123351", "test.meff") as fix,
        MeffBinaryClient(ports["meff-binary/M3"], "T124351", "test.meff") as trader,
    ):
        for client in (direct, fix, trader):
            client.connect()
        order = direct.enter("XT0000000002", "buy", 5, "99", "gtc")
        direct.wait(lambda: order.status == "live")
        for client in (fix, trader):
            client.enter(FUTURE, "buy", 5, "9500")
            client.wait(lambda client=client: client.orders)
        with direct.changed, fix.changed, trader.changed:  # so that they read nothing
            shared.post("orders", symbol="XT0000000002", side="sell", quantity=2, price=99)
            shared.post("orders", symbol=FUTURE, side="sell", quantity=7, price=9500)
            for client in (direct, fix, trader):
                wait_for(client.line.has_input)
                client.close()
        for session in cut:
            shared.wait_logged_off(session)
        shared.post("clock/roll")

        direct.connect()
        fix.connect()
        trader.connect(after=trader.last_sequence)
        direct.wait(lambda: order.filled == 2)
        fix.wait(lambda: [each.traded for each in fix.orders.values()] == [5])
        trader.wait(lambda: [each.traded for each in trader.orders.values()] == [2])
