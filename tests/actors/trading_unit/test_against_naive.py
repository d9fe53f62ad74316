import random

from hypothesis import given, settings
from hypothesis import strategies as st

from simvenue.actors.specs import Remainder
from simvenue.actors.trading_unit.state import UnitState
from simvenue.codecs.events.unit import Traded
from simvenue.codecs.market import OrderType, Phase, Side, Validity
from simvenue.codecs.operations import SetReferencePrice
from simvenue.codecs.prices import SCALE
from simvenue.ops.chaos.reference.book import Market, Order
from tests.rig.desk import SYMBOL, Desk, px, venue_with

REFERENCE = 30  # so that the collars, 27 and 33, are often met

_INSTRUMENT = {"tick": SCALE, "reference_price": px(REFERENCE)}
VENUES = {each: venue_with(instrument=_INSTRUMENT, market_remainder=each) for each in Remainder}

ACTIONS = ["enter"] * 12 + ["modify"] * 4 + ["cancel", "phase", "phase", "reference", "restore"]


def random_order(rng, name, buys):
    order = Order(name, buys, rng.randint(1, 12), rng.randint(25, 35))
    kind = rng.choice(["limit"] * 7 + ["market", "market", "to_limit", "stop", "stop_limit"])
    order.price = order.price if kind in ("limit", "stop_limit") else None
    order.stop = rng.randint(27, 33) if kind.startswith("stop") else None
    order.to_limit = kind == "to_limit"
    order.validity = rng.choice(["day"] * 8 + ["ioc", "fok"])
    order.minimum = rng.choice([0] * 8 + [rng.randint(1, order.total)])
    order.display = rng.choice([0] * 3 + [rng.randint(1, 4)])
    return order


def terms_of(order):
    kinds = {
        (False, True): OrderType.LIMIT,
        (False, False): OrderType.MARKET_TO_LIMIT if order.to_limit else OrderType.MARKET,
        (True, True): OrderType.STOP_LIMIT,
        (True, False): OrderType.STOP,
    }
    return {
        "type": kinds[bool(order.stop), bool(order.price)],
        "quantity": order.total,
        "price": order.price,
        "validity": Validity(order.validity),
        "min_quantity": order.minimum,
        "display_quantity": order.display,
    }


def act(action, name, rng, desk, naive):
    target = rng.choice(naive.orders) if naive.orders else None
    if action == "enter":
        order = random_order(rng, name, rng.random() < 0.5)
        side = Side.BUY if order.buys else Side.SELL
        desk.order(name, side, stop=order.stop, **terms_of(order))
        naive.enter(order)
    elif action == "modify" and target:
        order = random_order(rng, name, target.buys)
        if rng.random() < 0.6:  # only the quantities, where priority may be kept
            order.price, order.stop, order.to_limit = target.price, target.stop, target.to_limit
        desk.modify(target.name, name, stop_price=order.stop, **terms_of(order))
        naive.modify(target.name, order)
    elif action == "cancel" and target:
        desk.cancel(target.name)
        naive.cancel(target.name)
    elif action == "phase" and naive.calling:
        desk.phase(Phase.CONTINUOUS)
        naive.end_call()
    elif action == "phase":
        desk.phase(Phase.OPENING_CALL)
        naive.calling = True
    elif action == "reference":
        price = rng.randint(26, 34)
        desk.operate(SetReferencePrice(SYMBOL, px(price)))
        naive.move_reference(price)
    elif action == "restore":
        desk.restore()


@settings(max_examples=400)
@given(
    st.lists(st.tuples(st.sampled_from(ACTIONS), st.integers()), min_size=30, max_size=70),
    st.sampled_from([Remainder.WAIT, Remainder.WAIT, Remainder.CANCEL]),
)
def test_the_book_agrees_with_a_naive_matcher_across_restores(script, remainder):
    desk, naive = Desk(VENUES[remainder]), Market(REFERENCE, remainder is Remainder.WAIT)
    for step, (action, seed) in enumerate(script):
        act(action, f"o{step}", random.Random(seed + step), desk, naive)

        book = desk.state.books[SYMBOL]
        for ladder, buys in ((book.bids, True), (book.asks, False)):
            ours = [(o.client_id, o.terms.price, o.open, o.shown) for o in ladder]
            assert ours == [(o.name, px(o.price), o.left, o.shown) for o in naive.queue(buys)]
        assert desk.state.live_count == len(naive.orders)
        if not naive.calling and book.bids and book.asks:
            bid, ask = (side.first().terms.price for side in (book.bids, book.asks))
            assert (bid or book.high_collar) < (ask or book.low_collar)

    traded = [event for event in desk.history if isinstance(event, Traded)]
    assert naive.trades == [
        (each.buy.client_id, each.sell.client_id, each.trade.quantity, each.trade.price / SCALE)
        for each in traded
    ]
    folded = UnitState()
    for event in desk.history:
        folded.apply(event)
    assert (folded.dump(), folded.summary()) == (desk.state.dump(), desk.state.summary())
