from datetime import timedelta

import pytest

from simvenue.codecs.commands import AskMassStatus, GiveMassStatus, Scope
from simvenue.codecs.events.supervisor import ClockSet
from simvenue.codecs.events.unit import MassStatusFinished, MassStatusGiven
from simvenue.codecs.market import Side
from tests.rig.desk import TODAY, Desk

BUYS = Scope(side=Side.BUY)


def count(desk):
    desk.receive(AskMassStatus("FIRM1", (), BUYS))
    return desk.last[0].counted


def give(desk, counted):
    desk.receive(GiveMassStatus("FIRM1", (), BUYS, (counted,), counted.count))
    assert sum(isinstance(each, MassStatusFinished) for each in desk.last) == 1
    given = [each for each in desk.last if isinstance(each, MassStatusGiven)]
    assert [each.last for each in given] == [False] * (len(given) - 1) + [True]
    return [each.order and (each.order.client_id, each.order.open) for each in given]


def test_the_reports_are_those_of_the_count_whatever_happens_in_between(desk):
    desk.buy("earlier", 5, 101)
    desk.sell("s1", 5, 101)
    desk.buy("a", 5, 100)
    desk.buy("b", 5, 99)
    desk.sell("offer", 5, 105)
    counted = count(desk)
    desk.sell("s2", 7, 99)
    desk.buy("later", 5, 90)
    desk.cancel("later")
    desk.buy("latest", 5, 90)
    assert (counted.count, give(desk, counted)) == (2, [("a", 0), ("b", 3)])


def test_a_roll_in_between_still_leaves_a_last_report(desk):
    desk.buy("a", 5, 100)
    counted = count(desk)
    desk.receive(ClockSet(TODAY + timedelta(days=1), 0, 0))
    assert give(desk, counted) == [None]


@pytest.mark.parametrize("orders", [1000, 2001])
def test_many_reports_take_several_steps_and_survive_kills(orders):
    desk = Desk(step_events=500)
    for each in range(orders):
        desk.buy(f"b{each}", 1, 99)
    assert give(desk, count(desk)) == [(f"b{each}", 1) for each in range(orders)]
    assert len(desk.steps) > 1
