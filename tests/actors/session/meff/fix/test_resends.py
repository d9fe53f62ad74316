"""A resend request gets what its numbers carried, and a gap fill only for what no member needs."""

import pytest

from tests.rig.member import BUY
from tests.rig.trader import FUTURE

SESSION = "M3.T123351"
LOGON = "98=0|108=60|1137=9|554=test.meff|29001=N"


def story(messages):
    """A gap fill is its two numbers."""
    return [(int(m[34]), int(m[36])) if m[35] == "4" else (int(m[34]), m[35]) for m in messages]


def until_heartbeat(trader):
    trader.send("1", "112=end")
    return list(iter(lambda: (m := trader.receive())[35] != "0" and m, False))


def is_copy(again, first):
    stamps = (9, 10, 43, 52, 122)
    body, original = ({t: v for t, v in m.items() if t not in stamps} for m in (again, first))
    return body == original and again.has("43=Y")[122] <= first[52]


def come_back(meff, trader, *messages):
    """With its numbers, and with all of the messages in one write."""
    trader.close()
    meff.wait_logged_off(SESSION)
    trader.connect()
    trader.socket.sendall(b"".join(trader.encode(*each) for each in messages))
    return trader.expect("35=A")


@pytest.fixture
def fresh(meff, trader):
    """Logged on at 1, with nothing else sent."""
    return meff.trader()


def test_reports_and_answers_come_again_under_their_numbers(meff, fresh):
    sent = [fresh.rest(BUY, 1, 9000), fresh.ping()]
    for kind, fields in [("F", "11=a|41=none"), ("q", "11=b|530=3"), ("D", "11=c")]:
        fresh.send(kind, fields)
        sent.append(fresh.receive())
    sent += [fresh.rest(BUY, 1, 9000), fresh.rest(BUY, 1, 9000)]
    fresh.send("2", "7=1|16=0")
    again = until_heartbeat(fresh)
    assert story(again) == [(1, 2), (2, "8"), (3, 4), *zip(range(4, 9), "9r388", strict=True)]
    assert all(is_copy(m, sent[int(m[34]) - 2]) for m in again if m[35] != "4")

    meff.kill(SESSION)
    come_back(meff, fresh, ("A", LOGON), ("2", "7=4|16=4"), ("2", "7=8|16=0"), ("2", "7=3|16=3"))
    assert story(until_heartbeat(fresh)) == [(4, "9"), (8, "8"), (9, 11), (3, 4)]


@pytest.mark.parametrize("asks", ["7=3|16=0", "7=3|16=4", "789"])
def test_a_gap_fill_stops_at_the_reports_that_a_logon_recovers(meff, fresh, asks):
    read, *lost = (fresh.rest(BUY, 1, 9000) for _ in range(3))
    logon = f"{LOGON}|1180={read[1180]}|1181={read[1181]}"
    come_back(meff, fresh, ("A", logon + "|789=3" * (asks == "789"))).has("34=5")
    if asks == "789":
        fresh.expect("35=4|34=3|36=6")
    recovered = [fresh.expect(f"34={n}|43=|11={each[11]}") for n, each in enumerate(lost, 6)]
    if asks != "789":
        fresh.send("2", asks)
        gap_fill, *again = until_heartbeat(fresh)
        assert story([gap_fill]) == [(3, 6 if asks.endswith("=0") else 5)]
        assert len(again) == 2 * asks.endswith("=0")
        assert all(map(is_copy, again, recovered))


def test_a_resend_overtakes_a_long_recovery_and_a_cut_loses_none_of_it(meff, fresh):
    """More than one piece of the persist file's. The second Logon does not ask by ApplSeqNum."""
    first, fresh.judge = fresh.rest(BUY, 1, 9000), None
    refused = (fresh.encode("D", f"11={n}|55={FUTURE}|54=1|38=1|40=P") for n in range(1500))
    fresh.socket.sendall(b"".join(refused))
    *_, last = fresh.drain()
    meff.post(f"actors/{SESSION}.persist/kill", down_s=600)
    come_back(meff, fresh, ("A", f"{LOGON}|1180={first[1180]}|1181={first[1181]}"))
    come_back(meff, fresh, ("A", LOGON), ("2", "7=2|16=0"), ("1", "112=in its turn"))
    meff.post(f"actors/{SESSION}.persist/start")
    told = [fresh.receive()]
    while told[-1].get(1181) != last[1181]:
        told.append(fresh.receive())
    numbers = [int(each[1181]) for each in told if 1181 in each]
    assert numbers == list(range(int(first[1181]), int(last[1181]) + 1))
    expected = 2
    for each in told:
        assert int(each[34]) == expected
        expected = int(each.get(36, expected + 1))


def test_a_resend_is_finished_before_a_logout_is_answered(fresh):
    fresh.rest(BUY, 1, 9000)
    fresh.socket.sendall(fresh.encode("2", "7=2|16=0") + fresh.encode("5"))
    assert story(iter(fresh.receive, None)) == [(2, "8"), (3, "5")]


def test_public_data_is_resent_only_within_its_connection(meff, feed):
    feed.send("V", f"262=old|263=1|146=1|55={FUTURE}")
    start = int(feed.expect("35=W")[34])
    feed.reconnect("29001=N")
    feed.send("V", f"262=new|263=1|146=1|55={FUTURE}")
    snapshot = feed.expect("35=W")
    feed.send("2", f"7={start}|16=0")
    gap_fill, again = until_heartbeat(feed)
    assert story([gap_fill]) == [(start, int(snapshot[34]))]
    assert is_copy(again, snapshot)


def test_what_is_too_old_to_resend_gets_a_logout_and_no_gap_fill(meff, fresh):
    order = fresh.rest(BUY, 1, 9000)
    for _ in range(300):
        fresh.send("AF", f"584={'X' * 7000}")
        last = fresh.expect("35=j")
    fresh.send("2", f"7={last[34]}|16=0")
    assert is_copy(fresh.receive(), last)
    fresh.send("2", "7=2|16=0")
    assert "log on with MsgSeqNum 1" in fresh.expect("35=5")[58]
    fresh.send("5")
    fresh.expect_closed()
    again = meff.connect_trader()
    again.log_on(f"1180={order[1180]}|1181={int(order[1181]) - 1}|29001=N")
    again.expect(f"11={order[11]}")


def test_resend_requests_that_pile_up_get_a_logout(fresh):
    fresh.rest(BUY, 1, 9000)
    fresh.socket.sendall(b"".join(fresh.encode("2", "7=2|16=2") for _ in range(101)))
    kinds = []
    while (message := fresh.receive()) and message[35] != "5":
        kinds.append(message[35])
    assert set(kinds) <= {"8"}
    assert "resend requests" in message[58]
