"""Market data from real units to a session that has no protocol, and only notes what it is told."""

import dataclasses
from collections import defaultdict

import msgspec
import pytest

from simvenue.actors.core import Output
from simvenue.actors.factory import make_core
from simvenue.actors.session.core import Session
from simvenue.actors.session.feed import Action, BookChanged, BookShown
from simvenue.actors.session.state import SessionState
from simvenue.actors.trading_unit.state import UnitState
from simvenue.codecs import market_data as data
from simvenue.codecs import operations as ops
from simvenue.codecs.events.session import LoggedOn
from simvenue.codecs.events.supervisor import ClockSet
from simvenue.codecs.events.unit import MidpointMoved, Rejected
from simvenue.codecs.market import OrderType, Phase, Reason, RejectionError, Side, Terms
from simvenue.codecs.market_data import ASKS, BIDS, TRADES, Topic
from simvenue.codecs.records import Delivery, encode
from tests.actors.trading_unit.test_short_steps import UNITS, Script
from tests.rig.desk import DEFAULT_VENUE, SYMBOL, TODAY, px

OTHER, DARK, DECLARED = "XT0000000002", "XT0000000601", "XT0000000701"


class Listener(Session):
    has_feed = True
    report_outbox = report_mass_cancel = expel = reset_numbers = operate = None
    drop = excuse = flush = is_admitted = None

    def __init__(self, venue, state):
        super().__init__(venue, "FIRM1", state)
        self.heard = []

    def outboxes(self):
        return ()

    def report(self, event, at_ns):
        self.heard.append(event)

    def hang_up(self, text):
        if self.logged_on:
            self.note_disconnection(text)


class Market:
    """With `step_events`, the units' steps are so short, and each is killed after every step."""

    def __init__(self, markets=None, step_events=None):
        spec = DEFAULT_VENUE.sessions["FIRM1"]
        markets = spec.markets if markets is None else frozenset(markets)
        spec = dataclasses.replace(spec, markets=markets, cancel_on_disconnect=frozenset())
        sessions = DEFAULT_VENUE.sessions | {"FIRM1": spec}
        self.venue = dataclasses.replace(DEFAULT_VENUE, sessions=sessions)
        self.session, self.step_events = Listener(self.venue, SessionState()), step_events
        self.session.emit(LoggedOn(1))
        self.kills = True
        self.units, self.history, self.after_step = {}, [], lambda unit: None
        for unit in self.venue.units_of(spec):
            self.units[unit.name] = make_core(self.venue, unit.name, UnitState(), None)
            self.step(unit.name, type(self.units[unit.name]).start)
            self.give(unit.name, ClockSet(TODAY, 0, 0))
        self.heard()

    def step(self, name, work):
        unit = self.units[name]
        unit.output = Output()
        work(unit)
        unit.finish()
        events = unit.output.events
        self.history += events
        told = tuple(events[place] for place in unit.output.routes["FIRM1"])
        for event in told:
            if isinstance(event, data.Publication | Rejected):
                self.session.on_event(event, Delivery(name, 1, 0, told))
        self.after_step(unit)
        if self.step_events and self.kills:
            self.kill(name)
        if unit.busy:
            self.step(name, type(unit).carry_on)

    def kill(self, name):
        state = UnitState.load(self.units[name].state.dump())
        self.units[name] = make_core(self.venue, name, state, None)
        self.units[name].step_events = self.step_events or self.units[name].step_events

    def give(self, name, *events):
        delivery = Delivery("FIRM1", 1, 0, events)
        self.step(name, lambda unit: [unit.on_event(each, delivery) for each in events])

    def operate(self, name, operation):
        self.step(name, lambda unit: unit.on_operation(operation))

    def order(self, symbol, side, quantity, price):
        terms = Terms(symbol, side, OrderType.LIMIT, quantity, px(price))
        self.operate(self.venue.unit_of[symbol].name, ops.EnterOrder(terms))

    def sent(self):
        """By unit, what the session has addressed to it since the last call."""
        output, self.session.output = self.session.output, Output()
        return {
            name: [output.events[at] for at in places] for name, places in output.routes.items()
        }

    def deliver(self):
        for name, events in self.sent().items():
            self.give(name, *events)

    def ask(self, command):
        self.session.router.send(command)
        self.deliver()
        return self.heard()

    def heard(self):
        heard, self.session.heard = self.session.heard, []
        return heard


def watch(name, *symbols, kinds=BIDS + ASKS + TRADES, depth=10, connection=1):
    return data.Watch("FIRM1", "M1", name, connection, symbols, True, depth, kinds)


def subscribe(topic, symbol=""):
    return data.Subscribe("FIRM1", "M1", "s", 1, (topic,), symbol)


