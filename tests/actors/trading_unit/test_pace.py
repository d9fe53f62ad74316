"""A unit with many subscribers publishes a busy market in fewer updates, and loses no trade."""

import dataclasses

import pytest

from simvenue.actors.core import Output
from simvenue.actors.factory import make_core
from simvenue.actors.session.feed import BookChanged, Feed
from simvenue.actors.trading_unit.pace import MOST_WITHHELD_TRADES
from simvenue.actors.trading_unit.state import UnitState
from simvenue.codecs import market_data as data
from simvenue.codecs import operations as ops
from simvenue.codecs.events.supervisor import ClockSet
from simvenue.codecs.instants import MILLISECOND_NS, SECOND_NS
from simvenue.codecs.market import OrderType, Side, Terms
from simvenue.codecs.records import Delivery
from tests.actors.session.test_feeds import Picture, real_levels
from tests.rig.desk import DEFAULT_VENUE, SYMBOL, TODAY, px

NAMES = [f"W{number}" for number in range(100)]
SESSIONS = {name: dataclasses.replace(DEFAULT_VENUE.sessions["FIRM1"], name=name) for name in NAMES}
VENUE = dataclasses.replace(DEFAULT_VENUE, sessions=SESSIONS)
DEPTHS = {"W0": 10, "W1": 0}  # those whose updates are folded


class Market:
    def __init__(self, subscribers=100):
        self.unit, self.now_ns = make_core(VENUE, "unit-1", UnitState(), None), SECOND_NS
        self.folded, self.feeds, self.pictures, self.updates = UnitState(), {}, {}, 0
        self.step(self.unit.start)
        self.give(ClockSet(TODAY, 0, 0))
        for name in NAMES[:subscribers]:
            self.watch(name)

    def step(self, work=object):
        unit = self.unit
        unit.output, unit.now_ns = Output(), self.now_ns
        work()
        unit.finish()
        for event in unit.output.events:
            self.folded.apply(event)
        for name in DEPTHS:
            for place in unit.output.routes[name]:
                self._follow(name, unit.output.events[place])

    def _follow(self, name, event):
        if isinstance(event, data.Watched):
            self.feeds[name], self.pictures[name] = Feed(event), Picture()
            self.pictures[name].follow(*self.feeds[name].snapshots())
        elif isinstance(event, data.BookMoved):
            self.updates += name == "W0"
            if isinstance(news := self.feeds[name].follow(event), BookChanged):
                self.pictures[name].follow(news)

    def give(self, event):
        self.step(lambda: self.unit.on_event(event, Delivery("W0", 1, 0, (event,))))

    def watch(self, name):
        self.give(data.Watch(name, "M1", "book", 1, (SYMBOL,), True, DEPTHS.get(name, 10), "012"))

    def trade(self, count):
        """Each order is a step, and each buy leaves a lot behind."""
        for number in range(count):
            for side, quantity in ((Side.BUY, 2), (Side.SELL, 1)):
                terms = Terms(SYMBOL, side, OrderType.LIMIT, quantity, px(99 + number % 3))
                self.step(lambda terms=terms: self.unit.on_operation(ops.EnterOrder(terms)))

    def is_published(self):
        return all(
            picture.levels == real_levels(self.unit, DEPTHS[name] or None)
            and list(picture.trades.items()) == list(self.unit.state.trades.items())
            for name, picture in self.pictures.items()
        )


@pytest.fixture
def busy():
    market = Market()
    market.trade(30)
    assert (market.updates, market.is_published()) == (21, False)
    return market


def test_a_few_subscribers_are_told_of_every_step():
    market = Market(subscribers=4)
    market.trade(300)
    assert (market.updates, market.is_published()) == (600, True)


def test_many_subscribers_are_told_of_every_step_of_a_quiet_market():
    market = Market()
    for _ in range(30):
        market.now_ns += 200 * MILLISECOND_NS
        market.trade(1)
    assert (market.updates, market.is_published()) == (60, True)


def test_what_is_withheld_comes_in_one_update_at_the_deadline(busy):
    assert busy.unit.deadline_ns() == busy.now_ns + 100 * MILLISECOND_NS
    assert busy.folded.subscribers == busy.unit.state.subscribers
    busy.now_ns = busy.unit.deadline_ns()
    busy.step()
    assert (busy.updates, busy.is_published(), busy.unit.deadline_ns()) == (22, True, None)
    assert busy.folded.subscribers == busy.unit.state.subscribers


def test_a_kill_loses_nothing_that_was_withheld(busy):
    busy.unit = make_core(VENUE, "unit-1", UnitState.load(busy.unit.state.dump()), None)
    busy.step(busy.unit.start)
    assert busy.is_published()


def test_a_snapshot_is_not_followed_by_what_it_already_has(busy):
    busy.give(data.Unwatch("W1", "M1", "book"))
    busy.watch("W1")
    late = busy.pictures.pop("W1")
    assert (busy.is_published(), late.trades) == (True, {})
    assert late.levels == real_levels(busy.unit, None)


def test_no_update_grows_without_end(busy):
    busy.trade(MOST_WITHHELD_TRADES)
    assert busy.updates == 22


def test_nothing_stays_withheld_once_all_have_left(busy):
    for name in NAMES:
        busy.give(data.Unwatch(name, "M1", ""))
    busy.now_ns = busy.unit.deadline_ns()
    busy.step()
    assert (busy.unit.state.subscribers.withheld, busy.unit.deadline_ns()) == ({}, None)
