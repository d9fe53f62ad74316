"""The short way in gives the events that the long way does, whatever the order and the book."""

import random
from collections import Counter

import pytest

from simvenue.actors.specs import Engine
from simvenue.actors.trading_unit import matching
from simvenue.codecs import operations as ops
from simvenue.codecs.commands import MassCancel, NewOrder, Scope
from simvenue.codecs.conditions import Conditions
from simvenue.codecs.contracts import Capacity, ClientData
from simvenue.codecs.derivatives.rules import Reach, Rule, RuleKind, RuleSet
from simvenue.codecs.market import MAX_QUANTITY, OrderType, Phase, Side, Terms, Validity
from simvenue.codecs.scales import Scale
from tests.rig.desk import DEFAULT_VENUE, TODAY, Desk, venue_with

MEFF_UNIT = next(u.name for u in DEFAULT_VENUE.units.values() if u.engine is Engine.DERIVATIVES)
CLIENT_DATA = [
    ClientData(key=7),
    ClientData(account="A", self_match_id="1", cancel_on_disconnect=True),
    ClientData(capacity=Capacity.OWN_ACCOUNT, retail=True),
]


def an_order(draw, desk, number):
    books = list(desk.state.books.values())
    book = draw.choice(books if draw.random() < 0.2 else books[:1])
    instrument, session = book.instrument, desk.venue.sessions[desk.unit.audience[0]]
    tick, lot = instrument.tick, instrument.lot
    price = book.reference_price + draw.randint(-2, 2) * tick
    terms = {"symbol": instrument.symbol, "side": draw.choice(list(Side)), "type": OrderType.LIMIT}
    terms |= {"quantity": draw.randint(1, 5) * lot, "price": price}
    collars = [book.low_collar - tick, book.low_collar, book.high_collar, book.high_collar + tick]
    unusual = {
        "symbol": ["NONE", f"#{instrument.code}"],
        "type": list(OrderType),
        "quantity": [0, -lot, lot + 1, MAX_QUANTITY // lot * lot, (MAX_QUANTITY + 1) * lot],
        "price": [None, 0, -tick, price + 1, *collars],
        "validity": list(Validity),
        "stop_price": [price, price + 1],
        "min_quantity": [lot, 9 * lot],
        "display_quantity": [lot, -lot],
        "expire_day": [TODAY],
        "scale": [Scale(1, 6)],
        "client_data": CLIENT_DATA,
        "conditions": [Conditions(post_only=True), Conditions(all_or_none=True)],
    }
    for name in draw.sample(list(unusual), draw.choice([0, 1, 1, 2])):
        terms[name] = draw.choice(unusual[name])
    if number % 10 == 0:  # whatever the book is like by then
        terms["price"] = draw.choice(collars)
    name = draw.choice([str(number)] * 8 + ["", str(number - 1)])
    swept = draw.random() < 0.5
    return NewOrder(session.name, name, ("memo",), Terms(**terms), session.member, swept, number)


def a_change(draw, desk, number):
    """Of the phase, or at MEFF of the member's filters."""
    if desk.unit.name == MEFF_UNIT and number > 700:
        rule = Rule(RuleKind.VOLUME, "EXCHANGE", "1", Reach(), max_quantity=3)
        return lambda each: each.state.apply(RuleSet(rule))
    phase = draw.choice([*Phase, *[Phase.CONTINUOUS] * 6])
    return lambda each: each.operate(ops.SetPhase(next(iter(each.state.books)), phase))


@pytest.mark.parametrize(
    ("venue", "unit"),
    [
        (venue_with(instrument={"lot": 10, "collar_bp": 500}), "unit-1"),
        (venue_with(limits={"max_live_orders": 100, "remembered_orders": 10}), "unit-1"),
        (DEFAULT_VENUE, MEFF_UNIT),
    ],
    ids=["lit", "nearly full", "derivatives"],
)
def test_both_ways_give_the_same_events(venue, unit, monkeypatch):
    draw, short, long, ways = random.Random(1), Desk(venue, unit), Desk(venue, unit), Counter()
    enters = short.unit.enters_plainly
    short.unit.enters_plainly = lambda order: ways.update([taken := enters(order)]) or taken
    long.unit.enters_plainly = lambda _: False
    for number in range(1000):
        if number % 20 == 19:
            change = a_change(draw, short, number)
            assert change(short) == change(long)
        if number % 50 == 49 and venue.limits.max_live_orders > 100:  # so that none faces the next
            sweep = MassCancel(short.unit.audience[0], "", (), "M1", (unit,), Scope())
            assert short.receive(sweep) == long.receive(sweep)
        order = an_order(draw, short, number)
        short.receive(order)
        with monkeypatch.context() as patch:
            patch.setattr(matching, "_only_rests", lambda *_: False)
            long.receive(order)
        assert short.last == long.last, order
    assert short.state.dump() == long.state.dump()
    assert min(ways[True], ways[False]) > 50


def test_a_limit_beyond_a_collar_is_refused_and_not_first_accepted():
    desk = Desk(venue_with(instrument={"collar_bp": 500}))
    assert desk.buy("high", 1, 105.01) == desk.sell("low", 1, 94.99) == ["rejected: collar"]
    assert desk.buy("at", 1, 105) == ["at accepted"]
