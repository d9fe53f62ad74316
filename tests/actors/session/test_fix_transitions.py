"""The FIX session layer alone, with a dialect that supplies only what every dialect must."""

import pytest

from simvenue.actors.core import Output
from simvenue.actors.effects import Close, Write
from simvenue.actors.session.fix import transitions
from simvenue.actors.session.fix.dialect import Dialect, news
from simvenue.actors.session.fix.layer import FixSession
from simvenue.actors.session.state import SessionState
from simvenue.actors.signals import Connected, Read
from simvenue.codecs.fix.layouts import VERSIONS
from simvenue.codecs.framing import Cut
from simvenue.codecs.operations import LogOut
from simvenue.ops.config import load_config

NOW = "19700101-00:00:00"
ORDER = f"11=x|21=1|55=S|54=1|60={NOW}|38=1|40=1|"
AGAIN = f"43=Y|122={NOW}|"


class NewsDialect(Dialect):
    """It answers every application message with a News."""

    def __init__(self, layer):
        super().__init__(layer, VERSIONS["FIX.4.2"])

    def on_application(self, message, received_ns):
        self.announce(message.type)

    def announce(self, text):
        self.numbering.send("B", news(text))

    def report(self, event, at_ns):
        raise AssertionError("it has no orders")


@pytest.fixture(scope="module")
def spec(tmp_path_factory):
    config = tmp_path_factory.mktemp("transitions") / "venue.toml"
    config.write_text('sessions = [{ name = "F" }]')
    return load_config(config).venue


def logged_on(spec):
    """It expects number 2."""
    session = FixSession(NewsDialect, spec, "F", SessionState())
    session.on_signal(Connected(1, "ccg-fix"))
    assert answers(session, "A", 1, "98=0|108=30|") == "A"
    return session


def answers(session, kind, number, rest=""):
    """The types that the venue sends, and a full stop if it then hangs up."""
    body = f"35={kind}|49=F|56=CCG|34={number}|52={NOW}|{rest}"
    frame = f"8=FIX.4.2|9={len(body)}|{body}10=000|".replace("|", "\x01").encode()
    session.output = Output()
    session.on_signal(Read(1, Cut((frame,)), 0))
    session.finish()
    effects = session.output.effects
    written = b"".join(each.data for each in effects if isinstance(each, Write))
    kinds = "".join(chr(each[0]) for each in written.split(b"\x0135=")[1:])
    return kinds + "." * any(isinstance(each, Close) for each in effects)


def test_every_state_has_a_row_for_every_kind():
    rows = {state: set(each) for state, each in transitions.TABLE.items()}
    assert rows == {state: set(transitions.Kind) for state in transitions.State}


@pytest.mark.parametrize(
    ("kind", "rest", "in_turn", "early", "late"),
    [
        ("D", ORDER, ("B", 3), ("2", 2), ("5.", 2)),
        ("D", AGAIN + ORDER, ("B", 3), ("2", 2), ("", 2)),
        ("D", "43=Y|" + ORDER, ("3", 3), ("2", 2), ("3", 2)),
        ("D", "", ("3", 3), ("2", 2), ("5.", 2)),
        ("0", "", ("", 3), ("2", 2), ("5.", 2)),
        ("1", "112=t|", ("0", 3), ("2", 2), ("5.", 2)),
        ("2", "7=9|16=0|", ("3", 3), ("32", 2), ("5.", 2)),
        ("4", "123=Y|36=7|", ("", 7), ("2", 2), ("5.", 2)),
        ("4", "123=Y|36=2|", ("3", 3), ("2", 2), ("5.", 2)),
        ("4", "36=2|", ("", 2), ("", 2), ("", 2)),
        ("5", "", ("5.", 3), ("5.", 2), ("5.", 2)),
        ("A", "98=0|108=30|", ("5.", 3), ("2", 2), ("5.", 2)),
        ("A", "98=0|108=30|141=Y|", ("5.", 2), ("5.", 2), ("A", 2)),
    ],
)
def test_a_message_by_its_number(spec, kind, rest, in_turn, early, late):
    for number, expected in ((2, in_turn), (4, early), (1, late)):
        session = logged_on(spec)
        assert (answers(session, kind, number, rest), session.next_in) == expected, number


def test_an_early_message_goes_through_the_table_in_its_turn(spec):
    session = logged_on(spec)
    assert answers(session, "D", 3, ORDER) == "2"
    assert answers(session, "1", 2, "112=t|") == "0B"


@pytest.mark.parametrize("number", [2, 4])
def test_the_answer_to_the_venues_logout_is_not_answered(spec, number):
    session = logged_on(spec)
    session.operate(LogOut("bye"))
    session.finish()
    assert answers(session, "5", number) == "."


def test_a_frame_that_is_set_aside_may_have_a_number_that_is_none(spec):
    session = logged_on(spec)
    session.refuse(b"8=FIX.4.2\x019=12\x0135=D\x0134=two\x01")
    assert (session.logged_on, session.next_in) == (True, 2)
