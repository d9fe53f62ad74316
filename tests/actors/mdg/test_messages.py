"""What the feed says of each thing that can happen to a book."""

import struct
from datetime import timedelta
from itertools import groupby

import pytest

from simvenue.codecs import operations as ops
from simvenue.codecs.conditions import Conditions
from simvenue.codecs.events import mdg
from simvenue.codecs.events.supervisor import ClockSet
from simvenue.codecs.market import Phase, Validity
from simvenue.codecs.order_feed import BookNews
from tests.actors.mdg.floor import ONE_UNIT, SNAPSHOT_A, A, B, Floor, lines_of
from tests.rig.desk import SYMBOL, TODAY, px

CLEARING = [
    "MarketUpdate 254 - - -",
    "OrderUpdate 3 - - - 0",
    "PriceUpdate 12 1000000",
    "MarketUpdate 63 900000 - -",
    "MarketUpdate 64 1100000 - -",
]
ONE_BID = [
    "OrderUpdate 5 1 - 990000 10",
    "MarketUpdate 1 990000 10 1",
    "MarketUpdate 2 - 0 0",
    "MarketUpdate 3 990000 10 1",
    "TechnicalNotification 1",
]


@pytest.fixture
def floor():
    floor = Floor()
    floor.heard()
    return floor


def test_a_feed_that_nobody_has_asked_for_does_nothing():
    floor = Floor(is_open=False)
    floor.buy("a", 10, 99)
    assert not any(isinstance(each, BookNews) for each in floor.history)
    assert (floor.sent, floor.recorded, floor.gateway.deadline_ns()) == ([], [], None)


def test_closing_the_feed_makes_the_unit_silent_again(floor):
    floor.ask(mdg.RemoveReceivers())
    floor.buy("a", 10, 99)
    floor.wait(10)
    assert not any(isinstance(each, BookNews) for each in floor.last)
    assert floor.heard() == []


def test_the_morning_order():
    floor = Floor(is_open=False)
    floor.buy("a", 10, 99)
    floor.ask(mdg.AddReceiver(mdg.Receiver(A, B, 0, 0)))
    assert floor.heard() == [
        *("StartOfDay", "Timetable", "StandingData", "MarketStatusChange 1"),
        *CLEARING,
        *ONE_BID,
        *("MarketStatusChange 2", "MarketStatusChange 5"),
        *("TechnicalNotification 10", "TechnicalNotification 11"),
    ]
    assert [each.fields["mDSeqNum"] for each in floor.messages()] == list(range(15))
    assert floor.packets(A) == floor.packets(B)


def test_the_bytes_of_a_start_of_day_and_of_a_new_order(floor):
    floor.buy("a", 10, 99)
    first, *_, last = [datagram for _, port, datagram in floor.sent if port == A]
    # Packet 1, flag bit 9, channel 1. Then 1101 in version 367, mDSeqNum 0 and day 21,921.
    assert first[8:] == bytes.fromhex(
        "01000000 0002 0100  1400 0a00 4d04 0000 6f01  0000000000000000 a155"
    )
    entry = struct.pack("<IBQQBqBQb", 1, 1, 1, 2**64 - 1, 2, 990_000, 1, 10, -128)
    head = struct.pack("<5HQBBQBB", 70, 18, 1002, 0, 367, 15, 0, 1, floor.now_ns, 40, 1)
    assert last.endswith(head + entry)


def test_a_match_never_shows_a_crossed_book_on_the_way(floor):
    floor.sell("a", 10, 100)
    floor.sell("b", 10, 102)
    floor.heard()
    floor.buy("c", 15, 101)
    assert floor.heard()[2:8] == [
        *("MarketUpdate 2 1020000 10 1", "MarketUpdate 1 1010000 5 1"),
        *("MarketUpdate 6 1000000 0 0", "MarketUpdate 3 1010000 5 1"),
        *("OrderUpdate 2 - 1 1000000 0", "OrderUpdate 1 3 - 1010000 5"),
    ]
    floor.modify("b", "d", price=100)
    assert floor.heard()[2:9] == [
        *("MarketUpdate 1 - 0 0", "MarketUpdate 2 1000000 5 1"),
        *("MarketUpdate 6 1020000 0 0", "MarketUpdate 5 1010000 0 0", "MarketUpdate 4 1000000 5 1"),
        *("OrderUpdate 2 - 3 1010000 0", "OrderUpdate 6 4 2 1000000 5"),
    ]


