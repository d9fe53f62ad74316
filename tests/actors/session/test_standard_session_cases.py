"""The FIX session-level test cases, by their numbers, against the standard gateway.

Each follows a Logon with the number 1 on both sides. `>` is a message to the venue, in which the
CompIDs and SendingTime are filled in after the number unless it has a CompID of its own, and `<`
is the venue's next message. `~` sends bytes without a right frame. Unless the case ends `closed`,
a TestRequest with the number after `next` must then be answered, and nothing come before that.
"""

import re

import pytest

from tests.rig.member import XT1, frame, stamp
from tests.rig.standard import FIX42, FIX44, FIXT, VERSIONS, StandardMember, standard_member

ORDER = f"11=a|21=1|55={XT1}|54=1|60=NOW|38=1|40=2|44=95"
QUOTE = "117=q|55=X"  # of a type that the venue does not take
AGAIN = "43=Y|122=EARLIER"

CASES = {
    "2a in turn": "> 0|34=2, > 0|34=3, next 4",
    "2b too high": f"> 1|34=5|112=x, < 2|7=2|16=0, > 4|34=2|{AGAIN}|123=Y|36=5, < 0|112=x, next 6",
    "2c too low": "> 0|34=1, < 5|58=MsgSeqNum too low, expecting 2 but received 1, closed",
    "2d garbled": "> 0|34=2|4x9=y, > 0|34=2, > 0|34=3|x, > 0|34=4, < 2|7=3, > 0|34=3, next 5",
    "2e duplicate": f"> 1|34=2|112=x, < 0|112=x, > 1|34=2|{AGAIN}|112=x, next 3",
    "2e duplicate not seen": f"> 1|34=2|{AGAIN}|112=x, < 0|112=x, next 3",
    "2f original is later": "> 0|34=2, > 0|34=2|43=Y|122=LATER, < 3|45=2|373=10, < 5, closed",
    "2g no original": "> 0|34=2, > 0|34=2|43=Y, < 3|371=122|373=1, next 3",
    "2i BeginString": "~ other version, < 5, closed",
    "2k SenderCompID": "> 0|34=2|49=WHO|56=SIMVENUE|52=NOW, < 3|373=9, < 5, closed",
    "2k TargetCompID": "> 0|34=2|49=CLIENT1|56=WHO|52=NOW, < 3|373=9, < 5, closed",
    "2m too short": "~ short, > 0|34=3, < 2|7=2, > 0|34=2, next 4",
    "2m too long": "~ long, > 0|34=2, > 0|34=3, next 4",
    "2o stale": "> 0|34=2|49=CLIENT1|56=SIMVENUE|52=STALE, < 3|373=10, < 5, closed",
    "2q no such type": "> *|34=2, < 3|45=2|372=*|373=11, next 3",
    "2r type not taken": f"> S|34=2|{QUOTE}, < j|380=3|58=Unsupported message type: Quote, next 3",
    "2r type of its own": "> U7|34=2|9000=1, < j|45=2|372=U7|380=3, next 3",
    "2t first three": "~ disordered, > 0|34=2, next 3",
    "3b checksum": "~ checksum, > 0|34=3, < 2|7=2, > 0|34=2, next 4",
    "4b test request": "> 1|34=2|112=are you there, < 0|112=are you there, next 3",
    "7 reject": "> 3|34=2|45=1|373=4321, > j|34=3|372=8|380=77, next 4",
    "8 resend of both kinds": (
        f"> 1|34=2|112=x, < 0, > S|34=3|{QUOTE}, < j|34=3, > 1|34=4|112=x, < 0, > 2|34=5|7=1|16=0,"
        " < 4|34=1|43=Y|123=Y|36=3, < j|34=3|43=Y|45=3, < 4|34=4|36=5, next 6"
    ),
    "10 gap fill in turn": "> 4|34=2|123=Y|36=20, next 20",
    "10 gap fill early": "> 4|34=9|123=Y|36=20, < 2|7=2, > 4|34=2|123=Y|36=9, next 20",
    "10 gap fill late": f"> 4|34=1|{AGAIN}|123=Y|36=9, > 4|34=1|123=Y|36=9, < 5, closed",
    "10 gap fill backwards": "> 4|34=2|123=Y|36=2, < 3|373=5, next 3",
    "11a reset": "> 4|34=0|36=25, next 25",
    "11b reset to the same": "> 4|34=0|36=2, next 2",
    "11c reset backwards": "> 4|34=0|36=1, < 3|373=5, next 2",
    "13b logout": "> 5|34=2, < 5, closed",
    "13b logout behind a gap": "> 5|34=11, < 5, closed",
    "14a no such tag": "> 0|34=2|0=x, < 3|371=0|373=0, > 0|34=3|-1=x, < 3|371=-1|373=0, next 4",
    "14b header": "> 0|34=2|49=CLIENT1|52=NOW, < 3|371=56|373=1, next 3",
    "14b body": f"> D|34=2|{ORDER.replace('|54=1', '')}, < 3|371=54|372=D|373=1, next 3",
    "14b symbol": f"> D|34=2|{ORDER.replace(f'|55={XT1}', '')}, < 3|371=55|373=1, next 3",
    "14c not in this message": "> 0|34=2|55=X, < 3|371=55|373=2, next 3",
    "14c not in an order": f"> D|34=2|{ORDER}|112=x, < 3|371=112|373=2, next 3",
    "14d no value": "> 0|34=2|112=, < 3|371=112|373=4, > 0|34=3|9000=, < 3|373=4, next 4",
    "14e not listed": f"> D|34=2|{ORDER.replace('21=1', '21=4')}, < 3|371=21|373=5, next 3",
    "14f format": f"> D|34=2|{ORDER}|110=+1, < 3|371=110|373=6, next 3",
    "14g header after body": f"> D|34=2|{ORDER}|50=x, < 3|371=50|373=14, next 3",
    "14h twice": f"> D|34=2|{ORDER}|40=2, < 3|371=40|373=13, next 3",
    "14i count": f"> D|34=2|{ORDER}|386=3|336=1|336=2, < 3|371=386|373=16, next 3",
    "14j entry": f"> D|34=2|{ORDER}|78=1|80=1|79=x, < 3|371=80|373=15, next 3",
    "15 any order": "> 1|56=SIMVENUE|52=NOW|34=2|49=CLIENT1|112=x, < 0|112=x, next 3",
    "17b encryption": "> A|34=1|98=2|108=30|141=Y|1137=9, < 5, closed",
    "20 both ask": (
        f"> S|34=2|{QUOTE}, < j, > 0|34=5, < 2|7=3, > 2|34=6|7=2|16=2, < j|34=2|43=Y,"
        f" > 4|34=3|{AGAIN}|123=Y|36=5, next 7"
    ),
    "a resent message is rejected": (
        f"> 1|34=3|112=x, < 2, > D|34=2|{AGAIN}|{ORDER}|126=20260101, < 3|373=6, < 0|112=x, next 4"
    ),
    "a reset in session": "> 0|34=2, > A|34=1|98=0|108=30|141=Y|1137=9, < A|34=1|141=Y, next 2",
    "an answer goes back": "> 0|34=2|115=a|116=b|144=c|55=X, < 3|128=a|129=b|145=c, next 3",
    "an empty route": "> 0|34=2|115=a|116=, < 3|128=a|129=|371=116|373=4, next 3",
    "369 and custom tags": "> 1|34=2|369=1|10001=in the header|112=x|5000=y, < 0|112=x, next 3",
}


