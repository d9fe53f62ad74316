"""The members behind MEFF's Python clients keep a line alive, and give a dead one up."""

import pytest

from simvenue.codecs.fix.encoder import Encoder, fields
from simvenue.codecs.instants import SECOND_NS
from simvenue.codecs.meff.codec import MeffCodec
from simvenue.ops.config import load_layouts
from simvenue.ops.members.base import Login
from simvenue.ops.members.meff_binary import MeffBinaryMember
from simvenue.ops.members.meff_fix import MeffFixMember
from simvenue.ops.members.reports import Kind

LOGIN = Login("T123351", "secret", "M3", load_layouts(), heartbeat_s=1)
BINARY = MeffCodec(load_layouts())


class Clock:
    now_ns = 10**18

    def __call__(self):
        return self.now_ns


def fix(kind, number, *pairs):
    return Encoder("FIXT.1.1", "M3", "T123").encode(
        kind, number, "20300101-00:00:00", fields(*pairs)
    )


def told(member, *frames):
    return [each for frame in frames for each in member.take(member.decode(frame))]


def outline(output):
    """FIX messages by their types, binary ones by their names, and reports by their kinds."""
    for each in output:
        if not isinstance(each, bytes):
            yield each.kind
        elif each.startswith(b"8="):
            yield each.split(b"\x0135=")[1][:1].decode()
        else:
            yield BINARY.decode(each).name


@pytest.mark.parametrize(
    ("kind", "answer", "expected"),
    [
        (MeffFixMember, fix("A", 1), ["0", "1", "0", "5", Kind.LOGGED_OUT]),
        (
            MeffBinaryMember,
            BINARY.encode("logon-response", heart_bt_int=1, session_date=1),
            ["heartbeat"] * 3 + [Kind.LOGGED_OUT],
        ),
    ],
)
def test_in_a_silence_a_member_sends_heartbeats_and_then_gives_up(kind, answer, expected):
    member, said = kind(LOGIN, clock := Clock()), []
    member.logon()
    told(member, answer)
    for _ in range(50):
        clock.now_ns += SECOND_NS // 10
        said += [] if Kind.LOGGED_OUT in said else outline(member.tick())
    assert said == expected


def test_a_fix_member_drops_a_poss_resend_and_answers_a_logout():
    member = MeffFixMember(LOGIN, Clock())
    member.logon()
    fill = (1180, "day"), (1181, 1), (37, 5), (150, "F")
    frames = fix("A", 1), fix("8", 2, *fill), fix("8", 3, (97, "Y"), *fill), fix("5", 4)
    expected = [Kind.LOGGED_ON, Kind.FILLED, Kind.REPEAT, "5", Kind.LOGGED_OUT]
    assert list(outline(told(member, *frames))) == expected


def test_a_binary_member_sees_a_gap_in_a_heartbeat():
    member = MeffBinaryMember(LOGIN, Clock())
    member.logon()
    told(member, BINARY.encode("logon-response", session_date=1), BINARY.encode("news", sequence=1))
    beats = (BINARY.encode("heartbeat", sequence=each) for each in (1, 2))
    assert list(outline(told(member, *beats))) == ["heartbeat", Kind.GAP]
