"""What is refused, and how faults are shown."""

from pathlib import Path

import pytest

from simvenue.actors.session.faults.state import MAX_LIVE
from simvenue.codecs.faults.kinds import KINDS
from simvenue.codecs.faults.reference import kinds_table
from simvenue.ops.config import load_config
from simvenue.ops.protocols import PROTOCOLS
from tests.rig.venue import simvenue
from tests.rig.waiting import wait_for


@pytest.mark.parametrize(
    ("session", "fault", "status", "words"),
    [
        ("FIRM2", {"kind": "lose-outbond"}, 400, "did you mean lose-outbound?"),
        ("FIRM2", {"kind": "cut", "ms": 5}, 400, "ms: cut does not use it, and takes where, how"),
        ("FIRM2", {"kind": "set-tag", "tag": 58}, 400, "value: set-tag needs it"),
        ("FIRM2", {"kind": "set-tag", "tag": 10, "value": "1"}, 400, "use bad-checksum"),
        ("FIRM2", {"kind": "set-tag", "tag": 58, "value": "a\x01"}, 400, "value: it must be"),
        ("FIRM2", {"kind": "logout", "text": "5 €"}, 400, "text: it must be Latin-1"),
        ("FIRM2", {"kind": "cut", "fields": {"554": "x"}}, 400, "may not be named"),
        ("FIRM2", {"kind": "cut", "fields": {"Colour": "x"}}, 400, "no field called 'Colour'"),
        ("FIRM2", {"kind": "cut", "type": "Orders"}, 400, "no message called 'Orders'"),
        ("FIRM2", {"kind": "cut", "type": "ack", "direction": "in"}, 400, "goes out"),
        ("FIRM2", {"kind": "cut", "now": True, "nth": 2}, 400, "nth: "),
        ("FIRM2", {"kind": "cut", "seed": 2}, 400, "seed: "),
        ("FIRM2", {"kind": "cut", "path": "in"}, 400, "only an MMTP session has paths"),
        ("FIRM2", {"kind": "cut", "now": True}, 409, "FIRM2 is not logged on"),
        ("FIRM2", {"kind": "lose-inbound", "direction": "out"}, 400, "direction: "),
        ("FIRM2", {"kind": "set-next-in", "number": 1, "by": 1}, 400, "not both"),
        ("FIRM2", {"kind": "gap-fill", "by": -1}, 400, "by: it must be above 0"),
        ("UTP01", {"kind": "bad-checksum"}, 400, "bad-checksum makes no sense in UTP Direct"),
        ("SLE01", {"kind": "logout", "text": "Bye"}, 400, "cannot carry a text in MMTP"),
    ],
)
def test_what_makes_no_sense_is_refused_by_name(venue, session, fault, status, words):
    assert words in venue.arm(session, status=status, **fault)["error"]


def test_only_so_many_are_armed(venue):
    for _ in range(MAX_LIVE):
        venue.arm("FIRM2", "duplicate")
    assert "clear some first" in venue.arm("FIRM2", "duplicate", 409)["error"]
    venue.post("sessions/FIRM2/faults/clear", 404, id=10**6)


def test_a_fault_is_shown_in_plain_words(venue):
    shown = venue.ctl("fault", "FIRM2", "latency", "--ms", "1", "--type", "A", "--field", "34=1")
    assert "at the next message of type A from the venue with 34=1" in shown
    venue.member("FIRM2")
    venue.arm("FIRM2", "cut", now=True)
    log = simvenue("log", "--data", venue.data, "--session", "FIRM2", "--wire").stdout
    assert "latency (ms 1), struck a message from the venue: Logon " in log
    wait_for(lambda: "latency (ms 1), struck a message from the venue" in venue.output.read_text())


def test_the_manual_has_every_kind(venue):
    catalogs = load_config(venue.config).venue.catalogs
    protocols = [each.frames(catalogs) for each in PROTOCOLS.values()]
    page = (Path(__file__).parents[4] / "docs/faults.md").read_text()
    for group in {kind.group for kind in KINDS.values()}:
        assert kinds_table(group, protocols) in page
