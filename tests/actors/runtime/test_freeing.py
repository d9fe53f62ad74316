"""A dead actor's large state is freed later, and a part at a time."""

import weakref
from types import SimpleNamespace

from simvenue.actors.runtime.freeing import free_later


class Value:
    pass


def test_it_is_freed_in_several_runs_and_not_before_the_first():
    orders, due = {number: Value() for number in range(20_000)}, []
    alive = weakref.WeakSet(orders.values())
    state = SimpleNamespace(BULKY=("orders",), orders=orders, size=orders.__len__)
    scheduler = SimpleNamespace(wake_after=lambda task, _: due.append(task))
    free_later(SimpleNamespace(state=state), scheduler)
    left = []
    while due:
        left.append(len(alive))
        due.pop().run()
    assert (left[:2], len(alive)) == ([20_000, 18_000], 0)
