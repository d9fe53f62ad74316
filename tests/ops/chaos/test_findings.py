"""What seeds have found, cut down to the messages that show it."""

import pytest

from simvenue.actors.core import Output
from simvenue.actors.factory import make_core
from simvenue.actors.session.state import SessionState
from simvenue.actors.signals import Closed, Connected, Read
from simvenue.codecs.events.session import LogonRefused, Sent
from simvenue.codecs.fixed.layout import Message
from simvenue.codecs.framing import Cut
from simvenue.codecs.operations import LogOut
from simvenue.codecs.optiq.codec import mdg_codec
from simvenue.codecs.optiq.packets import STATUS, Packet, pack
from simvenue.ops.chaos.account import Account
from simvenue.ops.chaos.checks.numbers import Repeats
from simvenue.ops.chaos.checks.trades import _may_meet_the_house
from simvenue.ops.chaos.trace import Trace
from simvenue.ops.config import load_config
from simvenue.ops.members import member_of
from simvenue.ops.members.mdg import MdgMember
from simvenue.ops.members.optiq_reports import Reports
from simvenue.ops.members.optiq_requests import Access


def test_optiq_s_client_voids_nothing_when_a_fail_over_is_repeated_after_the_roll():
    book = {"symbolIndex": 1, "oEGOUTToMember": 30}
    order = book | {"orderID": 7, "orderQty": 5, "orderPx": 100, "orderPriority": 1}
    order |= {"origClientOrderID": None}
    named = {"resynchronizationID": 1}
    entry = [
        Message(
            "InstrumentSynchronizationList", named | {"InstrumentSynchronizationSection": [book]}
        ),
        Message("Ack", order | {"ackType": 0, "clientOrderID": 1, "bookIn": 10}),
    ]
    in_doubt = [
        Message("SynchronizationTime", named | {"lastBookInTime": 15, "oEGOUTToMember": 16}),
        Message("Ack", order | {"ackType": 1, "clientOrderID": 2, "bookIn": 20}),
        Message("ClearBook", book),
    ]
    reports = Reports(Access(101, 1, "00000101", {}))
    for message in entry + in_doubt + in_doubt:
        list(reports.read(message))
    assert reports.orders.by_client_id["1"].standing.open == 0


def test_a_resend_that_a_logout_cuts_short_stays_in_doubt_on_optiq():
    venue, name = load_config(None, ["optiq.assumed.repeats_after_roll = true"]).venue, "OPTIQ101.1"
    session = make_core(venue, name, SessionState(next_out=4), None)
    logon = Cut((member_of(venue, venue.sessions[name], lambda: 0).logon(),))
    session.output = Output()
    session.filing.refuses_replay = lambda first: 0
    session.on_signal(Connected(1, "optiq-oeg/1"))
    session.on_signal(Read(1, logon, 0))
    session.operate(LogOut("before the persist file has answered"))
    session.on_signal(Closed(1, "the member closed the connection", orderly=True))
    assert (session.logged_on, session.state.doubts.first) == (False, 1)


def test_two_reports_that_are_alike_may_each_be_repeated_once_and_no_more():
    repeats, yesterday, today = Repeats(), object(), object()
    came = [repeats.is_repeat(each, "bust") for each in (yesterday, yesterday, today, today, today)]
    assert came == [False, False, True, True, False]


def test_a_report_is_filed_though_a_logon_is_refused_in_the_same_step():
    venue = load_config().venue
    spec, session = venue.sessions["SLE01"], make_core(venue, "SLE01", SessionState(), None)
    listener = next(
        name for name, each in venue.listeners.items() if each.endpoint == spec.endpoint
    )
    logon = Cut((member_of(venue, spec, lambda: 0).logon(),))
    session.output = output = Output()
    for connection in (1, 2):
        session.filing.add(b"report %d" % connection)
        session.on_signal(Connected(connection, listener))
        session.on_signal(Read(connection, logon, 0))
    session.finish()
    assert any(isinstance(each, LogonRefused) for each in output.events)
    filed = [output.events[place] for place in output.routes[spec.persist_file]]
    assert [each.frames for each in filed if isinstance(each, Sent)] == [
        (b"report 1",),
        (b"report 2",),
    ]


@pytest.mark.parametrize(("number", "is_in_step"), [(8, True), (7, False), (9, False)])
def test_the_listener_notices_a_new_day_whose_packet_has_the_number_that_is_due(number, is_in_step):
    listener = MdgMember({1: 101})
    for place, md_number in enumerate((8, number), 1):
        frame = mdg_codec().encode("HealthStatus", mDSeqNum=md_number, eventTime=place)
        listener.receive(pack(Packet(place, place, 1, (frame,), 0, STATUS), False))
    assert listener.is_in_step is is_in_step


@pytest.mark.parametrize(("kind", "may"), [("overtake", True), ("fill", False)])
def test_only_a_colleagues_overtake_lets_the_house_trade_with_an_order(kind, may):
    own, colleague = (Account(name, "FIRM", Trace(lambda: 0)) for name in "AB")
    colleague.faults[kind] += 1
    assert not _may_meet_the_house(own)
    own.colleagues = [own, colleague]
    assert _may_meet_the_house(own) is may