class Picture:
    """What a member makes of one subscription to one book. It takes only what fits."""

    def __init__(self):
        self.levels, self.trades, self.number = {}, {}, 0

    def follow(self, event):
        if isinstance(event, BookShown):
            self.levels, self.number = {}, event.number
            changes = [(Action.NEW, each) for each in event.entries if each[0] != TRADES]
        else:
            assert event.number == self.number + 1
            changes, self.number = event.changes, self.number + len(event.changes)
        for action, (kind, item) in changes:
            kept = self.trades if kind == TRADES else self.levels
            key = item.id if kind == TRADES else (kind, item.price)
            assert (key in kept) == (action is not Action.NEW)
            if action is Action.DELETE:
                del kept[key]
            else:
                kept[key] = item if kind == TRADES else (item.quantity, item.orders)


def real_levels(unit, depth):
    """From the orders, and not from the ladders that the unit publishes from."""
    levels = defaultdict(lambda: (0, 0))
    for order in unit.state.orders.values():
        terms = order.terms
        if order.status == "booked" and terms.price is not None and order != unit.crossing_order:
            key = (BIDS if terms.side is Side.BUY else ASKS, terms.price)
            levels[key] = (levels[key][0] + order.shown, levels[key][1] + 1)
    bids = sorted((key for key in levels if key[0] == BIDS), reverse=True)
    asks = sorted(key for key in levels if key[0] == ASKS)
    return {key: levels[key] for key in bids[:depth] + asks[:depth]}


@pytest.mark.parametrize(
    ("name", "step_events", "kills"),
    [("unit-1", None, False), ("unit-1", 2, True), ("unit-1", 2, False), ("nsc-vw", 3, True)],
    ids=str,
)
def test_a_subscriber_that_folds_the_updates_has_the_book_after_every_step(
    name, step_events, kills
):
    market = Market([DEFAULT_VENUE.units[name].market], step_events)
    market.kills = kills
    symbol, pictures, seen = UNITS[name][0], defaultdict(Picture), set()
    script = Script(name, market.units[name].state.books[symbol].instrument)
    depths = {"full": 10, "top": 2, "whole": 3, "late": 10, "all": None, "deep": 11}

    def compare(unit):
        for event in market.heard():
            if isinstance(event, BookShown | BookChanged):
                pictures[event.feed.asked.request_id].follow(event)
        for request_id, picture in pictures.items():
            assert picture.levels == real_levels(unit, depths[request_id])
        assert unit.state.trades.items() <= pictures["full"].trades.items()
        booked = [each for each in unit.state.orders.values() if each.status == "booked"]
        seen.update(["iceberg" for each in booked if each.shown < each.open])
        seen.update(["market order" for each in booked if each.terms.price is None])
        seen.update(each.kind for each in unit.state.trades.values())
        seen.update(["cut short"] * bool(unit.crossing_order))

    market.after_step = compare
    market.ask(watch("full", symbol))
    market.ask(watch("all", symbol, depth=0))
    market.ask(watch("deep", symbol, depth=11))
    market.ask(watch("top", symbol, depth=2))
    market.ask(watch("whole", symbol, kinds=BIDS + ASKS + data.WHOLE_BOOKS, depth=3))
    for turn in range(300):
        kinds = [script.delivery, script.time_passes, script.operation]
        given = script.rng.choices(kinds, [12, 1, 6])[0]()
        if turn == 75:  # in the middle of a step
            market.session.router.send(watch("late", symbol))
            given = [*script.delivery(), *market.sent()[name], *script.delivery()]
        market.give(name, *given) if isinstance(given, list) else market.operate(name, given)
    assert set(pictures) == set(depths)
    assert seen >= {"iceberg", "market order", "auction", "continuous"}
    assert ("cut short" in seen) == bool(step_events)


def test_an_order_that_is_cut_short_does_not_hide_the_others_at_its_price():
    market, picture, shown = Market(["RM"], step_events=2), Picture(), []
    for _ in range(4):
        market.operate("unit-1", ops.EnterOrder(Terms(SYMBOL, Side.SELL, OrderType.MARKET, 1)))
    for quantity in (5, 7):  # below the collar, so that the market orders wait on
        market.order(SYMBOL, Side.BUY, quantity, 80)
    picture.follow(*market.ask(watch("w", SYMBOL)))

    def look(unit):
        for event in market.heard():
            picture.follow(event)
        shown.append(picture.levels.get((BIDS, px(80))))

    market.after_step = look
    market.operate("unit-1", ops.SetReferencePrice(SYMBOL, px(80)))
    assert (shown[0], shown[-1], len(picture.trades)) == ((7, 1), (8, 2), 4)


def test_a_snapshot_has_the_last_trade_also_after_a_restore():
    market = Market(["RM"])
    for price in (100, 101):
        market.order(SYMBOL, Side.BUY, 1, price)
        market.order(SYMBOL, Side.SELL, 1, price)
    market.kill("unit-1")
    [(kind, trade)] = market.ask(watch("a", SYMBOL))[0].entries
    assert (kind, trade.price) == (TRADES, px(101))
    market.operate("unit-1", ops.BustTrade(trade.id))
    assert [action for action, _ in market.heard()[0].changes] == [Action.DELETE]
    assert market.ask(watch("b", SYMBOL))[0].entries == []


