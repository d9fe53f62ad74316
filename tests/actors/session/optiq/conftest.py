"""The tests share a venue. Each gets empty books and a new day, whose numbers start at 1."""

import pytest

from tests.rig.member import XT1
from tests.rig.optiq import Optiq

SMALL = """
sessions = [
    { name = "FIRM1", member = "00000101", euronext_tags = false },
    { name = "CLIENT1", protocol = "standard-fix" },
    { name = "COPY", protocol = "standard-fix", member = "00000101", drop_copy = true },
]
units = [{ name = "unit-1" }, { name = "unit-2" }, { name = "demo", market = "Demo" }]
store = { snapshot_every_events = 50, sync = false }
"""
OPTIQ = """
[optiq]
partitions = [{ id = 1 }, { id = 2, units = ["unit-2"] }]
accesses = [
    { id = 101, firm = "00000101" },
    { id = 102, firm = "00000102", partitions = [1] },
    { id = 103, firm = "00000101", partitions = [1], cancel_on_disconnect = false },
    { id = 104, firm = "00000104", partitions = [1], enabled = false },
    { id = 105, firm = "00000105", partitions = [1], heartbeat_s = 0.5 },
    { id = 106, firm = "00000106", partitions = [1], max_rate = 4 },
]
assumed = { max_unknown_messages = 5, queue_factor = 1 }
"""


@pytest.fixture(scope="package")
def shared_venue(venues):
    with venues() as start:
        yield start(SMALL + OPTIQ)


@pytest.fixture
def venue(shared_venue):
    venue = shared_venue
    yield venue
    members = {each.session: each for each in venue._members if hasattr(each, "logon_ack")}
    for member in venue._members:
        member.close()
    venue.post("orders/cancel")
    for member in members.values():
        venue.wait_logged_off(member.session)
        if member.last_sent:
            take_what_waits(member)
    venue._members.clear()
    venue.post(f"books/{XT1}/reference", price=100)
    venue.post("clock/roll")


def take_what_waits(member):
    """Or the next test would be sent it. A session's held reports come before its next answer."""
    member.checks_numbers = False
    member.reconnect(lastMsgSeqNum=None, queueingIndicator=1)
    for index in (1, 2, 11):
        member.status(0, symbolIndex=index, clientOrderID=-index)
        while member.receive().get("clientOrderID") != -index:
            pass
    member.drop()


@pytest.fixture
def firm(venue):
    return Optiq(venue).log_on()


@pytest.fixture
def other(venue):
    return Optiq(venue, 102).log_on()
