"""`GET /api/sessions/{name}/messages`."""

from unittest.mock import patch

import pytest

from simvenue.codecs.events.session import Garbled, Received
from simvenue.codecs.records import Record
from simvenue.ops.actions.messages import Window, newest
from simvenue.ops.config import load_config
from simvenue.ops.inspection.wire import Wire
from simvenue.store import pruning
from simvenue.store.changes import Entry
from simvenue.store.journal import Journal
from tests.rig.member import BUY

WIRE = Wire(load_config().venue.catalogs)


def pings(*texts):
    return Received("fix", tuple(f"35=1\x01112={text}\x01".encode() for text in texts), 1)


@pytest.fixture
def journal(tmp_path):
    with Journal(tmp_path / "journal", sync=False) as journal:
        yield journal


def append(journal, actor, *events):
    """A record for each event."""
    entries = [Entry.of(Record(actor, 1, 1, 0, {}, [each], {}, 0)) for each in events]
    journal.append(journal.head() + 1, entries)


def read(journal, session="B", **window):
    page = newest(journal, WIRE, session, Window(**window))
    return [each.fields[-1].value for each in page.messages], page.complete


def test_it_agrees_with_the_log_and_refuses_bad_input(venue):
    member = venue.member("FIRM4")
    before = venue.get("sessions/FIRM4/messages")
    member.rest(BUY, 10, "99.00")
    page = venue.get(f"sessions/FIRM4/messages?after={before['position']}")
    assert [(each["direction"], each["message"]) for each in page["messages"]] == [
        ("in", "NewOrderSingle"),
        ("out", "ExecutionReport"),
    ]
    given = [each["fields"] for each in before["messages"] + page["messages"]]
    assert given == [line["fields"] for line in venue.log("--session", "FIRM4", "--wire")]
    assert venue.get(f"sessions/FIRM1/messages?after={10**30}")["messages"] == []
    for path, status, words in [
        ("unit-1/messages", 404, "no session"),
        ("FIRM1/messages?limit=1001", 400, "limit"),
        ("FIRM1/messages?after=-1", 400, "after"),
    ]:
        got, text = venue.http("GET", f"/api/sessions/{path}")
        assert (got, words in text) == (status, True)
    assert venue.http("GET", "/api/sessions/FIRM1/messages", token=None)[0] == 401


def test_the_newest_come_and_no_other_session_s(journal):
    assert read(journal) == ([], True)
    for actor, texts in [("B", "ab"), ("A", "x"), ("B", "cde"), ("B.md", "y"), ("C", "z")]:
        append(journal, actor, pings(*texts))
    assert read(journal) == (list("abcde"), True)
    assert read(journal, limit=5) == (list("abcde"), True)
    assert read(journal, limit=2) == (list("de"), False)
    assert read(journal, after=1) == (list("cde"), True)
    assert read(journal, after=3) == ([], True)
    assert read(journal, "A") == (["x"], True)
    assert read(journal, "C") == (["z"], True)


def test_the_work_is_bounded(journal):
    append(journal, "B", pings("old"), *[Garbled("")] * 3000)
    with patch.object(journal, "record", wraps=journal.record) as reads:
        assert read(journal) == ([], False)
    assert reads.call_count <= 2001

    append(journal, "B", pings(*range(5000)))
    with patch.object(WIRE, "decode", wraps=WIRE.decode) as decodes:
        assert read(journal, limit=2) == (["4998", "4999"], False)
    assert decodes.call_count == 2

    append(journal, "B", pings(*["x" * 60_000] * 20))
    assert len(read(journal)[0]) == 5


def test_it_stops_at_what_is_pruned(journal):
    append(journal, "B", *map(pings, "abcd"))
    journal.keep_up(pruning.advance(journal, 2, 0, {}))
    assert read(journal) == (["c", "d"], False)
    for each in pruning.sweep(journal):
        journal.keep_up(each)
    assert read(journal) == (["c", "d"], False)
    assert read(journal, after=2) == (["c", "d"], True)
