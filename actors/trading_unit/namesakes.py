"""The live orders whose client ids need not be unique, by those ids."""

from collections.abc import Iterable

from simvenue.codecs.market import Order


class Namesakes:
    def __init__(self) -> None:
        self._ids: dict[tuple[str, str, str], dict[int, None]] = {}

    def add(self, order: Order) -> None:
        key = order.session, order.terms.symbol, order.client_id
        self._ids.setdefault(key, {})[order.id] = None

    def remove(self, order: Order) -> None:
        key = order.session, order.terms.symbol, order.client_id
        ids = self._ids[key]
        del ids[order.id]
        if not ids:
            del self._ids[key]

    def called(self, session: str, symbol: str, client_id: str) -> Iterable[int]:
        return self._ids.get((session, symbol, client_id), ())
