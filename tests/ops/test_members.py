"""The member's side needs no venue, socket or clock."""

import tomllib
from dataclasses import replace

from simvenue.ops.chaos.config import write_config
from simvenue.ops.config import load_config
from simvenue.ops.members.base import Login, Terms
from simvenue.ops.members.ccg_fix import CcgFixMember
from simvenue.ops.members.fix import named
from simvenue.ops.members.reports import Kind
from simvenue.ops.protocols import PROTOCOLS
from tests.ops.chaos.plans import whole_plan


def body(frame):
    return frame.decode().replace("\x01", "|").split("|", 2)[2][: -len("10=000|")]


def take(member, text):
    output = member.take(member.decode(text.replace("|", "\x01").encode()))
    return [body(each) if isinstance(each, bytes) else each.kind for each in output]


def test_a_fix_member_asks_once_for_a_gap_and_resends_its_own_orders():
    member = CcgFixMember(Login("FIRM1", target="CCG"), lambda: 0)
    now = "19700101-00:00:00.000"
    head = f"49=FIRM1|56=CCG|34={{}}|52={now}|".format
    order = f"11=7|21=1|55=XT1|54=2|60={now}|38=5|40=2|44=9.5|59=1|"
    assert body(member.logon()) == f"35=A|{head(1)}98=0|108=30|141=Y|"
    assert take(member, "35=A|34=1|") == [Kind.LOGGED_ON]
    assert body(member.order(7, Terms("XT1", "sell", 5, "9.5", "gtc"))) == f"35=D|{head(2)}{order}"

    assert take(member, "35=0|34=3|") == [f"35=2|{head(3)}7=2|16=0|"]
    assert take(member, "35=0|34=4|") == []
    assert take(member, "35=8|34=2|43=Y|11=7|37=1|20=0|150=0|") == [Kind.ACCEPTED]
    assert take(member, "35=2|34=3|7=2|16=2|") == [f"35=D|{head(2)}43=Y|122={now}|{order}"]
    assert body(member.logon()) == f"35=A|{head(4)}98=0|108=30|"


def test_a_list_among_named_fields_is_a_group():
    legs = [named(LegSymbol="A"), named(LegSymbol="B")]
    pairs = [(55, "S"), (555, 2), (600, "A"), (600, "B"), (453, None)]
    assert named(Symbol="S", NoLegs=legs, NoPartyIDs=[]) == pairs


def test_chaos_has_a_session_of_a_protocol_that_its_config_does_not_name(tmp_path, monkeypatch):
    def sessions_of(path):
        return tomllib.loads(path.read_text())["sessions"]

    known = sessions_of(write_config(tmp_path, whole_plan()))
    monkeypatch.setitem(PROTOCOLS, "other", replace(PROTOCOLS["mmtp"], name="other"))
    path = write_config(tmp_path, whole_plan())
    monkeypatch.undo()
    [added] = [each for each in sessions_of(path) if each["protocol"] == "other"]
    assert len(sessions_of(path)) == len(known) + 1
    path.write_text(path.read_text().replace('"other"', '"mmtp"'))  # which the config knows
    assert added["name"] in load_config(path).venue.sessions


def test_a_fix_member_keeps_its_line_alive_and_gives_up_a_dead_one():
    now_s = 0
    member = CcgFixMember(Login("FIRM1", target="CCG", heartbeat_s=10), lambda: now_s * 10**9)
    member.logon()
    take(member, "35=A|34=1|")
    said = {}
    for now_s in range(40):
        for each in member.tick():
            if isinstance(each, bytes):
                said[now_s] = body(each)[:4]
    assert said == {10: "35=0", 12: "35=1", 22: "35=0", 24: "35=5"}
