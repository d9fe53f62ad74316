"""`[optiq.mdg]`."""

from pathlib import Path

import pytest

from simvenue.actors.mdg.settings import MDG, MdgSettings
from simvenue.codecs import operations as ops
from simvenue.codecs.market import Phase
from simvenue.codecs.order_feed import BooksBegun
from simvenue.codecs.records import Delivery
from simvenue.ops.errors import UserError
from tests.actors.mdg.floor import SNAPSHOT_A, Floor, venue_of
from tests.rig.desk import DEFAULT_VENUE, SYMBOL

TWO_PARTITIONS = 'optiq.partitions = [{ id = 1 }, { id = 2, units = ["unit-2"] }]\n'


def test_the_default_venue_sends_nowhere():
    assert DEFAULT_VENUE.feeds[MDG].addresses == []


def test_a_channel_has_its_own_ids_and_addresses_or_else_the_feeds():
    own = '{ partition = 2, id = 7, snapshot_id = 8, a = "127.0.0.2:5", snapshot_a = 6 }'
    feed = venue_of(f"{TWO_PARTITIONS}optiq.mdg = {{ a = 3, b = 4, channels = [{own}] }}").feeds[
        MDG
    ]
    shared = ("127.0.0.1", 3), ("127.0.0.1", 4)
    channels = (*feed.real_time.values(), *feed.snapshots.values())
    assert {each.id: (each.partition, each.a, each.b) for each in channels} == {
        1: (1, *shared),
        101: (1, *shared),
        7: (2, ("127.0.0.2", 5), None),
        8: (2, ("127.0.0.1", 6), None),
    }


@pytest.mark.parametrize(
    ("setting", "cause"),
    [
        ('a = "localhost:1"', "optiq.mdg.a: must be a port, or an IPv4 address"),
        ("b = 70000", "optiq.mdg.b: must be a port"),
        ('interface = "lo"', "optiq.mdg.interface: must be the IPv4 address"),
        ("channels = [{ partition = 3 }]", "there is no partition '3'"),
        ("channels = [{ partition = 1, id = 102 }]", "102 is already taken"),
        ("low_collar_type = 3", "is the updateType of a price"),
        ("segments = { bonds = 3 }", "there is no segment 'bonds'"),
        ("pattern_ids = { unit-0 = 3 }", "there is no partition's unit 'unit-0'"),
        ("channels = [{ partition = 1 }, { partition = 1 }]", "1 is already taken"),
        ("heartbeat_s = 0", "optiq.mdg.heartbeat_s"),
    ],
)
def test_a_wrong_setting_is_named(setting, cause):
    with pytest.raises(UserError, match=cause):
        venue_of(f"{TWO_PARTITIONS}optiq.mdg.{setting}")


def test_the_assumptions_can_be_set():
    settings = """
        summary_side = "aggressor"
        reference_price_type = 23
        low_collar_type = 15
        high_collar_type = 14
        compress_snapshots = false
        phase_time = "nanoseconds"
        segments = { equities = 2 }
        mic = "XTST"
    """
    floor = Floor(settings)
    floor.sell("a", 1, 100)
    floor.buy("b", 1, 100)
    assert {
        *("PriceUpdate 23 1000000", "MarketUpdate 15 900000 - -", "MarketUpdate 14 1100000 - -"),
        "MarketUpdate 90 1000000 1 -",
    } <= set(floor.heard())
    timetable, data = (each.fields for each in floor.messages()[1:3])
    assert timetable["Timetables"][0]["phaseTime"] == 21921 * 86_400 * 10**9
    assert (data["optiqSegment"], data["mIC"]) == (2, "XTST")
    assert {each.compressed for each in floor.packets(SNAPSHOT_A)} == {False}


def test_the_other_readings_of_orders_states_and_timetables():
    settings = """
        deletion_has_priority = true
        market_orders_are_best = true
        restart_repeats_states = false
        halted_state = 8
        session = 0
        pattern_ids = { unit-1 = 77 }
    """
    floor = Floor(settings)
    timetable, data = (each.fields for each in floor.messages()[1:3])
    assert timetable["patternID"] == data["EMMPatternRep"][0]["patternID"] == 77
    assert timetable["Timetables"][0]["session"] == 0
    floor.phase(Phase.OPENING_CALL)
    floor.buy("a", 5)
    floor.cancel("a")
    floor.operate(ops.SetHalted(SYMBOL, halted=True))
    assert {"MarketStatusChange 1", "MarketUpdate 1 - 5 1", "OrderUpdate 2 1 1 - 0"} <= set(
        floor.heard()
    )
    floor.kill_gateway()
    assert [each for each in floor.heard() if "Status" in each] == ["MarketStatusChange 8"]


def test_the_other_readings_of_a_snapshot():
    settings = """
        snapshot_heartbeats = true
        snapshot_standing_data = false
        snapshot_numbers = "counted"
        trade_window = "channel"
    """
    floor = Floor(settings)
    floor.sell("a", 5, 100)
    floor.buy("b", 1, 100)
    floor.fault("lose")
    floor.operate(ops.BustTrade(101))
    floor.sent = [each for each in floor.sent if each[1] != SNAPSHOT_A]
    floor.wait(2.5)
    beat, _, *cycle, _ = floor.messages(SNAPSHOT_A)
    assert (beat.name, cycle[0].name) == ("HealthStatus", "PriceUpdate")
    assert [each.fields["mDSeqNum"] for each in cycle] == list(range(1, len(cycle) + 1))
    assert [each.fields["symbolIndex"] for each in cycle[-2:]] == [None, None]
    assert floor.agrees(floor.listener())


@pytest.mark.parametrize(("shared_by", "firsts"), [("feed", 1), ("partition", 2)])
def test_whose_numbers_are_shared(shared_by, firsts):
    floor = Floor(f'numbers_shared_by = "{shared_by}"', config=TWO_PARTITIONS)
    [begun] = [each for each in floor.history if isinstance(each, BooksBegun)]
    floor.gateway.on_event(begun, Delivery("unit-2", 1, floor.now_ns, ()))  # as its answer too
    floor.wait(1.5)
    assert [each.fields["mDSeqNum"] for each in floor.messages()].count(1) == firsts


def test_the_manual_has_every_setting():
    docs = Path(__file__).parents[3] / "docs"
    text = "".join((docs / each).read_text() for each in ("optiq-market-data.md", "fidelity.md"))
    assert [each for each in MdgSettings.__struct_fields__ if f"`{each}`" not in text] == []
