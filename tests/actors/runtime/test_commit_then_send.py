import resource
import select

from tests.rig.member import BUY, XT2
from tests.rig.waiting import wait_for


def readiness(venue):
    return venue.http("GET", "/readyz", token=None)


def test_nothing_is_acknowledged_while_the_journal_cannot_be_written(venue):
    firm = venue.member()
    firm.rest(BUY, 1, 99)
    soft, hard = resource.prlimit(venue.process.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(venue.process.pid, resource.RLIMIT_FSIZE, (8192, hard))

    client_id = firm.order(BUY, 1, 99)
    wait_for(lambda: readiness(venue)[0] == 503)
    assert "the journal cannot be written" in readiness(venue)[1]
    wait_for(lambda: client_id in venue.live_ids("FIRM1"))  # the unit has taken it
    assert select.select([firm.socket], [], [], 0)[0] == []
    assert venue.metric("simvenue_journal_stalled") == 1
    wait_for(lambda: "nothing is acknowledged" in venue.output.read_text())

    resource.prlimit(venue.process.pid, resource.RLIMIT_FSIZE, (soft, hard))
    firm.expect(f"150=0|11={client_id}")
    assert readiness(venue) == (200, "ready\n")


def test_the_journal_stops_at_its_limit_and_keeps_all_that_was_acknowledged(start_venue):
    """Orders that wait behind a held link cannot be pruned."""
    venue = start_venue("store.max_size_mb = 1")
    firm = venue.member()
    venue.post("links/ccg/unit-2/hold")
    acknowledged = set()
    while "limit of 1 MB" not in readiness(venue)[1]:
        held = (firm.encode("D", firm.order_body(BUY, 1, 99, symbol=XT2)) for _ in range(500))
        firm.socket.sendall(b"".join(held))
        firm.order(BUY, 1, 99)
        wait_for(lambda: select.select([firm.socket], [], [], 0)[0] or readiness(venue)[0] == 503)
        if select.select([firm.socket], [], [], 0)[0]:
            acknowledged.add(firm.expect("150=0")[11])
    venue.stop()
    venue.config.write_text("meff.markets = []")
    assert venue.start().live_ids("FIRM1") >= acknowledged > set()
