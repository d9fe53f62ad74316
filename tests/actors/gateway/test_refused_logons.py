"""What a refused logon leaves behind: its cause, never its password, and little else."""

import json

import pytest

from tests.rig import binary_trader
from tests.rig.literal import OPTIONS, Socket, conx_req, primitive
from tests.rig.member import BUY, frame, stamp
from tests.rig.venue import simvenue
from tests.rig.waiting import wait_for

TRADER = "M3.T123351"
TRUE = "TRUEPASS"  # FIRM1's
CONFIG = f"""
meff.max_rate = 0
sessions = [
    {{ name = "FIRM1", password = "{TRUE}", euronext_tags = false }},
    {{ name = "FIRM3", euronext_tags = false }},
    {{ name = "SLE01", protocol = "mmtp", password = "test0001" }},
    {{ name = "UTP01", protocol = "utp" }},
    {{ name = "UTP02", protocol = "utp" }},
]
"""


def ccg(rest, head="35=A|34=1|49=FIRM1"):
    return "ccg-fix", lambda: frame(f"{head}|52={stamp()}|{rest}|")


def meff(rest, head="35=A|34=1|49=T123|50=351"):
    return "meff-fix/M3", lambda: frame(f"{head}|52={stamp()}|56=M3|{rest}|", "FIXT.1.1")


def mmtp(data):
    return "mmtp/SLE01", lambda: data


def binary(fields):
    return "meff-binary/M3", lambda: binary_trader.message(0x41, 56, {3: fields})


# The port and the frame, the session that it is shown for, and the cause
SLIPS = [
    (meff("98=0|108=30554=SECRET|1137=9"), TRADER, "tag 108 runs on into a password"),
    (meff("98=0|108=30|554 =SECRET|1137=9"), TRADER, "garbled"),
    (meff("98=0|108=30|554SECRET|1137=9"), TRADER, "garbled"),
    (meff("98=0|108=30|554=|SECRET|1137=9"), TRADER, "garbled"),
    (meff("98=0|108=30554SECRET|1137=9"), TRADER, "HeartBtInt"),
    (meff("98=0|108=30|553=SECRET|554=T123351|1137=9"), TRADER, "Wrong password"),
    (meff("98=0|108=30|5540=SECRET|1137=9"), TRADER, "5540"),
    (meff("98=0|108=30|58=SECRET|1137=9"), TRADER, "Wrong password"),
    (meff("98=0|108=30|554=test.meff|58=app925=SECRET|1137=9"), TRADER, "tag 58 runs on"),
    (meff("98=0|108=30", "35=A|34=1|49=T123|50=351554=SECRET"), TRADER, "'T123351554=***'"),
    (meff("98=0|108=30|553=SECRET", "35=A|34=1|49=T123"), "", "no session has"),
    (ccg("56=CCG554=SECRET|98=0|108=30"), "FIRM1", "TargetCompID 'CCG554=***'"),
    (ccg("56=CCG554SECRET|98=0|108=30"), "FIRM1", "TargetCompID 'CCG***'"),
    (ccg("56=CCGSECRET|98=0|108=30"), "FIRM1", "TargetCompID 'CCG***'"),
    (ccg("56=CCG,96=SECRET|98=0|108=30"), "FIRM1", "TargetCompID 'CCG***'"),
    (ccg("56=XCCG|96=SECRET|98=0|108=30"), "FIRM1", "TargetCompID 'XCCG', not 'CCG'"),
    (ccg("56=CCG|50=DESK96=SECRET|98=0|108=30"), "FIRM1", "tag 50 runs on"),
    (ccg("56=CCG|57=SECRET|98=0|108=30"), "FIRM1", "Wrong password"),
    (ccg("56=CCG|98=0|108=30|95=3|96=SECRET"), "FIRM1", "garbled"),
    (ccg("56=CCG|98=0|108=30", "35=A554=SECRET|34=1|49=FIRM1"), "FIRM1", "not a Logon"),
    (ccg("56=CCG|98=0|108=30", f"35=A|34=1|49={TRUE}"), "", "SenderCompID '***'"),
    (ccg("56=CCG|98=0|108=30", "35=A|34=1|49=NOBODY"), "", "SenderCompID 'NOBODY'"),
    (ccg("56=CCG|98=0|108=30|96=FIRM1", "35=A|34=1|49=SECRET"), "", "SenderCompID '***'"),
    (ccg("56=SECRET|98=0|108=30|554=CCG"), "FIRM1", "TargetCompID '***'"),
    (meff("98=0|108=30|554=T123", "35=A|34=1|49=SECRET|50=351"), "", "SenderSubID '***'"),
    (mmtp(primitive(10, (b"SLE01      0214" + b"01SECRET").ljust(39))), "SLE01", "wrong password"),
    (mmtp(conx_req(b"SECRET", b"SLE01")), "SLE01", "unknown subscriber"),
    (mmtp(conx_req(b"SLE01SECRET")), "SLE01", "'SLE01***': unknown subscriber"),
    (mmtp(primitive(10, b"SLE01      0214" + OPTIONS + b"SECRET")), "SLE01", "must be 47 bytes"),
    (binary(b"TSECRET"), "", "unknown user"),
    (binary(b"T123351".ljust(17) + b"SECRET"), "M3.T123351.binary", "Wrong password"),
    (binary(b"T123351".ljust(42) + b"SECRET"), "M3.T123351.binary", "Wrong password"),
]


