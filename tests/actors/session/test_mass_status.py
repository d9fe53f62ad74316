"""A mass status across trading units."""

from types import SimpleNamespace

from simvenue.actors.session.mass_status import MAX_REPORTS_DUE, MassStatuses
from simvenue.actors.session.state import SessionState
from simvenue.codecs.commands import AskMassStatus, Counted, Scope
from simvenue.codecs.events.unit import MassStatusFinished, OrdersCounted
from tests.rig.member import BUY, SELL
from tests.rig.standard import standard_member

SYMBOLS = ["XT0000000001", "XT0000000002", "XT0000000003", "NEW"]


def answer(member, count):
    reports = [member.expect(f"150=I|911={count}") for _ in range(count)]
    assert [each.get(912, "N") for each in reports] == ["N"] * (count - 1) + ["Y"]
    member.ping()
    return sorted((each[55], each[54]) for each in reports)


def test_the_units_answers_are_joined_also_across_a_kill(start_venue):
    venue = start_venue("listing.unknown_symbols = 1\nstore.snapshot_every_events = 10")
    member = standard_member(venue)
    for symbol in SYMBOLS:
        member.rest(BUY, 1, 99, symbol=symbol)
    member.rest(SELL, 1, 101, symbol=SYMBOLS[1])

    member.send("AF", "584=a|585=7|54=2")
    assert answer(member, 1) == [(SYMBOLS[1], "2")]
    member.send("AF", "584=b|585=1|55=NEW")
    assert answer(member, 1) == [("NEW", "1")]

    venue.post("links/ccg/unit-3/hold")
    member.send("AF", "584=c|585=7|54=1")
    member.ping()
    venue.kill("unit-1")
    venue.post("links/ccg/unit-3/restore")
    assert answer(member, 4) == sorted((each, "1") for each in SYMBOLS)

    venue.post("links/ccg/unit-3/cut")
    member.send("AF", "584=d|585=7")
    assert "System Unavailable" in member.receive()[58]


def test_a_request_is_refused_while_too_many_reports_are_due():
    sent = []
    session = SimpleNamespace(state=SessionState(), emit=lambda event, _: sent.append(event))
    statuses = MassStatuses(session)
    counted = OrdersCounted(AskMassStatus("S", (), Scope()), Counted("u", MAX_REPORTS_DUE, 1))
    assert statuses.take(counted) is None
    assert "still have 100000 reports" in statuses.take(counted).text
    statuses.take(MassStatusFinished(sent[0]))
    assert (statuses.take(counted), len(sent)) == (None, 2)
