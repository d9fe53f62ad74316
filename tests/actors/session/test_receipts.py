"""A session's core alone: when a report ceases to be in doubt, and half a mass cancel."""

from datetime import date

import pytest

from simvenue.actors.core import Output
from simvenue.actors.session.state import SessionState
from simvenue.actors.session.utp.session import UtpSession
from simvenue.actors.signals import Closed, Connected, Read
from simvenue.codecs.commands import sweep
from simvenue.codecs.events.unit import MassCancelFinished
from simvenue.codecs.faults.checks import fault_from
from simvenue.codecs.framing import Cut
from simvenue.codecs.operations import ArmFault
from simvenue.codecs.records import Delivery
from simvenue.ops.config import load_config
from tests.rig.literal import utp

HEARTBEAT = utp(b"0", 8)
REJECTED = utp(b"?", 8)


@pytest.fixture
def session(tmp_path):
    config = tmp_path / "venue.toml"
    config.write_text('sessions = [{ name = "U", protocol = "utp", reset = "day" }]')
    session = UtpSession(load_config(config).venue, "U", SessionState())
    session.on_signal(Connected(1, "utp-direct"))
    read(session, 0, utp(b"A", 24, (8, b"U")))
    return session


def read(session, at_s, frame):
    """Gives the first number that is then in doubt."""
    session.output, session.now_ns = Output(), round(at_s * 10**9)
    session.on_signal(Read(1, Cut((frame,)), session.now_ns))
    session.finish()
    return session.state.doubts.first


def test_the_member_must_be_heard_five_seconds_after_a_message(session):
    steps = [(1, REJECTED), (5.9, HEARTBEAT), (6, REJECTED), (10.9, HEARTBEAT), (11, HEARTBEAT)]
    assert [read(session, *each) for each in steps] == [1, 1, 2, 2, 3]


@pytest.mark.parametrize(
    ("then", "first"),
    [
        ([Closed(1, "", orderly=True)], 2),
        ([Connected(2, "utp-direct")], 2),
        ([Closed(1, ""), Connected(2, "utp-direct")], 1),
    ],
)
def test_after_the_venue_has_closed(session, then, first):
    read(session, 1, REJECTED)
    session.hang_up("")
    for signal in then:
        session.on_signal(signal)
    assert session.state.doubts.first == first


def test_the_end_of_a_mass_cancel_whose_beginning_was_dropped_is_passed_over(session):
    finished = MassCancelFinished(sweep("U", "S1", ("unit-1",), date.max), 3)
    session.on_event(finished, Delivery("unit-1", 1, 0, (finished,)))
    assert (session.filing.next_number, session.state.bulks) == (1, {})


@pytest.mark.parametrize(("kind", "settings"), [("lose-outbound", {}), ("latency", {"ms": 60_000})])
def test_a_message_that_a_fault_keeps_from_the_member_stays_in_doubt(session, kind, settings):
    session.on_operation(ArmFault(fault_from(kind, settings)))
    steps = [(1, REJECTED), (7, HEARTBEAT), (13, HEARTBEAT)]
    assert [read(session, *each) for each in steps] == [1, 1, 1]


def test_a_message_that_is_lost_as_the_venue_closes_stays_in_doubt(session):
    session.on_operation(ArmFault(fault_from("lose-outbound", {})))
    session.on_signal(Read(1, Cut((REJECTED,)), 0))
    session.hang_up("")
    session.on_signal(Closed(1, "", orderly=True))
    assert session.state.doubts.first == 1