def test_an_order_is_added_changed_and_deleted(floor):
    floor.buy("a", 10, 99)
    floor.modify("a", "b", quantity=6)
    floor.modify("b", "c", price=98)
    floor.cancel("c")
    assert floor.heard() == [
        *("MarketUpdate 1 990000 10 1", "MarketUpdate 3 990000 10 1"),
        "OrderUpdate 1 1 - 990000 10",
        *("MarketUpdate 1 990000 6 1", "MarketUpdate 5 990000 6 1"),
        "OrderUpdate 4 1 - 990000 6",
        *("MarketUpdate 1 980000 6 1", "MarketUpdate 5 990000 0 0", "MarketUpdate 3 980000 6 1"),
        "OrderUpdate 6 2 1 980000 6",
        *("MarketUpdate 1 - 0 0", "MarketUpdate 5 980000 0 0"),
        "OrderUpdate 2 - 2 980000 0",
    ]


def test_a_match_gives_the_summary_the_trades_the_best_prices_and_then_the_levels(floor):
    floor.sell("a", 10, 100)
    floor.sell("b", 10, 101)
    floor.heard()
    floor.buy("c", 15, 101)
    assert floor.heard() == [
        "MarketUpdate 97 1010000 15 -",
        *("MarketUpdate 24 1000000 10 -", "MarketUpdate 24 1010000 5 -"),
        "MarketUpdate 2 1010000 5 1",
        *("MarketUpdate 6 1000000 0 0", "MarketUpdate 6 1010000 5 1"),
        *("OrderUpdate 2 - 1 1000000 0", "OrderUpdate 4 2 - 1010000 5"),
        "FullTradeInformation 1 100 10 00000000010010000000101",
        "FullTradeInformation 1 101 5 00000000010010000000201",
    ]


def test_an_iceberg_shows_only_its_peak(floor):
    floor.sell("a", 100, 100, display_quantity=10)
    floor.buy("b", 10, 100)
    orders = [line for line in floor.heard() if line.startswith("OrderUpdate")]
    assert orders == ["OrderUpdate 1 1 - 1000000 10", "OrderUpdate 6 3 1 1000000 10"]


@pytest.mark.parametrize(
    "terms",
    [
        {"stop": 105},
        {"validity": Validity.CLOSING_AUCTION},
        {"validity": Validity.IOC},
        {"conditions": Conditions(all_or_none=True)},
    ],
    ids=["stop", "parked", "ioc", "all-or-none"],
)
def test_an_order_that_is_not_in_the_book_never_shows(floor, terms):
    floor.buy("a", 10, 105, **terms)
    assert len(floor.state.orders) == 1
    floor.cancel("a")
    assert floor.heard() == []


def test_a_correction_is_a_bust_and_a_new_trade(floor):
    floor.sell("a", 10, 100)
    floor.buy("b", 10, 100)
    floor.heard()
    floor.operate(ops.CorrectTrade(101, px(99), None))
    floor.operate(ops.BustTrade(101))
    assert floor.heard() == [
        *("MarketUpdate 50 1000000 10 -", "MarketUpdate 24 990000 10 -"),
        "FullTradeInformation 24 100 10 00000000010010000000101",
        "FullTradeInformation 1 99 10 00000000010010000000201",
        "MarketUpdate 50 990000 10 -",
        "FullTradeInformation 24 99 10 00000000010010000000201",
    ]


def test_the_states_of_a_call_an_auction_and_a_halt(floor):
    floor.phase(Phase.OPENING_CALL)
    floor.buy("a", 10)
    floor.sell("b", 10, 101)
    assert "OrderUpdate 1 1 - - 10" in (heard := floor.heard())
    floor.phase(Phase.CONTINUOUS)
    floor.operate(ops.SetHalted(SYMBOL, halted=True))
    told = ("MarketStatusChange", "MarketUpdate 24", "MarketUpdate 9", "PriceUpdate")
    assert [line for line in heard + floor.heard() if line.startswith(told)] == [
        *("MarketStatusChange 3", "MarketStatusChange 4", "MarketUpdate 24 1010000 10 -"),
        *("PriceUpdate 12 1010000", "MarketStatusChange 5", "MarketStatusChange 6"),
    ]


def test_an_engines_fail_over_resends_the_book_and_the_trades_without_a_restart(floor):
    floor.buy("a", 15, 99)
    floor.sell("b", 5, 99)
    floor.heard()
    floor.restart(floor.venue)
    assert floor.heard() == [
        *CLEARING,
        *ONE_BID,
        *("MarketStatusChange 5", "TechnicalNotification 10"),
        *("FullTradeInformation 1 99 5 00000000010010000000101", "TechnicalNotification 11"),
    ]
    assert {each.restarts for each in floor.packets()} == {0}


