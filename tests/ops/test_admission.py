"""A refusal prints the config lines that would admit the client or the symbol."""

import re
import tomllib

import pytest

from simvenue.codecs.events.gateway import ConnectionRefused
from simvenue.codecs.events.session import Received
from simvenue.codecs.instants import SECOND_NS
from simvenue.codecs.records import Record
from simvenue.ops.config import default_text, load_config
from simvenue.ops.config.admission import Admissions
from simvenue.ops.errors import UserError
from simvenue.ops.server.hints import Hints
from tests.rig.member import frame
from tests.rig.standard import FIX42, FIX44, StandardMember, standard_member
from tests.rig.waiting import wait_for

FIXED = '[[more_sessions]]\nname = "OLD"\nprotocol = "standard-fix"\nbegin_string = "FIX.4.2"\n'
STRANGERS = (("ACME", "BROKER"), ("ACME", "OTHER"), ("CLIENT1", "BROKER"), ("OLD", "SIMVENUE"))
ORDERS = (("VOD LN", 5, "71.5"), ('B"T\\C', "0.25", "0.000000123"))


@pytest.fixture(scope="module")
def default():
    return load_config()


@pytest.fixture
def pasted(tmp_path):
    def load(text):
        (tmp_path / "pasted.toml").write_text(text)
        return load_config(tmp_path / "pasted.toml")

    return load


def refusal(sender, target="X", begin=FIX44, listener="fix"):
    logon = frame(f"35=A|49={sender}|56={target}|", begin)
    protocol = "fix" if listener == "ccg-fix" else "standard-fix"
    return ConnectionRefused(1, "", "", protocol, (logon,), listener)


def test_the_printed_lines_admit_and_take_nothing_away(start_venue):
    venue = start_venue(FIXED)
    for sender, target in STRANGERS * 2:
        stranger = StandardMember(venue, sender, target=target)
        stranger.send("A", "98=0|108=30|554=s3cret-word")
        wait_for(lambda each=stranger: not each.socket.recv(999))
    member = standard_member(venue, "CLIENT2")
    for symbol, quantity, price in ORDERS:
        member.order(1, quantity, price, symbol=symbol)
        member.expect("35=8|39=8")
    member.send("V", "262=a|263=0|264=1|267=1|269=0|146=2|55=DEMO1|55=WATCHED")
    member.expect("35=Y")
    venue.member().order(1, 1, 10, symbol="XT0000009999")

    def printed():
        return re.findall(r"start again:\n(.*?)\n\n", venue.output.read_text(), re.DOTALL)

    wait_for(lambda: len(printed()) == len(STRANGERS) + len(ORDERS) + 2)
    venue.stop()
    assert "s3cret" not in venue.output.read_text()
    venue.config.write_text("\n".join([venue.config.read_text(), *printed()]))
    venue.start()
    for sender, target in (*STRANGERS, ("CLIENT1", "SIMVENUE")):
        member = StandardMember(venue, sender, target=target)
        member.log_on()
    for symbol, quantity, price in (*ORDERS, ("XT0000000001", 1, 100), ("WATCHED", 1, 7)):
        member.order(1, quantity, price, symbol=symbol)
        member.expect("35=8|39=0")


def test_a_client_at_the_ccg_s_port(default, pasted):
    admissions = Admissions(default, default.ports)
    config = pasted(admissions.of_logon(refusal("ACME", listener="ccg-fix")))
    assert (config.ports["fix"], config.venue.sessions["ACME"].endpoint) == (9880, "fix")
    config = pasted(admissions.of_logon(refusal("ACME", "CCG", FIX42, "ccg-fix")))
    assert config.venue.sessions["ACME"].endpoint == "ccg-fix"
    moved = Admissions(default, {"fix": 20001, "ccg-fix": 20002})
    lines = moved.of_logon(refusal("CLIENT1", "SIMVENUE", listener="ccg-fix"))
    assert ("port 20001" in lines, tomllib.loads(lines)) == (True, {})


def test_any_text_gives_lines_that_load_or_none(default, pasted):
    admissions = Admissions(default, default.ports)
    names = ['a"\\', "demo", "ccg", "***", "x" * 128, "a\n[x]", "\x1b[2J", "é", " "]
    lines = [admissions.of_logon(refusal(each, each)) for each in names]
    assert [*map(bool, lines)] == [True] * 5 + [False] * 4
    for at, amount in enumerate(("", "0", "-1", "NaN", "9" * 12, "0." + "0" * 17 + "1", "9" * 99)):
        order = frame(f"35=D|55=S{at}|38={amount}|44={amount}|", FIX44)
        [(_, more)] = admissions.of_symbols("CLIENT1", Received("standard-fix", (order,), 1))
        lines.append(more)
    config = pasted("\n".join([default_text(), *lines]))
    assert {each.user for each in config.venue.sessions.values()} >= set(names[:5])
    assert admissions.of_logon(refusal("ACME", begin="FIX.4.3")) == ""


def test_a_flood_gets_ten_hints_a_minute(default):
    hints = Hints(Admissions(default, default.ports))

    def count(second):
        events = [refusal(f"A{each}") for each in range(30)]
        return len([*hints.on(Record("ccg-a", 1, 1, second * SECOND_NS, {}, events, {}, 0))])

    assert [count(100), count(159), count(160)] == [10, 0, 10]


def test_a_mistake_in_a_more_list_is_named_there(pasted):
    own = '[[sessions]]\nname = "A"\n[[more_sessions]]\nname = "A"'
    with pytest.raises(UserError, match=r"more_sessions\[1\].name: .* sessions\[1\].*line 4"):
        pasted(own)
