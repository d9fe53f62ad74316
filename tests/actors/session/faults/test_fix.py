"""What each fault puts on a FIX wire, and what the journal then says of it."""

import re
from itertools import count

import pytest

from simvenue.codecs.events.faults import Intercepted, WatchEnded, Wrote
from simvenue.store.journal import Journal
from tests.rig.member import BUY, Message, frame
from tests.rig.waiting import wait_for

_IDS = (f"fault-{number}" for number in count())


@pytest.fixture
def member(venue):
    venue.wait_logged_off("FIRM2")
    return venue.member("FIRM2")


def order(member):
    return member.order(BUY, 10, "100", id=next(_IDS))


def rest(member):
    return member.expect(f"35=8|150=0|11={order(member)}")


def struck(venue, session, armed):
    def state():
        return next(e for e in venue.get(f"sessions/{session}/faults") if e["id"] == armed["id"])

    return wait_for(lambda: state()["struck"] and state())


def events(venue, session, kind):
    with Journal(venue.data / "journal", readonly=True) as journal:
        records = journal.stream(session, 0)
        return [each for _, record in records for each in record.events if isinstance(each, kind)]


def raw(member):
    data = b""
    while not re.search(rb"\x0110=\d{3}\x01$", data):
        data += member.socket.recv(1)
    return data


def test_a_lost_report_is_filed_and_resent_whole(venue, member):
    armed = venue.arm("FIRM2", "lose-outbound")
    lost = order(member)
    assert struck(venue, "FIRM2", armed)["state"] == "spent"
    member.ping().has("34=3")
    member.send("2", "7=2|16=2")
    member.expect(f"35=8|34=2|43=Y|11={lost}")
    assert venue.metric("simvenue_faults_struck_total", session="FIRM2", kind="lose-outbound") >= 1


def test_a_lost_order_is_asked_for_and_stays_in_the_journal(venue, member):
    venue.arm("FIRM2", "lose-inbound")
    lost = order(member)
    member.send("0")
    member.expect("35=2|7=2|16=0")
    [kept] = events(venue, "FIRM2", Intercepted)[-1].frames
    assert Message(kept)[11] == lost
    assert lost not in venue.live_ids("FIRM2")


@pytest.mark.parametrize("kind", ["bad-checksum", "bad-length"])
def test_a_garbled_frame_is_wrong_in_one_way_and_is_journaled_as_written(venue, member, kind):
    venue.arm("FIRM2", kind)
    order(member)
    data = raw(member)
    body = data[data.index(b"35=") : -7]
    checksum_is_right = int(data[-4:-1]) == sum(data[:-7]) % 256
    missing = len(body) - int(Message(data)[9])
    assert (checksum_is_right, missing) == ((False, 0) if kind == "bad-checksum" else (True, 5))
    assert events(venue, "FIRM2", Wrote)[-1].frames == (data,)


@pytest.mark.parametrize(
    ("fault", "before", "after"),
    [
        ({"kind": "set-tag", "tag": 151, "value": 7}, "|151=10|", "|151=7|"),
        ({"kind": "remove-tag", "tag": "LeavesQty"}, "|151=10|", "|"),
        ({"kind": "add-tag", "tag": 151, "value": "8"}, "|$", "|151=8|"),
    ],
)
def test_a_tag_changes_on_the_wire_and_not_in_the_resend(venue, member, fault, before, after):
    venue.arm("FIRM2", **fault)
    order(member)
    changed = raw(member)
    member.send("2", "7=2|16=2")
    resent = member.expect("34=2|43=Y")
    body = repr(resent).split("|", 2)[2][:-7]
    body = re.sub(r"52=[^|]*\|43=Y\|122=", "52=", body) + "$"
    assert changed == frame(body.replace(before, after).removesuffix("$"))


@pytest.mark.parametrize("now", [False, True])
def test_a_duplicate_keeps_its_number_and_a_poss_resend_its_exec_id(venue, member, now):
    for kind in ("duplicate", "poss-resend"):
        if not now:
            venue.arm("FIRM2", kind)
        first = rest(member)
        if now:
            member.ping()
            venue.arm("FIRM2", kind, now=True)
        again = member.expect(f"35=8|17={first[17]}")
        if kind == "duplicate":
            again.has(f"34={first[34]}|43=Y|122={first[52]}|97=")
        else:
            again.has(f"34={int(first[34]) + 1 + now}|97=Y|43=")


def test_meff_numbers_its_repeats_and_skips_as_others_do(venue):
    trader = venue.trader()
    [name] = (e["name"] for e in venue.get("sessions") if e["logged_on"])
    first = trader.rest(BUY, 1, "9000")
    number = int(first[34])
    venue.arm(name, "duplicate", now=True)
    trader.expect(f"34={number}|43=Y|1181={first[1181]}")
    venue.arm(name, "poss-resend", now=True)
    trader.expect(f"34={number + 1}|97=Y|17={first[17]}|1181={first[1181]}")
    venue.arm(name, "gap-fill", now=True, by=3)
    trader.expect(f"35=4|34={number + 2}|123=Y|36={number + 6}")
    venue.arm(name, "set-next-out", now=True, number=number)
    trader.ping().has(f"34={number}")


@pytest.mark.parametrize(("kind", "flag"), [("gap-fill", "Y"), ("hard-reset", "")])
def test_numbers_that_were_skipped_are_gap_filled(venue, member, kind, flag):
    venue.arm("FIRM2", kind, now=True, by=3)
    member.expect(f"35=4|34=2|123={flag}|36=6")
    rest(member).has("34=6")
    member.send("2", "7=2|16=0")
    number = 2
    while (message := member.expect(f"34={number}|43=Y"))[35] == "4":
        number = int(message[36])
    message.has("35=8|34=6")


