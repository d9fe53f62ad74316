"""Logon, logout and heartbeats, after the FIX session-level test cases."""

import pytest

from tests.rig.member import BUY, stamp


def test_a_logon_is_answered_and_nothing_else_follows(stranger):
    stranger.log_on(heartbeat_s=45).has(f"34=1|49=CCG|56={stranger.name}|98=0|108=45|141=")
    stranger.expect_quiet()


def test_a_logon_ahead_of_its_number_is_answered_and_then_the_gap_is_asked_for(stranger):
    stranger.number = 5
    stranger.log_on()
    stranger.expect("35=2|7=1|16=0")
    stranger.send("4", f"43=Y|122={stamp(-1)}|123=Y|36=5", number=1)
    stranger.ping()


def test_numbers_go_on_across_connections_and_a_low_one_is_refused(firm):
    firm.log_out()
    firm.reconnect().has("34=3")
    firm.log_out()
    firm.connect()
    firm.send("A", "98=0|108=30", number=1)
    firm.expect_logout("MsgSeqNum too low, expecting 5 but received 1")


def test_a_second_connection_is_dropped_and_the_first_lives_on(shared, firm):
    second = shared.connect(firm.name)
    second.send("A", "98=0|108=30|141=Y")
    second.expect_closed()
    firm.ping().has("34=2")


@pytest.mark.parametrize(
    ("body", "begin"),
    [
        ("35=A|49=NOBODY|56=CCG|34=1|52={now}|98=0|108=30|", "FIX.4.2"),
        ("35=A|49={name}|56=OTHER|34=1|52={now}|98=0|108=30|", "FIX.4.2"),
        ("35=A|49={name}|56=CCG|34=1|52={now}|98=0|108=30|", "FIX.4.4"),
        ("35=0|49={name}|56=CCG|34=1|52={now}|", "FIX.4.2"),
        ("35=A|49={name}|56=CCG|34=1|52={now}|98=0|oops|", "FIX.4.2"),
    ],
)
def test_a_stranger_is_dropped_without_a_word(stranger, body, begin):
    stranger.send_raw(body.format(name=stranger.name, now=stamp()), begin)
    stranger.expect_closed()
    stranger.reconnect().has("34=1")


@pytest.mark.parametrize(
    ("body", "options", "words"),
    [
        ("98=0", {}, "Required tag missing: HeartBtInt (108)"),
        ("98=0|108=-1", {}, "HeartBtInt (108) must be from 0"),
        ("98=1|108=30", {}, "EncryptMethod (98) must be 0"),
        ("98=0|108=30|141=Y", {"number": 2}, "MsgSeqNum (34) must be 1"),
        ("98=0|108=30", {"sent": "20010101-00:00:00"}, "SendingTime accuracy"),
    ],
)
def test_a_faulty_logon_gets_a_logout_that_says_why(stranger, body, options, words):
    stranger.send("A", body, **options)
    stranger.expect_logout(words)


def test_141_y_is_answered_with_34_1_in_fast_reconnect_cycles(firm):
    for _ in range(40):
        firm.number = 1
        firm.reconnect("141=Y").has("34=1|141=Y")
        firm.ping().has("34=2")


def test_numbers_can_be_reset_inside_a_session(firm):
    firm.rest(BUY, 1, 90)
    firm.number = 1
    firm.log_on("141=Y").has("34=1|141=Y")
    firm.send("2", "7=1|16=0")
    firm.expect("35=4|34=1|36=2")
    firm.ping().has("34=2")


def test_a_second_logon_without_a_reset_ends_the_session(firm):
    firm.send("A", "98=0|108=30")
    firm.expect_logout("second Logon")


def test_a_logout_ahead_of_its_number_is_answered_and_the_gap_kept(firm):
    firm.number = 4
    firm.log_out()
    firm.reconnect()
    firm.expect("35=2|7=2|16=0")


