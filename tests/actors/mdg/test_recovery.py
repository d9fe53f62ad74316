"""Under each fault a listener ends with the venue's book, and one that skips recovery does not."""

from contextlib import suppress
from datetime import timedelta
from random import Random

import pytest

from simvenue.codecs import operations as ops
from simvenue.codecs.conditions import Conditions
from simvenue.codecs.events import mdg
from simvenue.codecs.events.supervisor import ClockSet
from simvenue.codecs.market import OrderType, Phase, Side, Terms, Validity
from simvenue.codecs.optiq.codec import mdg_codec
from simvenue.ops.members.mdg import MdgMember
from tests.actors.mdg.floor import A, B, Floor
from tests.rig.desk import SYMBOL, px


def numbers_under(*fault, **more):
    floor = Floor()
    floor.sent.clear()
    floor.fault(*fault, **more)
    for number in range(4):
        floor.buy(str(number), 1, 99)
    return [[each.number for each in floor.packets(port)] for port in (A, B)]


def test_what_each_fault_does_to_the_lines():
    whole = [3, 4, 5, 6]
    assert numbers_under("lose") == [[4, 5, 6]] * 2
    assert numbers_under("lose", "b", count=2) == [whole, [5, 6]]
    assert numbers_under("double", "a") == [[3, 3, 4, 5, 6], whole]
    assert numbers_under("reorder", count=2) == [[4, 3, 6, 5]] * 2
    assert numbers_under("line-down", "a", "all", count=0) == [[], whole]
    assert numbers_under("lose", "both", "snapshots") == [whole] * 2


def test_a_seed_repeats_its_losses():
    lost = [numbers_under("lose", count=0, rate=0.5, seed=seed)[0] for seed in (1, 1, 2, 3)]
    assert lost[0] == lost[1]
    assert len(set(map(tuple, lost))) > 1


def test_a_faults_count_survives_a_kill():
    floor = Floor()
    floor.fault("lose", count=3)
    floor.buy("a", 1, 99)
    floor.kill_gateway()  # the start-of-day sequence is the second packet
    floor.buy("b", 1, 99)
    floor.buy("c", 1, 99)
    assert [(p.restarts, p.number) for p in floor.packets()[2:]] == [(1, 1), (1, 4)]
    assert [(each.state, each.struck) for each in floor.ask(mdg.ShowPacketFaults())] == [
        ("spent", 3)
    ]


def test_faults_and_receivers_are_bounded():
    floor = Floor()
    for _ in range(16):
        floor.fault("double")
    for port in range(7):
        floor.ask(mdg.AddReceiver(mdg.Receiver(2000 + port, 0, 0, 0)))
    with pytest.raises(ops.RefusedError, match="16 armed faults"):
        floor.fault("double")
    with pytest.raises(ops.RefusedError, match="8 receivers"):
        floor.ask(mdg.AddReceiver(mdg.Receiver(3000, 0, 0, 0)))
    for _ in range(50):
        floor.ask(mdg.ClearPacketFaults())
        floor.fault("double")
    assert len(floor.gateway.state.faults) == 17


@pytest.mark.parametrize(
    ("kind", "line", "needs_snapshot", "careless_is_right"),
    [
        ("lose", "both", True, False),
        ("lose", "a", False, True),
        ("double", "both", False, True),
        ("reorder", "both", False, False),
        ("line-down", "a", False, True),
        ("line-down", "both", True, False),
    ],
)
def test_each_fault(kind, line, needs_snapshot, careless_is_right):
    floor = Floor()
    floor.sell("a", 10, 100)
    floor.fault(kind, line)
    floor.buy("b", 4, 100)
    floor.buy("c", 5, 98)
    floor.wait(5)
    member = floor.listener()
    assert floor.agrees(member)
    assert member.counts.snapshots == needs_snapshot
    assert floor.agrees(floor.listener(recovers=False)) == careless_is_right


def test_the_loss_of_the_last_packet_shows_at_the_next_heartbeat():
    floor = Floor()
    floor.fault("lose")
    floor.buy("a", 10, 99)
    assert not floor.agrees(floor.listener())
    floor.wait(4.1)
    assert floor.agrees(floor.listener())


def test_a_snapshot_from_before_the_loss_is_not_used():
    floor = Floor()
    floor.wait(1.9)
    floor.fault("lose")
    floor.buy("a", 10, 99)
    floor.buy("b", 10, 98)
    live = [each for each in floor.sent if each[1] in (A, B)]
    floor.sent = live + [each for each in floor.sent if each not in live]
    member = floor.listener()
    assert (member.is_in_step, member.counts.snapshots) == (False, 0)


def test_a_late_listener_knows_from_when_it_has_the_trades():
    floor = Floor("resent_trades = 2")
    floor.sell("a", 10, 100)
    for name in "bcd":
        floor.buy(name, 1, 100)
    joined = len(floor.sent)
    floor.wait(5)
    book = floor.listener(after=joined).books[SYMBOL]
    assert [each.execution_id for each in book.trades] == [201, 301]
    assert book.trades_known_from_ns == floor.state.trades[101].at_ns + 1


def test_the_bust_of_a_trade_older_than_the_window_is_recovered():
    floor = Floor("resent_trades = 2")
    floor.sell("a", 10, 100)
    for name in "bcde":
        floor.buy(name, 1, 100)
    floor.fault("lose")
    floor.operate(ops.BustTrade(101))
    floor.wait(5)
    assert floor.agrees(floor.listener())


def test_noise_is_counted_and_does_no_harm():
    floor = Floor()
    floor.buy("a", 10, 99)
    member = floor.listener()
    for noise in (b"", b"x" * 20, b"\xff" * 2000, floor.sent[-1][2][:-1]):
        assert member.receive(noise) == []
    assert member.counts.unreadable == 4
    assert floor.agrees(member)