def test_each_restart_is_counted_in_three_bits_and_begins_the_numbers_again(floor):
    for _ in range(9):
        floor.kill_gateway()
    firsts = [each for each in floor.packets() if each.number == 1]
    assert [each.restarts for each in firsts] == [0, 1, 2, 3, 4, 5, 6, 7, 0, 1]
    starts = [each.fields for each in floor.messages() if each.name == "StartOfDay"]
    assert starts == [{"mDSeqNum": 0, "sessionTradingDay": 21921}] * 10


@pytest.mark.parametrize(
    ("setting", "hours_later", "restarts"),
    [("", 24, 0), ("", 0, 2), ("early_roll_restarts = false", 0, 0)],
)
def test_a_new_day_follows_the_end_of_the_last_and_shows_in_each_packet(
    setting, hours_later, restarts
):
    floor = Floor(f"start_of_day_s = 3\nend_of_day_s = 5\n{setting}")
    floor.kill_gateway()
    floor.wait(4)
    floor.now_ns += hours_later * 3600 * 10**9
    floor.wait(0.001)  # for the heartbeat that is overdue after so long
    floor.sent.clear()
    floor.receive(ClockSet(TODAY + timedelta(1), 0, 0))
    floor.wait(8.5)
    assert floor.heard()[:6] == [*["EndOfDay"] * 3, *["StartOfDay"] * 2, "Timetable"]
    packets = floor.packets()
    assert [(each.restarts, each.number) for each in packets[2:4]] == [
        (1, 7 + bool(hours_later)),
        (restarts, 1),
    ]
    days = [each.fields["sessionTradingDay"] for each in floor.messages()[:5]]
    assert days == [21921] * 3 + [21922] * 2


def test_an_idle_feed_repeats_its_last_number_and_records_nothing(floor):
    floor.fault("lose", "b", "all", count=0, rate=0.5)
    floor.buy("a", 10, 99)
    last, recorded = floor.messages()[-1].fields["mDSeqNum"], len(floor.recorded)
    floor.sent.clear()
    floor.wait(60)
    assert [(len(each.frames), each.flags) for each in floor.packets()] == [(1, 1 << 9)] * 30
    beats = {(each.name, each.fields["mDSeqNum"]) for each in floor.messages()}
    assert beats == {("HealthStatus", last)}
    assert len(floor.recorded) == recorded


def test_a_snapshot_is_marked_compressed_and_rebroadcast(floor):
    floor.buy("a", 10, 99)
    last = floor.messages()[-1].fields["mDSeqNum"]
    floor.sent.clear()
    floor.wait(2.5)
    packets, messages = floor.packets(SNAPSHOT_A), floor.messages(SNAPSHOT_A)
    assert [(p.channel, p.flags, p.compressed) for p in packets] == [
        *((101, 1 << 7, False), (101, 0, True), (101, 1 << 8, False))
    ]
    assert [line for each in messages for line in lines_of(each)] == [
        *("StartOfSnapshot", "Timetable", "StandingData", *CLEARING[2:], *ONE_BID),
        *("MarketStatusChange 5", "TechnicalNotification 10", "TechnicalNotification 11"),
        "EndOfSnapshot",
    ]
    assert {each.fields["rebroadcastIndicator"] for each in messages[1:-1]} == {1}
    assert messages[0].fields["lastMDSeqNum"] == messages[-1].fields["lastMDSeqNum"] == last


def test_a_large_book_goes_out_in_small_packets_and_short_bursts():
    floor = Floor(step_events=500, is_open=False)
    for number in range(4000):
        floor.buy(str(number), 1 + number, 91 + number % 800 / 100)
    floor.ask(mdg.AddReceiver(mdg.Receiver(A, 0, SNAPSHOT_A, 0)))
    floor.wait(1)
    assert max(len(datagram) for *_, datagram in floor.sent) <= 1400
    for port, rate in ((A, 2000), (SNAPSHOT_A, 500)):
        times = [at_ns for at_ns, to, _ in floor.sent if to == port]
        assert max(len(list(burst)) for _, burst in groupby(times)) <= 33
        assert times[-1] - times[0] >= (len(times) - 33) * 10**9 / rate > 0
    assert floor.agrees(floor.listener())


def test_the_timetable_gives_each_phase_in_utc():
    steps = '[{ at = "09:00", phase = "continuous" }, { at = "17:30", phase = "closed" }]'
    config = ONE_UNIT.replace('"unit-1" }]\ni', '"unit-1", timetable = "day" }]\ni')
    floor = Floor(config=f"{config}timezone = 'Europe/Paris'\ntimetables.day.steps = {steps}")
    [timetable] = [each.fields for each in floor.messages() if each.name == "Timetable"]
    phases = [(each["phaseTime"], each["phaseId"]) for each in timetable["Timetables"]]
    assert phases == [(80000, 5), (163000, 2)]
