"""A ladder sorts its prices only when it is looked at, which must never show."""

import random

import pytest
from msgspec.structs import replace

from simvenue.actors.trading_unit.ladder import FALLING, RISING, Ladder
from tests.rig.desk import Desk


def an_order():
    desk = Desk()
    desk.buy("a", 1, 99)
    [order] = desk.state.live_orders()
    return order


@pytest.mark.parametrize("direction", [RISING, FALLING])
@pytest.mark.parametrize("look", ["all", "first", "oldest_at", "quantity_at"])
def test_any_look_after_any_changes_agrees_with_a_sorted_list(direction, look):
    rng, model = random.Random(look), an_order()
    ladder, arrived = Ladder(direction), []

    def rank(order):
        return -100 if order.terms.price is None else direction * order.terms.price

    for number in range(1000):
        if rng.random() < len(arrived) / 10:
            ladder.remove(arrived.pop(rng.randrange(len(arrived))))
        else:
            terms = replace(model.terms, price=rng.choice([None, *range(-4, 5)]))
            arrived.append(replace(model, id=number, priority=number, open=number, terms=terms))
            ladder.put(arrived[-1])
        assert bool(ladder) == bool(arrived)
        if rng.random() < 0.8:
            continue
        price, queue = rng.randint(-5, 5), sorted(arrived, key=rank)
        within = [order for order in arrived if rank(order) <= direction * price]
        match look:
            case "all":
                assert list(ladder) == queue
            case "first":
                assert ladder.first() == next(iter(queue), None)
            case "oldest_at":
                assert next(ladder.oldest_first(price), None) == next(iter(within), None)
            case "quantity_at":
                assert ladder.quantity_at(price) == sum(order.open for order in within)
