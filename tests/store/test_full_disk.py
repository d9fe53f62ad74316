"""Real write failures: on a small tmpfs where one can be mounted, or else by a file size limit."""

import errno
import resource
import select
import subprocess

import pytest

from tests.rig.member import BUY
from tests.rig.venue import Venue, simvenue
from tests.rig.waiting import wait_for


class SmallDisk:
    words = "is full"

    def __init__(self, folder):
        self._filler = folder / "filler"

    def fill(self, venue):
        with self._filler.open("wb", 0) as file, pytest.raises(OSError) as full:  # noqa: PT011, PT012
            while True:
                file.write(bytes(2**16))
        assert full.value.errno == errno.ENOSPC

    def free(self, venue):
        self._filler.unlink()


class SizeLimit:
    words = "cannot be written"

    def fill(self, venue):
        self._soft, self._hard = resource.prlimit(venue.process.pid, resource.RLIMIT_FSIZE)
        size = (venue.data / "journal" / "data.mdb").stat().st_size
        resource.prlimit(venue.process.pid, resource.RLIMIT_FSIZE, (size, self._hard))

    def free(self, venue):
        if venue.process.poll() is None:
            resource.prlimit(venue.process.pid, resource.RLIMIT_FSIZE, (self._soft, self._hard))


@pytest.fixture
def cramped(tmp_path, exported_dictionary):
    venue = Venue(tmp_path, exported_dictionary)
    venue.data.mkdir()
    mount = ["sh", "-c", 'mount -t tmpfs -o size=4m tmpfs "$0"', venue.data]
    mounted = subprocess.run(mount, capture_output=True, check=False).returncode == 0
    try:
        yield venue.start(), SmallDisk(venue.data) if mounted else SizeLimit()
    finally:
        venue.close()
        if mounted:
            subprocess.run(["umount", venue.data], check=True)


def order_until_stalled(venue, firm, acknowledged):
    """Gives the order that got no answer, and what /readyz says."""

    def answered():
        return select.select([firm.socket], [], [], 0)[0]

    def complaint():
        status, text = venue.http("GET", "/readyz", token=None)
        return text if status == 503 else ""

    while True:
        client_id = firm.order(BUY, 1, 99, "58=" + "x" * 20_000)
        wait_for(lambda: answered() or complaint())
        if not answered():
            return client_id, complaint()
        acknowledged.add(firm.expect(f"150=0|11={client_id}")[11])


def test_a_full_disk_stops_acknowledgements_and_loses_nothing(cramped):
    venue, disk = cramped
    firm, acknowledged = venue.member(), set()
    disk.fill(venue)
    waiting, complaint = order_until_stalled(venue, firm, acknowledged)
    assert disk.words in complaint
    wait_for(lambda: "nothing is acknowledged" in venue.output.read_text())
    disk.free(venue)
    acknowledged.add(firm.expect(f"150=0|11={waiting}")[11])
    assert venue.live_ids("FIRM1") == acknowledged

    disk.fill(venue)
    waiting, _ = order_until_stalled(venue, firm, acknowledged)
    venue.sigkill()
    disk.free(venue)
    assert venue.start().live_ids("FIRM1") - {waiting} == acknowledged
    simvenue("replay", "--data", venue.data, "--verify")
