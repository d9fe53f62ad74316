"""Stock QuickFIX meets every fault on the wire, each in a session of its own and all at once."""

from collections import Counter

import pytest

from simvenue.codecs.faults.kinds import BUSINESS, KINDS
from tests.rig.member import XT1, stamp
from tests.rig.stock_client import StockClient
from tests.rig.waiting import wait_for

LOST = {"kind": "lose-outbound", "times": 2}
# The faults, and how many times it must log on to get over them.
CASES = {
    "latency": ([{"kind": "latency", "ms": 50, "jitter_ms": 200, "for_s": 1}], 1),
    "latency-in": ([{"kind": "latency", "ms": 300, "direction": "in"}], 1),
    "silence": ([{"kind": "silence"}], 2),
    "silence-in": ([{"kind": "silence", "way": "in", "for_s": 3.5}], 1),
    "silence-out": ([{"kind": "silence", "way": "out", "for_s": 0.5}], 1),
    "cut-before": ([{"kind": "cut", "where": "before"}], 2),
    "cut-after": ([{"kind": "cut", "how": "rst"}], 2),
    "cut-inside": ([{"kind": "cut", "where": "inside", "direction": "out"}], 2),
    "split": ([{"kind": "split", "bytes": 50, "ms": 1, "times": 0}], 1),
    "join": ([{"kind": "join", "count": 3}], 1),
    "stop-reading": ([{"kind": "stop-reading", "for_s": 3.5}], 1),
    "outage": ([{"kind": "refuse-connections", "for_s": 1.5}], 2),
    "lose-outbound": ([{"kind": "lose-outbound"}], 1),
    "lose-the-last": ([{"kind": "lose-outbound", "nth": 3}], 1),
    "lose-inbound": ([{"kind": "lose-inbound"}], 1),
    "bad-checksum": ([{"kind": "bad-checksum"}], 1),
    "bad-length": ([{"kind": "bad-length", "nth": 3}], 1),
    "set-tag": ([{"kind": "set-tag", "tag": 58, "value": "changed"}], 1),
    "add-tag": ([{"kind": "add-tag", "tag": "SenderSubID", "value": "DESK"}], 1),
    "remove-tag": ([{"kind": "remove-tag", "tag": 60}], 1),
    "in-lower": ([{"kind": "set-next-in", "by": -1}], 1),
    "in-higher": ([{"kind": "set-next-in", "by": 1, "nth": 3}], 2),
    "out-higher": ([{"kind": "set-next-out", "by": 1000}], 1),
    "out-lower": ([{"kind": "set-next-out", "by": -1, "direction": "out", "nth": 3}], 2),
    "resend-request": ([{"kind": "resend-request", "nth": 3}], 1),
    "duplicate": ([{"kind": "duplicate"}], 1),
    "poss-resend": ([{"kind": "poss-resend"}], 1),
    "gap-fill": ([{"kind": "gap-fill"}], 1),
    "hard-reset": ([{"kind": "hard-reset"}], 1),
    "gap-in-resend": ([LOST, {"kind": "gap-in-resend", "nth": 2}], 2),
    "cut-in-resend": ([LOST, {"kind": "cut-in-resend"}], 2),
    "test-request": ([{"kind": "test-request"}], 1),
    "logout": ([{"kind": "logout", "text": "Go away"}], 2),
    "refuse-logon": ([{"kind": "cut"}, {"kind": "refuse-logon", "text": "Not yet"}], 2),
}


@pytest.fixture(scope="module")
def struck(venues):
    """Each session has armed its faults, and sent three orders."""
    sessions = ",".join(f'{{ name = "{name}", protocol = "standard-fix" }}' for name in CASES)
    first, *others = CASES
    with venues() as start:
        venue = start(f"sessions = [{sessions}]")
        with StockClient(venue, first, others=others, HeartBtInt=1) as client:
            client.wait_for_logon(len(CASES))
            for name, (faults, _) in CASES.items():
                for fault in faults:
                    venue.post(f"sessions/{name}/faults", **fault)
                for number in "123":
                    terms = f"55={XT1}|54=1|60={stamp()}|38=10|40=2|44=100"
                    client.send("D", f"49={name}|56=SIMVENUE|11={number}|21=1|{terms}")
            yield venue, client


def to(name, messages, kind):
    return [each for each in messages if each[56] == name and each[35] == kind]


def test_every_kind_has_a_case():
    tried = {fault["kind"] for faults, _ in CASES.values() for fault in faults}
    assert tried == {name for name, kind in KINDS.items() if kind.group != BUSINESS}


@pytest.mark.parametrize("name", CASES)
def test_it_recovers_and_has_the_venues_orders(struck, name):
    venue, client = struck
    logons = CASES[name][1]

    def acknowledged():
        reports = to(name, client.received, "8")
        return Counter(each[11] for each in reports if each[150] == "0" and 97 not in each)

    def has_recovered():
        view, heard = venue.get(f"sessions/{name}"), to(name, client.admin, "0")
        in_step = heard and int(heard[-1][34]) + 1 == view["next_out"]
        return in_step and len(acknowledged()) == 3 and len(to(name, client.admin, "A")) >= logons

    wait_for(has_recovered)
    assert acknowledged() == {"1": 1, "2": 1, "3": 1}
    assert venue.live_ids(name) == {"1", "2", "3"}
    assert len(to(name, client.admin, "A")) == logons
    assert all(each["struck"] for each in venue.get(f"sessions/{name}/faults"))


def test_it_logs_out_at_a_number_that_is_too_low(struck):
    _, client = struck
    [logout, *_] = wait_for(
        lambda: [e for e in client.sent if (e[49], e[35]) == ("out-lower", "5")]
    )
    assert "MsgSeqNum too low" in logout[58]