def attempt(venue, endpoint, data):
    line = Socket(venue.endpoints[endpoint][0])
    line.send(data)
    while line.read(4096):
        pass
    line.close()


@pytest.fixture(scope="module")
def venue(venues):
    with venues() as start:
        venue = start(CONFIG)
        for (endpoint, make), _, _ in SLIPS:
            attempt(venue, endpoint, make())
        wait_for(lambda: venue.output.read_text().count("refused a connection") == len(SLIPS))
        yield venue


def causes(lines):
    return [line["data"]["text"] for line in lines if line["event"].endswith("Refused")]


def test_the_wire_log_gives_each_cause(venue):
    lines = venue.log("--wire")
    for text, (_, _, cause) in zip(causes(lines), SLIPS, strict=True):
        assert cause in text
    assert all({"message", "fields"} <= line.keys() for line in lines)


@pytest.mark.parametrize("session", sorted({session for _, session, _ in SLIPS} - {""}))
def test_a_session_s_log_and_its_messages_give_its_own_causes(venue, session):
    wanted = [cause for _, meant, cause in SLIPS if meant == session]
    refusals = venue.get(f"sessions/{session}/messages")["refusals"]
    for texts in (
        causes(venue.log("--session", session, "--wire")),
        [each["text"] for each in refusals if each["session"]],
    ):
        assert len(texts) == len(wanted)
        assert all(cause in text for cause, text in zip(wanted, texts, strict=True)), texts


def test_a_logon_with_an_unknown_name_is_shown_to_the_sessions_of_its_protocol(venue):
    texts = [each["text"] for each in venue.get("sessions/FIRM3/messages")["refusals"]]
    assert "no session has the SenderCompID 'NOBODY'" in texts
    assert venue.get("sessions/UTP01/messages")["refusals"] == []
    lines = simvenue("log", "--data", venue.data, "--wire").stdout.splitlines()
    [logon] = (line for line in lines if "SenderCompID(49)=NOBODY" in line)
    assert "<- Logon" in logon
    assert "HeartBtInt(108)=30" in logon


def test_no_password_is_stored_shown_or_printed(venue):
    firm = venue.connect("FIRM3")
    firm.log_on("95=6|96=SECRET")
    firm.send("A", "98=0|108=30554=SECRET|141=Y", number=1)
    firm.expect_logout("tag 108 runs on")
    trader = venue.connect_trader("T124351")
    trader.log_on("58=test.meff|29001=N")
    trader.send("BE", "923=1|924=3|553=T124351925=SECRET")
    trader.receive()
    pages = [venue.get(f"sessions/{each['name']}/messages") for each in venue.get("sessions")]
    shown = json.dumps([venue.log(), pages]) + venue.output.read_text()
    stored = (venue.data / "journal/data.mdb").read_bytes().decode("latin-1")
    for password in ("SECR", "CRET", TRUE, "test.meff", "test0001"):
        assert password not in shown
        assert password not in stored


@pytest.mark.parametrize(("count", "letters"), [(40, 60_000), (900, 1)])
def test_wrong_passwords_cannot_fill_the_journal(start_venue, count, letters):
    venue = start_venue(f"store.max_size_mb = 1\nstore.sync = false\n{CONFIG}")
    firm = venue.member("FIRM3", heartbeat_s=600)  # none may fall due on a slow machine
    first = firm.rest(BUY, 1, 99)
    logons = (
        meff(f"98=0|108=30|554=wrong|1137=9|58={'x' * letters}"),
        ccg(f"56=CCG|98=0|108=30|95={letters}|96={'x' * letters}"),
    )
    for number in range(count):
        endpoint, make = logons[number % 2]
        attempt(venue, endpoint, make() * 2)
    firm.rest(BUY, 1, 99)
    firm.send("2", "7=2|16=2")
    firm.expect(f"35=8|43=Y|11={first[11]}")

    owner = venue.connect("FIRM1")
    used = int(owner.log_on(f"95=8|96={TRUE}")[34])
    owner.send("2", "7=1|16=0")
    owner.expect(f"35=4|34=1|36={used}")
