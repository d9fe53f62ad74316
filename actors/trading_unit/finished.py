"""Which of a unit's orders have finished, and which of those it forgets first."""

from collections import Counter, OrderedDict, defaultdict
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from msgspec import Raw
from msgspec.msgpack import Decoder

from simvenue.codecs.market import Order
from simvenue.codecs.value import Value


class _Owned(Value, frozen=True):
    """The beginning of an order."""

    id: int
    session: str


_decode_owned = Decoder(_Owned).decode


class Finished:
    def __init__(self, ids: Iterable[int], counts: Mapping[str, int]) -> None:
        self.ids: OrderedDict[int, None] = OrderedDict.fromkeys(ids)  # the last to end is last
        self.counts = defaultdict(int, counts)  # by session; a Counter is slower to add to

    @classmethod
    def among(cls, orders: Mapping[int, Order], ids: list[int]) -> "Finished":
        return cls(ids, Counter(orders[each].session for each in ids))

    def revive(self, order: Order) -> None:
        del self.ids[order.id]
        self.counts[order.session] -= 1

    def forget(
        self, orders: dict[int, Order], keep: int, spared: int, on: Callable[[Order], None] | None
    ) -> None:
        """The oldest go first, but not those of a session that has no more than `spared`."""
        ids, counts, passed = self.ids, self.counts, 0
        while len(ids) > keep:
            oldest = ids.popitem(False)[0]
            order: Any = dict.__getitem__(orders, oldest)
            is_encoded = type(order) is Raw
            session = _decode_owned(order).session if is_encoded else order.session
            if counts[session] <= spared and passed < keep:
                ids[oldest] = None
                passed += 1
                continue
            del orders[oldest]
            counts[session] -= 1
            if on is not None and not is_encoded:
                on(order)