@pytest.fixture(scope="module")
def venue(venues):
    with venues() as start:
        yield start("store.sync = false")


def unframed(how, begin):
    body = f"35=0|49=CLIENT1|56=SIMVENUE|34=2|52={stamp()}|"
    good, length = frame(body, begin), b"9=%d" % len(body)
    return {
        "other version": frame(body, "FIX.4.1"),
        "short": good.replace(length, b"9=30"),
        "long": good.replace(length, b"9=99"),
        "disordered": frame(f"34=2|{body.replace('34=2|', '')}", begin),
        "checksum": good[:-4] + b"256\x01",
    }[how]


def play(member, script):
    for word, offset_s in {"NOW": 0, "EARLIER": -5, "LATER": 10, "STALE": -125}.items():
        script = script.replace(word, stamp(offset_s))
    for step in re.split(r", (?=[<>~] |next |closed)", script):
        what, _, text = step.partition(" ")
        if what == ">" and "|49=" in text:
            member.send_raw(f"35={text}|")
        elif what == ">":
            kind, number, *body = text.split("|")
            member.send(kind, "|".join(body), number=number.removeprefix("34="))
        elif what == "<":
            if member.begin == FIX42:  # which has no code for these
                text = re.sub(r"373=1[3-9]", "373=", text)
            member.expect(f"35={text}")
        elif what == "~":
            member.socket.sendall(unframed(text, member.begin))
        elif what == "next":
            member.number = int(text)
            member.ping()
        else:
            member.expect_closed()


@pytest.mark.parametrize("begin", VERSIONS)
def test_the_cases(venue, begin):
    for name, script in CASES.items():
        member = standard_member(venue, "CLIENT1", begin)
        try:
            play(member, script)
        except AssertionError as error:
            raise AssertionError(f"{name}: {error}") from None
        finally:
            member.close()


def test_a_tag_of_no_such_version_is_told_from_one_of_another_message(venue):
    member = standard_member(venue, "CLIENT1", FIX44)
    play(member, "> 0|34=2|999=x, < 3|371=999|373=0, > 5|34=3, < 5, closed")


def test_another_application_version_is_refused_by_name(venue):
    member = standard_member(venue, "CLIENT1", FIXT)
    member.send("D", f"1128=6|{member.order_body('1', 1, '95')}")
    assert "FIX.4.4 is not supported" in member.expect("35=3|371=1128|373=5")[58]
    member.log_out()


@pytest.mark.parametrize("digits", ["", ".123", ".123456", ".123456789", ".123456789012"])
def test_timestamps_of_any_precision(venue, digits):
    member = standard_member(venue, "CLIENT1", FIX42)
    member.send("1", "112=x", sent=stamp().partition(".")[0] + digits)
    member.expect("35=0|112=x")
    member.log_out()


def test_a_silent_member_gets_a_heartbeat_a_test_request_and_then_no_more(venue):
    """Cases 4a and 6."""
    member = StandardMember(venue, "CLIENT2")
    member.log_on("141=Y", heartbeat_s=1)
    kinds = [message[35] for message in iter(member.receive, None)]
    assert kinds[:2] == ["0", "1"]
    assert kinds[-1] == "5"
