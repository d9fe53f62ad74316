"""`simvenue log` and `simvenue replay`."""

import json
import shutil
import subprocess

import lmdb
import pytest
from msgspec.structs import replace

from simvenue.actors.trading_unit.state import UnitState
from simvenue.codecs.records import decode_record, decode_snapshot, encode
from simvenue.store import format
from tests.rig.forked import RELAYED
from tests.rig.member import BUY, SELL, XT1
from tests.rig.venue import one_line_error, simvenue
from tests.rig.waiting import wait_for


def trade_on(venue):
    venue.firm, other = venue.member("FIRM1", 3600), venue.member("FIRM2", 3600)
    venue.ack = venue.firm.rest(BUY, 10, 99, id="first")
    venue.firm.rest(BUY, 1, 98, "58=line\nbreak \x1b[31m \xe9", id="unrelated")
    venue.firm.modify(venue.ack, 10, 100)
    venue.firm.expect("150=5")
    other.rest(SELL, 4, 100)
    venue.firm.expect("150=1")
    return venue


@pytest.fixture(scope="module")
def busy(venues):
    """The tests only read it, and no heartbeat comes between their readings."""
    with venues() as start:
        venue = trade_on(start())
        wait_for(lambda: is_all_filed(venue.log()))
        yield venue


def is_all_filed(lines):
    """A persist file lets its session's messages gather for a while before it records them."""
    newest = {each["actor"]: each["position"] for each in lines}
    sent = (each for each in lines if each["event"] == "Sent")
    return all(newest.get(f"{each['actor']}.persist", 0) > each["position"] for each in sent)


@pytest.fixture(scope="module")
def stopped(venues):
    with venues() as start:
        venue = trade_on(start())
        simvenue("replay", "--data", venue.data, "--verify")
        venue.stop()
        [venue.traded] = (line for line in venue.log() if line["event"] == "Traded")
        yield venue


def names(lines):
    return [line.get("message", line["event"]) for line in lines]


def test_an_order_s_whole_life_by_either_id(busy):
    lines = busy.log("--order", "first")
    assert names(lines) == [
        *("NewOrderSingle", "NewOrder", "OrderAccepted", "ExecutionReport"),
        *("OrderCancelReplaceRequest", "ModifyOrder", "OrderModified", "ExecutionReport"),
        *("Traded", "ExecutionReport"),
    ]
    assert busy.log("--order", busy.ack[37]) == lines
    assert {"tag": 44, "name": "Price", "value": "99"} in lines[0]["fields"]
    assert lines[-2]["data"]["trade"]["price"] == "100.00"


def test_the_other_filters(busy):
    assert {line["actor"] for line in busy.log("--actor", "unit-1")} == {"unit-1"}
    wire = busy.log("--session", "FIRM2", "--wire")
    assert names(wire) == ["Logon", "Logon", "NewOrderSingle", *["ExecutionReport"] * 2]
    assert names(busy.log("--session", "FIRM2", "--actor", "unit-1")) == ["OrderAccepted", "Traded"]
    assert busy.log("--from", 7)[0]["position"] >= 7
    assert "no actor 'x'" in one_line_error("log", "--data", busy.data, "--actor", "x")


def test_a_member_s_text_stays_on_its_line(busy):
    text = simvenue("log", "--data", busy.data).stdout
    assert len(text.splitlines()) == len(busy.log())
    assert r'Text(58)="line\nbreak \u001b[31m \u00e9"' in text


def test_follow_beside_the_running_venue(start_venue):
    busy = trade_on(start_venue())
    command = [*RELAYED, "log", "--data", busy.data, "--follow", "--order", "unrelated"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as follower:
        try:
            assert any("ExecType(150)=0" in line for line in follower.stdout)
            busy.post("orders/cancel")
            assert "OrderEnded" in follower.stdout.readline()
        finally:
            follower.kill()


def test_a_book_as_of_any_position(busy):
    def best_bid(*more):
        book = simvenue("replay", "--data", busy.data, "--book", XT1, "--json", *more).stdout
        return [(level["price"], level["quantity"]) for level in json.loads(book)["bids"][:1]]

    accepted, modified, _ = busy.log("--order", "first", "--actor", "unit-1")
    assert best_bid("--at", accepted["position"] - 1) == []
    assert best_bid("--at", accepted["position"]) == [("99.00", 10)]
    assert best_bid("--at", modified["position"]) == [("100.00", 10)]
    assert best_bid() == [("100.00", 6)]
    assert "ends at" in one_line_error("replay", "--data", busy.data, "--book", XT1, "--at", 10**6)


def lose_the_trade(transaction, position):
    key = format.key(format.RECORDS, position)
    record = decode_record(format.unseal(transaction.get(key)))
    accepted, _ = record.events
    transaction.put(key, format.seal(encode(replace(record, events=[accepted, accepted]))))


def alter_the_snapshot(transaction, _):
    cursor = transaction.cursor()
    cursor.set_range(format.snapshot_prefix("unit-1"))
    snapshot = decode_snapshot(format.unseal(cursor.value()))
    state = UnitState.load(snapshot.state)
    state.books[XT1].last_price = None
    cursor.put(cursor.key(), format.seal(encode(replace(snapshot, state=state.dump()))))


def lose_an_index_entry(transaction, position):
    assert transaction.delete(format.key(format.inbox_prefix("FIRM1", "unit-1"), position))


@pytest.mark.parametrize(
    ("tamper", "words"),
    [(lose_the_trade, "digest"), (alter_the_snapshot, "snapshot"), (lose_an_index_entry, "index")],
)
def test_verify_fails_when_the_recorded_state_disagrees(stopped, tmp_path, tamper, words):
    data = shutil.copytree(stopped.data, tmp_path / "data")
    with lmdb.open(str(data / "journal")) as env, env.begin(write=True) as transaction:
        tamper(transaction, stopped.traded["position"])
    done = simvenue("replay", "--data", data, "--verify", "--json", status=1)
    assert done.stderr.endswith("does not agree for: unit-1\n")
    assert [words in each["problem"] for each in json.loads(done.stdout) if each["problem"]] == [
        True
    ]


def test_without_a_journal(tmp_path):
    for command in (["log"], ["replay", "--verify"]):
        assert "no journal" in one_line_error(*command, "--data", tmp_path)
    assert list(tmp_path.iterdir()) == []
