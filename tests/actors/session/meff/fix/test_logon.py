"""Who may log on, with what, and how a quiet line is kept."""

import pytest

from simvenue.codecs.meff import taic
from tests.rig.member import BUY
from tests.rig.trader import MEFF, PASSWORD, markets

SESSION = "M3.T123351"
NEW_PASSWORD = "Zq9-fresh"


def refused(connection, words, *more, **options):
    connection.send_logon(*more, **options)
    connection.expect_logout(words)


@pytest.mark.parametrize("secondary", [False, True])
@pytest.mark.parametrize(("endpoint", "suffix"), [("meff-fix/M3", ""), ("meff-md/M3", ".md")])
def test_either_gateway_takes_a_logon(meff, endpoint, suffix, secondary):
    trader = meff.connect_trader(endpoint=endpoint, secondary=secondary)
    answer = trader.log_on("58=my code|1408=T5.0|29001=N", heartbeat_s=45)
    answer.has("8=FIXT.1.1|34=1|49=M3|56=T123|57=351|108=45|1137=9|1408=T5.0|554=|1180=")
    seen = meff.get(f"sessions/{SESSION}{suffix}")
    assert (seen["gateway"], seen["taic"]) == (f"meff-fix-{1 + secondary}", "my code")
    trader.drain()
    trader.log_out()


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ("1137=9|553=T123351|554=test.mef", "Wrong password"),
        ("1137=9|553=T123351", "Wrong password"),
        (f"1137=9|553=T123352|554={PASSWORD}", "Username (553) must be T123351"),
        (f"1137=7|554={PASSWORD}", "1137"),
        (f"1137=9|554={PASSWORD}|925=eleven.long", "NewPassword (925) is over 10 bytes"),
        (f"1137=9|554={PASSWORD}|1181=0", "go together"),
    ],
)
def test_a_refused_logon_says_why(meff, fields, words):
    trader = meff.connect_trader()
    trader.send("A", f"98=0|108=30|{fields}")
    trader.expect_logout(words)
    meff.trader()


@pytest.mark.parametrize("addresses", ["49=T123|50=999|56=M3", "49=T123|50=351|56=M7"])
def test_an_unknown_trader_or_the_wrong_market_is_not_answered(meff, addresses):
    trader = meff.connect_trader()
    trader.addresses = addresses
    trader.send_logon()
    trader.expect_closed()


def test_a_request_in_another_trader_s_name_is_rejected(meff, trader):
    trader.addresses = "49=T123|50=352|56=M3"
    trader.order(BUY, 1, 9000)
    assert "must be 351" in trader.expect("35=3|371=50|373=9")[58]
    assert meff.get("orders") == []


def test_numbers_start_at_one_or_go_on_as_the_member_chooses(meff, trader):
    last = int(trader.ping()[34])
    trader.log_out()
    trader.reconnect("29001=N").has(f"34={last + 2}")
    trader.log_out()
    trader.number = 1
    trader.reconnect("29001=N").has("34=1")


def test_a_refused_logon_leaves_the_numbers_alone(meff, trader):
    last = int(trader.ping()[34])
    trader.log_out()
    mistaken = meff.connect_trader()
    mistaken.send_logon(password="wrong")
    mistaken.expect("35=5|34=1")
    mistaken.expect_closed()
    trader.reconnect("29001=N").has(f"34={last + 2}")


@pytest.mark.parametrize("secondary", [False, True])
def test_a_second_logon_takes_over(meff, trader, secondary):
    order = trader.rest(BUY, 1, 9000, "18=o")
    second = meff.trader(secondary=secondary)
    trader.expect_logout("connected again")
    second.send("H", f"37={order[37]}")
    second.expect("150=I|39=0|151=1")


@pytest.mark.parametrize(
    ("fields", "header", "words"),
    [
        ("554=wrong", {}, "Wrong password"),
        (f"554={PASSWORD}|1181=0", {}, "go together"),
        (f"554={PASSWORD}|98=0", {}, "more than once"),
        (f"554={PASSWORD}|789=2", {}, "(789)"),
        (f"554={PASSWORD}", {"number": 2}, "too low"),
        (f"554={PASSWORD}", {"number": "x"}, "(34)"),
        (f"554={PASSWORD}", {"sent": "20000101-00:00:00"}, "SendingTime"),
    ],
)
def test_a_refused_second_logon_leaves_the_first_alone(meff, trader, fields, header, words):
    second = meff.connect_trader()
    second.send("A", f"98=0|108=30|1137=9|{fields}", **header)
    second.expect_logout(words)
    trader.rest(BUY, 1, 9000)


def test_heartbeats_come_only_in_answer_to_a_test_request(meff, trader):
    trader.log_out()
    silent = meff.connect_trader()
    silent.log_on("29001=N", heartbeat_s=1)
    silent.ping()
    assert [each[35] for each in iter(silent.receive, None)] == ["1", "5"]


def test_a_changed_password_outlives_every_kill_and_is_never_stored(start_venue):
    venue = start_venue(MEFF + markets("M3", "M7"))

    def check(endpoint="meff-fix/M3"):
        refused(venue.connect_trader(endpoint=endpoint), "Wrong password")
        trader = venue.connect_trader(endpoint=endpoint)
        trader.log_on("29001=N", password=NEW_PASSWORD).has("1409=")
        trader.log_out()

    refused(venue.connect_trader(), "Wrong password", f"925={NEW_PASSWORD}", password="wrong")
    trader = venue.connect_trader()
    trader.log_on(f"925={NEW_PASSWORD}|29001=N").has("1409=1|925=")
    trader.log_out()
    check()
    check("meff-md/M7")
    venue.kill(SESSION)
    check()
    venue.sigkill()
    venue.start()
    check()
    check("meff-fix/M7")
    venue.trader("T123352")
    venue.trader("T124351")

    venue.stop()
    kept = [path.read_bytes() for path in (venue.data / "journal").iterdir()]
    kept += [venue.output.read_bytes(), str(venue.log()).encode()]
    assert b"553=T123351" in b"".join(kept)
    for secret in (PASSWORD, NEW_PASSWORD):
        assert not any(secret.encode() in each for each in kept)


def test_a_taic_is_asked_for_when_the_config_says_so(start_venue):
    venue = start_venue(f"{MEFF}{markets('M3')}meff.needs_taic = true")
    issued = taic.issue("T123", "a run")
    for more in ("", "58=SIM-0000000000-000000", f"58={taic.issue('T124', 'a run')}"):
        refused(venue.connect_trader(), "needs a TAIC", more)
    trader = venue.connect_trader()
    trader.log_on(f"58={issued}|29001=N")
    refused(venue.connect_trader(secondary=True), "needs a TAIC")
    trader.rest(BUY, 1, 9000)
