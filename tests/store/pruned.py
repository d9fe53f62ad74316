"""Steps and readings that the tests of a pruned journal share."""

from simvenue.actors.history import restore
from simvenue.actors.persist_file.state import PersistFileState
from simvenue.store.journal import Journal
from tests.rig.member import BUY, SELL
from tests.rig.waiting import wait_for


def opened(venue):
    return Journal(venue.data / "journal", readonly=True)


def wait_until_filed(venue, session):
    """Until the persist file has taken all that the session gave it, and so awaits none of it."""
    file = f"{session}.persist"

    def awaited():
        taken = restore(journal, file, PersistFileState).consumed.get(session, 0)
        return next(journal.inbox(file, {session: taken}), None)

    with opened(venue) as journal:
        wait_for(lambda: awaited() is None)


def prune_all_so_far(venue):
    """For a venue that keeps one day. What a persist file has not yet taken would be spared."""
    for session in venue.get("sessions"):
        wait_until_filed(venue, session["name"])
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