def test_numbers_are_set_while_the_member_is_away(venue):
    venue.arm("KEEPS", "set-next-out", now=True, number=40)
    venue.arm("KEEPS", "set-next-in", now=True, number=7)
    member = venue.connect("KEEPS", number=7)
    member.log_on().has("34=40")
    member.send("2", "7=1|16=39")
    member.expect("35=4|34=1|36=40")
    rest(member).has("34=41")  # and no news of pruned messages
    venue.arm("KEEPS", "set-next-out", now=True, by=-1)
    newer = rest(member).has("34=41")
    member.send("2", "7=41|16=0")
    member.expect(f"34=41|43=Y|11={newer[11]}")


def test_session_messages_are_sent_on_demand(venue, member):
    member.ping()
    venue.arm("FIRM2", "resend-request", now=True, back=1)
    member.expect("35=2|7=2|16=0")
    venue.arm("FIRM2", "test-request", type="order")
    order(member)
    member.expect("35=1")
    member.expect("35=8")
    venue.arm("FIRM2", "logout", now=True, text="Enough")
    member.expect("35=5|58=Enough")
    assert venue.get("sessions/FIRM2")["logged_on"]
    member.send("5")
    member.expect_closed()


@pytest.mark.parametrize(("where", "taken"), [("before", False), ("after", True)])
def test_a_cut_loses_the_order_or_its_acknowledgement(venue, member, where, taken):
    venue.arm("FIRM2", "cut", where=where)
    sent = order(member)
    assert member.socket.recv(1) == b""
    member.number = 1
    member.reconnect()
    if taken:
        member.expect(f"150=0|11={sent}")
    member.expect_quiet()
    assert (sent in venue.live_ids("FIRM2")) is taken


def test_a_reset_comes_after_half_a_frame(venue, member):
    venue.arm("FIRM2", "cut", direction="out", where="inside", how="rst")
    order(member)
    half = member.socket.recv(4096)
    with pytest.raises(ConnectionResetError):
        member.socket.recv(1)
    assert half.startswith(b"8=FIX")
    assert b"\x0110=" not in half
    assert events(venue, "FIRM2", Wrote)[-1].frames == (half,)


@pytest.mark.parametrize(
    "fault",
    [
        {"kind": "latency", "ms": 600_000, "jitter_ms": 600_000},
        {"kind": "latency", "ms": 600_000, "direction": "in"},
        {"kind": "stop-reading", "for_s": 600},
        {"kind": "join", "count": 100, "ms": 600_000},
    ],
)
def test_clearing_releases_what_waits_in_order(venue, member, fault):
    armed = venue.arm("FIRM2", **fault)
    sent = [order(member) for _ in range(3)]
    struck(venue, "FIRM2", armed)
    other = venue.connect("FIRM1")
    other.log_on("95=7|96=hunter2")
    rest(other)
    member.socket.setblocking(False)
    with pytest.raises(BlockingIOError):
        member.socket.recv(1)
    member.socket.settimeout(20)
    venue.post("sessions/FIRM2/faults/clear", id=armed["id"])
    assert [member.expect("150=0")[11] for _ in sent] == sent


def test_a_split_frame_comes_in_pieces(venue, member):
    armed = venue.arm("FIRM2", "split", bytes=7, ms=600_000)
    order(member)
    member._unread = member.socket.recv(4096)
    assert member._unread == b"8=FIX.4"
    venue.post("sessions/FIRM2/faults/clear", id=armed["id"])
    member.expect("150=0")


def test_a_new_connection_replaces_a_silent_one(venue, member):
    venue.arm("FIRM2", "silence", now=True)
    venue.member("FIRM2").ping()
    member.expect_closed()
    assert venue.get("sessions/FIRM2/faults")[-1]["state"] == "spent"


def test_logons_are_refused_lost_and_turned_away_and_keep_no_password(venue):
    def attempt():
        member = venue.connect("FIRM1")
        member.send("A", "98=0|108=30|95=7|96=hunter2")
        return member

    venue.arm("FIRM1", "refuse-logon", text="Not today")
    attempt().expect_logout("Not today")
    armed, unheard = venue.arm("FIRM1", "lose-inbound", type="logon"), attempt()
    struck(venue, "FIRM1", armed)
    unheard.send("0")
    attempt().expect("35=A")
    unheard.expect_closed()
    venue.arm("FIRM1", "refuse-connections", now=True, for_s=600)
    venue.kill("FIRM1")
    attempt().expect_closed()
    assert venue.log("--session", "FIRM1", "--wire")[-1]["data"]["text"].startswith("a fault ref")
    venue.post("sessions/FIRM1/faults/clear")
    attempt().expect("35=A")
    assert b"hunter2" not in (venue.data / "journal" / "data.mdb").read_bytes()


def test_the_count_towards_the_nth_message_survives_a_kill(venue, member):
    ended = len(events(venue, "FIRM2", WatchEnded))
    venue.arm("FIRM2", "duplicate", nth=3, fields={"ExecType": "0"})
    rest(member)
    rest(member)
    venue.kill("FIRM2")
    member = venue.member("FIRM2")
    member.expect(f"43=Y|11={rest(member)[11]}")
    assert len(events(venue, "FIRM2", WatchEnded)) == ended + 1


def test_a_seed_strikes_the_same_messages_again(venue, member):
    def pattern(seed):
        venue.arm("FIRM2", "set-tag", tag=58, value="hit", rate=0.5, seed=seed)
        sent = [order(member) for _ in range(20)]
        hits = [58 in member.expect("150=0") for _ in sent]
        venue.post("sessions/FIRM2/faults/clear")
        return hits

    first = pattern(1)
    assert 4 < sum(first) < 16
    assert first == pattern(1) != pattern(2)
