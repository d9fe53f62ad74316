"""Who may log on to the standard gateway, in which version, and what its messages may have."""

import pytest

from tests.rig.member import BUY, SELL, XT1, frame, stamp
from tests.rig.standard import FIX42, FIX44, FIXT, VERSIONS, StandardMember, standard_member
from tests.rig.stock_client import StockClient
from tests.rig.waiting import wait_for

SESSIONS = [
    'name = "ANY"',
    'name = "KEPT"',
    'name = "RESUMED"',
    'name = "FRESH", reset = "logon"',
    'name = "FIXED", begin_string = "FIX.4.4"',
    'name = "SECRET", username = "anna", password = "s3cret-word"',
    'name = "SWEPT", cancel_on_disconnect = true',
    'name = "orders", sender_comp_id = "live.acme:7/a@b", target_comp_id = "OE GW"',
    'name = "prices", sender_comp_id = "live.acme:7/a@b", target_comp_id = "MD"',
    'name = "old", sender_comp_id = "TWIN", begin_string = "FIX.4.2"',
    'name = "new", sender_comp_id = "TWIN", begin_string = "FIXT.1.1"',
    *(f'name = "QF{at}"' for at in range(3)),
]
CONFIG = "sessions = [" + ",".join(f'{{ protocol = "standard-fix", {s} }}' for s in SESSIONS) + "]"


@pytest.fixture(scope="module")
def venue(venues):
    with venues() as start:
        yield start(f"store.sync = false\n{CONFIG}")


@pytest.mark.parametrize(
    ("name", "begin", "more", "words"),
    [
        ("ANY", "FIX.4.3", "", "'FIX.4.3', not FIX.4.2 or FIX.4.4 or FIXT.1.1"),
        ("FIXED", FIX42, "", "'FIX.4.2', not FIX.4.4"),
        ("ANY", FIXT, "|1137=7", "FIX.5.0 is not supported"),
        ("ANY", FIXT, "", "DefaultApplVerID (1137)"),
        ("ANY", FIX44, "|383=100", "MaxMessageSize (383) must be at least 512"),
        ("ANY", FIX44, "|925=another", "NewPassword (925) is not supported"),
        ("ANY", FIX44, "|789=2", "NextExpectedMsgSeqNum (789) must be from 1 to 1"),
        ("SECRET", FIX44, "|553=anna|554=guess", "Wrong password"),
        ("SECRET", FIX44, "|553=bert|554=s3cret-word", "Wrong Username (553)"),
    ],
)
def test_a_logon_is_refused_with_its_cause(venue, name, begin, more, words):
    member = StandardMember(venue, name, begin)
    member.send("A", f"98=0|108=30|141=Y{more}")
    member.expect_logout(words)


@pytest.mark.parametrize(("name", "target"), [("NOBODY", "SIMVENUE"), ("ANY", "OTHER")])
def test_a_stranger_gets_no_answer(venue, name, target):
    member = StandardMember(venue, name, target=target)
    member.send("A", "98=0|108=30")
    member.expect_closed()


def test_the_comp_ids_and_the_version_choose_the_session(venue):
    for session, name, begin, target in [
        ("orders", "live.acme:7/a@b", FIX44, "OE GW"),
        ("prices", "live.acme:7/a@b", FIX44, "MD"),
        ("old", "TWIN", FIX42, "SIMVENUE"),
        ("new", "TWIN", FIXT, "SIMVENUE"),
    ]:
        StandardMember(venue, name, begin, target=target).log_on().has(f"49={target}|56={name}")
        assert venue.get(f"sessions/{session}")["logged_on"]


def test_a_version_lasts_as_long_as_the_numbers_that_it_began(venue):
    standard_member(venue, "KEPT", FIX42).log_out()
    venue.kill("KEPT")
    member = StandardMember(venue, "KEPT", FIX44)
    member.send("A", "98=0|108=30", number=3)
    member.expect_logout("began in FIX.4.2")
    standard_member(venue, "KEPT", FIX44).log_out()
    for begin in VERSIONS:
        member = StandardMember(venue, "FRESH", begin)
        member.log_on().has(f"8={begin}|34=1")
        member.log_out()


@pytest.mark.parametrize("begin", VERSIONS)
def test_a_password_is_taken_and_never_stored(venue, begin):
    member = StandardMember(venue, "SECRET", begin)
    member.log_on("141=Y|553=anna|554=s3cret-word").has("553=|554=")
    member.log_out()
    stored = b"".join(file.read_bytes() for file in venue.data.rglob("*") if file.is_file())
    assert b"SECRET" in stored
    assert b"s3cret-word" not in stored + venue.output.read_bytes()


