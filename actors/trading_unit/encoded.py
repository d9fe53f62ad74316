"""After a restore, finished orders and trades stay as the snapshot has them until they are needed.

They are most of a busy unit's state, and trading needs none of them. One that is asked for is
decoded then, and the unit decodes the others a few at a time, between its inputs.
"""

from collections.abc import Callable, Container, ItemsView, Iterator, ValuesView
from functools import cache
from itertools import compress, filterfalse, repeat
from operator import is_not
from typing import Any, Generic, TypeVar

import msgspec
from msgspec import Raw
from msgspec.msgpack import Decoder, encode

from simvenue.actors.trading_unit.indexes import names_of
from simvenue.codecs.market import Order, Trade

_SEARCHED_TOGETHER = 200
_BULKY: dict[str, type[Any]] = {"orders": Order, "trades": Trade}

V = TypeVar("V")


class PartlyEncoded(dict[int, V], Generic[V]):
    """A dict that decodes what is read from it. What is encoded goes into a snapshot as it is."""

    def __init__(self, stored: dict[int, Any], kind: type[V]) -> None:
        super().__init__(stored)
        self._decode: Callable[[Raw], V] = Decoder(kind).decode

    def __getitem__(self, key: int) -> V:
        value: V | Raw = dict.__getitem__(self, key)
        return self._decode(value) if isinstance(value, Raw) else value

    def get(self, key: int, default: Any = None, /) -> Any:
        value = dict.get(self, key, default)
        return self._decode(value) if type(value) is Raw else value

    def values(self) -> "_Values[V]":  # type: ignore[override]
        return _Values(self)

    def items(self) -> ItemsView[int, V]:  # type: ignore[override]
        return ItemsView(self)

    def decode_all_but(self, spared: Container[int]) -> None:
        keys = list(filterfalse(spared.__contains__, self))
        stored: Iterator[Any] = map(super().get, keys)
        self.update(zip(keys, map(self._decode, stored), strict=True))


class _Values(ValuesView[V]):
    _mapping: PartlyEncoded[V]

    def __reversed__(self) -> Iterator[V]:
        return map(self._mapping.__getitem__, reversed(self._mapping))


def decoded_values(values: dict[int, V]) -> Iterator[V]:
    """Without those that are encoded."""
    stored = dict.values(values)
    if type(values) is dict:
        return iter(stored)
    return compress(stored, map(is_not, map(type, stored), repeat(Raw)))


class Backlog:
    """The finished orders that no index has yet, and the trades that may be encoded."""

    def __init__(self, orders: dict[int, Order], trades: dict[int, Trade], ids: list[int]) -> None:
        self._orders, self._trades = orders, trades
        self._order_ids, self._trade_ids = ids, list(trades)

    @property
    def done(self) -> bool:
        return not (self._order_ids or self._trade_ids)

    def decode(self, count: int) -> list[Order]:
        """So many, of which the orders come first and are given, the last to end first."""
        orders = _decode_last(self._orders, self._order_ids, count)
        if not self._order_ids:
            _decode_last(self._trades, self._trade_ids, count)
        return orders

    def find(self, session: str, client_id: str) -> Order | None:
        """It searches the bytes, which is ten times as fast as decoding them."""
        wanted, ids = encode(client_id), self._order_ids[::-1]
        for start in range(0, len(ids), _SEARCHED_TOGETHER):
            some = ids[start : start + _SEARCHED_TOGETHER]
            stored: list[Any] = list(map(dict.get, repeat(self._orders), some))
            if wanted in b"".join([each for each in stored if type(each) is Raw]):
                stored = list(map(self._orders.get, some))
            for each in stored:
                if type(each) is Order and each.session == session and client_id in names_of(each):
                    return each
        return None


def _decode_last(values: dict[int, V], ids: list[int], count: int) -> list[V]:
    """Takes them off the list, and gives those that are not forgotten, the last first."""
    decoded = {each: values[each] for each in reversed(ids[-count:]) if each in values}
    del ids[-count:]
    values.update(decoded)
    return list(decoded.values())


def fields_of(snapshot: bytes, state_type: type[msgspec.Struct]) -> dict[str, Any]:
    """With the orders and the trades left encoded."""
    fields = msgspec.structs.asdict(_decoder(state_type).decode(snapshot))
    return fields | {name: PartlyEncoded(fields[name], kind) for name, kind in _BULKY.items()}


@cache
def _decoder(state_type: type[msgspec.Struct]) -> Decoder[Any]:
    def declared(field: msgspec.structs.FieldInfo) -> tuple[str, Any, Any]:
        kind = dict[int, Raw] if field.name in _BULKY else field.type
        default = {"default": field.default, "default_factory": field.default_factory}
        return field.name, kind, msgspec.field(name=field.encode_name, **default)

    fields = map(declared, msgspec.structs.fields(state_type))
    return Decoder(msgspec.defstruct("Stored", fields))
