"""Steps and readings that the tests of a pruned journal share."""

from simvenue.store.journal import Journal
from tests.rig.member import BUY, SELL
from tests.rig.waiting import wait_for


def opened(venue):
    return Journal(venue.data / "journal", readonly=True)


def prune_all_so_far(venue):
    """For a venue that keeps one day."""
    with opened(venue) as journal:
        head = journal.head()
        venue.post("clock/roll")
        wait_for(lambda: journal.horizon().position >= head and journal.horizon().swept)
        return journal.horizon()


def burst(member, count, more=""):
    """Every second order crosses. Gives the reports."""
    bodies = (member.order_body((BUY, SELL)[at % 2], 1, 100, more) for at in range(count))
    member.socket.sendall(b"".join(member.encode("D", body) for body in bodies))
    return [member.expect("35=8") for _ in range(2 * count)]