def test_one_subscription_is_served_by_several_units_and_ends_at_all():
    market = Market()
    assert [each.symbol for each in market.ask(watch("w", SYMBOL, OTHER))] == [SYMBOL, OTHER]
    market.kill("unit-2")
    for symbol in (OTHER, "XT0000000003", SYMBOL):
        market.order(symbol, Side.BUY, 1, 10)
    assert [each.symbol for each in market.heard()] == [OTHER, SYMBOL]
    assert market.ask(data.Unwatch("FIRM1", "M1", "w")) == []
    assert not any(unit.state.subscribers.watches for unit in market.units.values())
    everything = {each.symbol for each in market.ask(watch("w"))}
    assert everything == set(market.venue.unit_of) - {DARK, DECLARED, "XT0000000702"}


@pytest.mark.parametrize(
    ("command", "reason"),
    [
        (watch("held", OTHER), Reason.DUPLICATE),
        (watch("w", SYMBOL, "NONE"), Reason.UNKNOWN_INSTRUMENT),
        (watch("w", SYMBOL, DARK), Reason.UNSUPPORTED),
        (watch("w", DECLARED, kinds=TRADES), Reason.UNSUPPORTED),
        (subscribe(Topic.STATUS, DECLARED), Reason.UNSUPPORTED),
        (subscribe(Topic.INTEREST), Reason.UNSUPPORTED),
        (data.Unwatch("FIRM1", "M1", "w"), Reason.UNKNOWN_REFERENCE),
    ],
)
def test_what_one_unit_would_refuse_goes_to_none(command, reason):
    market = Market()
    market.ask(watch("held", SYMBOL))
    with pytest.raises(RejectionError) as refusal:
        market.session.router.send(command)
    assert (refusal.value.reason, market.sent()) == (reason, {})


def test_a_session_without_a_market_is_refused():
    with pytest.raises(RejectionError, match="any market"):
        Market([]).ask(watch("w"))


def test_a_dark_book_shows_its_trades_and_never_that_it_has_orders():
    market = Market(["SmartPool"])
    [refusal] = market.ask(watch("w", DARK))
    assert refusal.text == "The market SmartPool does not publish this: bids, offers"
    market.ask(watch("w", DARK, kinds=TRADES))
    market.give("smartpool", MidpointMoved(SYMBOL, px(100)))
    market.order(DARK, Side.BUY, 5, 100)
    assert not any(isinstance(each, data.BookMoved) for each in market.history)
    market.order(DARK, Side.SELL, 2, 100)
    [(_, (_, trade))] = market.heard()[0].changes
    assert (trade.quantity, market.history[-1].depth) == (2, data.Depth(DARK, (), ()))


def test_phases_and_limits_are_published_only_while_they_are_subscribed_to():
    market = Market(["RM"])

    def change(phase, price):
        market.history.clear()
        market.order(SYMBOL, Side.BUY, 1, 10)
        market.operate("unit-1", ops.SetPhase(SYMBOL, phase))
        market.operate("unit-1", ops.SetReferencePrice(SYMBOL, px(price)))
        return [each for each in market.history if isinstance(each, data.Publication)]

    assert change(Phase.OPENING_CALL, 50) == []
    [answer] = market.ask(subscribe(Topic.STATUS, SYMBOL))
    assert [(each.phase, each.high_price) for each in answer.statuses] == [("opening-call", px(55))]
    assert market.session.subscriptions.wanting(Topic.STATUS, SYMBOL) == ["s"]
    market.kill("unit-1")
    assert change(Phase.CONTINUOUS, 60) == (heard := market.heard())
    assert [(s.phase, s.high_price) for s in heard] == [("continuous", px(p)) for p in (55, 66)]
    market.ask(watch("w"))
    market.session = Listener(market.venue, SessionState.load(market.session.state.dump()))
    market.session.start()  # it was killed
    market.deliver()
    assert change(Phase.CLOSING_CALL, 70) == []


def test_an_answer_to_an_earlier_connection_is_dropped():
    market = Market(["RM"])
    market.session.router.send(watch("w", SYMBOL))
    market.session.hang_up("it left")
    market.session.emit(LoggedOn(2))
    assert len(market.ask(watch("w", SYMBOL, connection=2))) == 1


def test_a_snapshot_with_subscriptions_in_its_derivatives_state_equals_the_fold():
    folded, stored = UnitState(), msgspec.msgpack.decode(UnitState().dump())
    folded.apply(data.Watched(watch("w"), (), ()))
    del stored["subscribers"]
    stored["derivatives"]["watches"] = {"FIRM1": {"w": watch("w")}}
    assert UnitState.load(encode(stored)).dump() == folded.dump()