def test_the_next_expected_numbers_recover_both_ways_without_a_resend_request(venue):
    member = standard_member(venue, "RESUMED")
    order = member.rest(BUY, 1, "91")
    member.close()
    venue.wait_logged_off("RESUMED")
    member.connect()
    member.number = 5
    member.log_on("789=2").has("34=3|789=3")
    member.expect(f"35=8|34=2|43=Y|17={order[17]}")
    member.expect("35=4|34=3|36=4")
    member.send("4", f"43=Y|122={stamp(-1)}|123=Y|36=6", number=3)
    member.ping()


def test_the_logon_s_route_is_on_every_message_and_no_heartbeats_is_an_interval(venue):
    member = StandardMember(venue, "ANY")
    member.addresses += "|50=desk|57=FX|142=LDN|143=NY"
    route = "57=desk|50=FX|143=LDN|142=NY"
    member.log_on("141=Y|383=4096|9999=x|1=account|1408=2.0", heartbeat_s=0).has(
        f"{route}|108=0|383=65536"
    )
    member.addresses = "49=ANY|56=SIMVENUE"
    member.rest(BUY, 1, "91").has(route)
    member.log_out()


def test_a_member_is_logged_out_rather_than_sent_more_than_it_takes(venue):
    member = StandardMember(venue, "ANY")
    member.log_on("141=Y|383=512")
    member.send("x", "320=all|559=4")
    assert "MaxMessageSize (383)" in member.expect("35=5")[58]
    member.send("5")
    member.expect_closed()


@pytest.mark.parametrize("begin", VERSIONS)
def test_ordinary_orders_get_in(venue, begin):
    member = standard_member(venue, "ANY", begin)
    member.judge = None  # a stock dictionary has no custom tags, which are echoed
    for more in 2 * [  # the second time, by its known shape
        "453=2|448=a|447=P|452=122|9001=x|802=1|523=y|803=4000|448=b|447=D|452=3",
        "47=A|109=client|1028=N|528=A|581=99|100=XLON|167=CS|207=XLON",
        "9100=2|9101=a|9102=1|9101=b|9102=2",
        "9100=2|9101=a|55=LEG|38=7|9101=b|55=LEG|38=8|1=account",
        "9100=1|600=LEG|9101=a",
        "354=3|355=a|b",
        "9200=4|9201=a|b|",
        "58=Zo\xc3\xab \xe2\x82\xac \xff",
    ]:
        member.rest(BUY, 1, "91", more, id=f"{begin} {member.number}").has(f"55={XT1}|38=1")
    member.log_out()


def test_a_type_of_a_later_version_is_refused_by_name(venue):
    member = standard_member(venue, "ANY", FIX42)
    member.send("q", "11=a|530=7")
    text = "Unsupported message type: OrderMassCancelRequest, which FIX.4.2 does not have"
    member.expect(f"35=j|380=3|379=a|58={text}")
    member.log_out()


def test_the_log_has_the_names_of_the_message_s_version(venue):
    for begin in (FIX42, FIX44):
        member = standard_member(venue, "ANY", begin)
        member.socket.sendall(frame(f"35=R|49=ANY|56=SIMVENUE|34=2|52={stamp()}|22=4|", begin))
        member.number += 1
        member.expect("35=j")
        member.log_out()
    shown = str(venue.log("--session", "ANY"))
    assert all(f"'{name}'" in shown for name in ("QuoteRequest", "IDSource", "SecurityIDSource"))


def test_cancel_on_disconnect_acts_at_a_fail_over_and_quickfix_loses_nothing(venue):
    standard_member(venue, "SWEPT").rest(BUY, 1, "90.5")
    clients = [StockClient(venue, f"QF{at}", begin) for at, begin in enumerate(VERSIONS)]
    with clients[0], clients[1], clients[2]:
        for logons, victims in enumerate((["ccg"], ["QF0", "QF1", "QF2"], []), 1):
            for client in clients:
                client.wait_for_logon(logons)
            for client in clients:
                for side in 10 * (BUY, SELL):
                    client.order(side, 1, "100", symbol="XT0000000002")
            for victim in victims:
                venue.kill(victim)
        wait_for(lambda: all(len(client.reports("2", "F")) >= 60 for client in clients))
    for client in clients:
        reports = client.reports("0", "2", "F")
        assert len(reports) == len({report[17] for report in reports}) == 120
    assert venue.live_ids("SWEPT") == set()