def act(floor, random, name):
    roll, known = random.random(), list(floor.terms)
    price = 100 + random.randint(-3, 3) / 100
    if roll < 0.55 or not known:
        more = random.choice(
            [{}] * 5
            + [{"display_quantity": 2}, {"validity": Validity.IOC}, {"validity": Validity.GTC}]
            + [{"stop": price}, {"conditions": Conditions(all_or_none=True)}]
            + [{"validity": Validity.AUCTION}]
        )
        price = None if roll < 0.04 else price
        floor.order(name, random.choice(list(Side)), random.randint(1, 20), price, **more)
    elif roll < 0.68:
        floor.modify(random.choice(known[-9:]), name, quantity=random.randint(1, 20), price=price)
    elif roll < 0.78:
        floor.cancel(random.choice(known[-9:]))
    elif roll < 0.83:
        floor.phase(random.choice([Phase.OPENING_CALL, Phase.CONTINUOUS, Phase.CONTINUOUS]))
    elif roll < 0.88 and floor.state.trades:
        trade = random.choice(list(floor.state.trades))
        with suppress(ops.RefusedError):
            floor.operate(random.choice([ops.BustTrade(trade), ops.CorrectTrade(trade, px(99), 1)]))
    elif roll < 0.90:
        floor.restart(floor.venue)
    elif roll < 0.92:
        floor.kill_gateway()
    elif roll < 0.925:
        floor.receive(ClockSet(floor.state.clock.day + timedelta(1), 0, 0))
    else:
        floor.wait(random.random() * 2)


@pytest.mark.parametrize("seed", range(4))
def test_without_a_fault_the_listener_is_right_after_every_step(seed):
    floor, random = Floor(step_events=[None, 3][seed % 2]), Random(seed)
    member, read = MdgMember({1: 101}), 0
    for number in range(200):
        act(floor, random, str(number))
        floor.wait(0.1)
        for _, _, datagram in floor.sent[read:]:
            member.receive(datagram)
        read = len(floor.sent)
        assert floor.agrees(member), number
    assert member.counts.gaps == member.counts.snapshots == 0


def mixed(seed, settings=""):
    floor, random = Floor(settings), Random(seed)
    for number, kind in enumerate(("lose", "lose", "lose", "double", "reorder", "reorder")):
        line = ("both", "a", "b")[number % 3]
        floor.fault(kind, line, "all", count=0, rate=0.15, seed=seed * 10 + number)
    for number in range(150):
        act(floor, random, str(number))
    floor.ask(mdg.ClearPacketFaults())
    floor.wait(7)
    return floor


def test_a_seeded_mix_of_faults():
    floors = [mixed(seed) for seed in range(8)]
    assert [floor.agrees(floor.listener()) for floor in floors] == [True] * 8
    assert sum(floor.agrees(floor.listener(recovers=False)) for floor in floors) <= 2


def test_a_partitions_content_can_be_spread_over_channels():
    contents = enumerate(("orders", "standing-data", "levels", "trades"), 1)
    channels = (f'{{ partition = 1, id = {at}, content = ["{each}"] }}' for at, each in contents)
    floor = mixed(1, f"channels = [{', '.join(channels)}]")
    carried = {}
    for packet in floor.packets():
        names = {mdg_codec().decode(each).name for each in packet.frames}
        carried.setdefault(packet.channel, set()).update(names)
    everywhere = {"StartOfDay", "EndOfDay", "HealthStatus", "MarketStatusChange"}
    assert {channel: names - everywhere for channel, names in carried.items()} == {
        1: {"OrderUpdate", "TechnicalNotification"},
        2: {"Timetable", "StandingData"},
        3: {"MarketUpdate", "PriceUpdate", "TechnicalNotification"},
        4: {"FullTradeInformation", "TechnicalNotification"},
    }
    assert floor.agrees(floor.listener())


def test_what_a_fail_over_undoes_leaves_the_feed():
    floor = Floor()
    floor.operate(ops.EnterOrder(Terms(SYMBOL, Side.SELL, OrderType.LIMIT, 10, px(100))))
    floor.buy("a", 1, 100)
    floor.operate(ops.LagStandby())
    floor.buy("b", 9, 100)
    floor.buy("c", 5, 99)
    assert len(floor.listener().books[SYMBOL].trades) == 2
    floor.heard()
    floor.restart(floor.venue)
    assert floor.heard()[0] == "MarketUpdate 254 - - -"
    book = floor.listener().books[SYMBOL]
    assert (book.bids, book.asks, len(book.trades)) == ([], [(100, 9, 1)], 1)
    assert floor.agrees(floor.listener())


@pytest.mark.parametrize("restarts", [1, 3])
def test_a_listener_follows_restarts_after_the_clock_was_set_back(restarts):
    floor = Floor()
    floor.buy("a", 10, 99)
    floor.now_ns -= 3600 * 10**9
    floor.fault("line-down", "both", "all", count=0)
    for _ in range(restarts):
        floor.kill_gateway()
    floor.buy("b", 10, 98)
    floor.ask(mdg.ClearPacketFaults())
    floor.wait(15)
    assert floor.agrees(floor.listener())


def test_a_line_that_lags_across_a_restart_and_a_roll_does_no_harm():
    floor = Floor()
    floor.buy("a", 10, 99)
    floor.receive(ClockSet(floor.state.clock.day + timedelta(1), 0, 0))
    floor.buy("b", 10, 98)
    floor.kill_gateway()
    floor.buy("c", 10, 97)
    floor.sent.sort(key=lambda each: each[1])  # all of line A, and then all of line B
    member = floor.listener()
    assert floor.agrees(member)
    assert member.counts.restarts == 2
