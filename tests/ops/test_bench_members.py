"""The load's members, one for each protocol, against a venue that says what it really did."""

import pytest

from simvenue.codecs.market import Side
from simvenue.ops.bench.load import drive, flood, paced
from simvenue.ops.bench.members import Order
from simvenue.ops.bench.subject import CONFIG, logged_on
from simvenue.ops.errors import UserError
from simvenue.ops.protocols import PROTOCOLS
from tests.rig.desk import DEFAULT_VENUE

MEMBERS = {name: each for name, each in PROTOCOLS.items() if each.member.session}
SESSIONS = ["FIRM1", "CLIENT1", "UTP01", "SLE01", "M3.T123351", "M3.T123352.binary", "OPTIQ101.1"]


@pytest.fixture(scope="module")
def loaded(venues):
    with venues() as start:
        yield start(CONFIG)


@pytest.fixture(scope="module")
def member(loaded, session):
    """It numbers its orders from 1, and so can log on only once a day."""
    with members(loaded, session) as [member]:
        yield member


def members(venue, *names):
    return logged_on(DEFAULT_VENUE, venue.endpoints, names)


def trades(venue):
    return len(venue.get("trades?limit=10000"))


def test_every_kind_of_member_is_tried():
    assert {DEFAULT_VENUE.sessions[name].protocol for name in SESSIONS} == MEMBERS.keys()


@pytest.mark.parametrize("session", SESSIONS, scope="module")
def test_a_member_counts_what_traded(loaded, session, member):
    before = trades(loaded)
    for in_flight in (1, 7):
        assert drive([member], 20, in_flight).orders == 20
    assert (trades(loaded) - before, loaded.live_ids(session)) == (20, set())

    member.writer.sendall(member.encode([Order(Side.BUY), Order(Side.SELL)]))
    answers = [member.receive()]
    while sum(each.fills for each in answers) < 2:
        answers.append(member.receive())
    assert [sum(column) for column in zip(*answers, strict=True)] == [2, 2]


@pytest.mark.parametrize("session", SESSIONS, scope="module")
def test_a_reject_is_not_taken_for_an_acknowledgement(member):
    with pytest.raises(UserError, match="does not expect"):
        flood([member], [Order(Side.BUY, price=100)], 1, fills=0)


def test_several_members_share_a_load_and_a_paced_one_sends_it_all(loaded):
    before = trades(loaded)
    with members(loaded, "FIRM3", "UTP02") as both:
        assert drive(both, 40, 4).orders == 40
        assert min(member.sent for member in both) >= 4
        assert paced(both[0], 20, orders_per_s=2000).orders == 20
    assert trades(loaded) - before == 30