def test_the_operator_logs_a_member_out_and_its_reply_is_counted(shared, firm):
    shared.post(f"sessions/{firm.name}/logout")
    firm.expect("35=5|58=Logged out by the operator")
    firm.send("5")
    firm.expect_closed()
    firm.reconnect()
    firm.ping()


def test_a_logout_without_a_reply_ends_all_the_same(shared, firm):
    shared.post(f"sessions/{firm.name}/logout")
    firm.expect_logout("operator")


def test_a_member_that_answers_test_requests_stays_and_gets_heartbeats(stranger):
    stranger.log_on(heartbeat_s=1)
    for _ in range(3):
        stranger.expect("35=0|112=")
        stranger.send("0", f"112={stranger.expect('35=1')[112]}")
    stranger.ping()


def test_a_heartbeat_interval_of_0_is_allowed(stranger):
    stranger.log_on(heartbeat_s=0).has("108=0")
    stranger.ping()


def test_a_session_that_resets_at_every_logon(venue):
    firm = venue.member("FIRM3")
    firm.ping()
    firm.number = 1
    firm.reconnect().has("34=1|141=")
    firm.ping().has("34=2")


def test_a_session_that_resets_every_day(start_venue):
    venue = start_venue('sessions = [{ name = "A", reset = "day" }]')
    firm = venue.member("A")
    venue.post("clock/roll")
    firm.expect_logout("business day")
    firm.number = 1
    firm.reconnect().has("34=1")


def test_passwords_are_checked_and_never_stored(start_venue):
    venue = start_venue('sessions = [{ name = "A", password = "right-secret" }]')
    for credentials in ("554=wrong-secret", "95=15|96=ab|wrong-secret", "553=A"):
        firm = venue.connect("A")
        firm.send("A", f"98=0|108=30|141=Y|{credentials}")
        firm.expect_logout("Wrong password")
    for body in ("35=A|49=B|554=right-secret|", "35=A|49=A|56=CCG|34=1|x|554=right-secret|"):
        firm = venue.connect("A")
        firm.send_raw(body)
        firm.expect_closed()
    for credentials in ("554=right-secret", "95=12|96=right-secret"):
        firm = venue.connect("A")
        firm.log_on(f"141=Y|{credentials}")
        firm.socket.sendall(b"554=right-secret\x01")
        firm.send("0", "554=right-secret")
        firm.expect("35=3|371=554")
        firm.log_out()
    venue.stop()
    assert "***" in str(venue.log("--wire"))
    for file in (venue.output, *(venue.data / "journal").iterdir()):
        assert b"-secre" not in file.read_bytes()


FIXT = 'sessions = [{ name = "T", begin_string = "FIXT.1.1" }]'


def test_fixt_has_its_own_logon_fields_and_reject_reasons(start_venue):
    venue = start_venue(FIXT)
    firm = venue.connect("T", begin="FIXT.1.1", judge=None)
    for body, words in (
        ("", "DefaultApplVerID"),
        ("|1137=9", "must be 4"),
        ("|1137=4|789=9", "789"),
    ):
        firm.send("A", f"98=0|108=30{body}", number=1)
        firm.expect_logout(words)
        firm.connect()
    firm.log_on("141=Y|1137=4").has("8=FIXT.1.1|1137=4")
    firm.send("1", "112=a|112=b")
    firm.expect("35=3|371=112|373=13")
    firm.send("1", "112=a|50=desk")
    firm.expect("35=3|371=50|373=14")
    firm.order(BUY, 1, 90, "386=2|336=a")
    firm.expect("35=3|371=386|373=16")


def test_fixt_resends_from_next_expected(start_venue):
    firm = start_venue(FIXT).connect("T", begin="FIXT.1.1", judge=None)
    firm.log_on("1137=4")
    ack = firm.rest(BUY, 1, 90)
    firm.reconnect("1137=4|789=2").has("34=3|789=4")
    firm.expect(f"35=8|34=2|43=Y|17={ack[17]}")
    firm.expect("35=4|34=3|36=4")
    firm.ping().has("34=4")
