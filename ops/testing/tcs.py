"""TCS, as the counterparty and as the exchange."""

from typing import Literal

from simvenue.ops.testing.caller import Part, Price
from simvenue.ops.testing.market import SideName
from simvenue.ops.testing.results import Book, Declaration


class Tcs(Part):
    def start(self) -> list[Book]:
        return self._post(list[Book], "tcs/start")

    def end(self) -> list[Book]:
        return self._post(list[Book], "tcs/end")

    def declarations(self, limit: int | None = None) -> list[Declaration]:
        return self._get(list[Declaration], "tcs/declarations", limit=limit)

    def declare(
        self,
        symbol: str,
        side: SideName,
        quantity: int,
        price: Price,
        *,
        counterparty: str,
        kind: Literal["off-book", "otc"] = "off-book",
        member: str | None = None,
    ) -> Declaration:
        terms = {"symbol": symbol, "side": side, "quantity": quantity, "price": price, "kind": kind}
        return self._post(
            Declaration, "tcs/declarations", **terms, counterparty=counterparty, member=member
        )

    def match(self, declaration_id: int) -> Declaration:
        return self._post(Declaration, "tcs/declarations/{}/match", declaration_id)

    def refuse(self, declaration_id: int) -> Declaration:
        return self._post(Declaration, "tcs/declarations/{}/refuse", declaration_id)

    def cancel(self, declaration_id: int) -> Declaration:
        return self._post(Declaration, "tcs/declarations/{}/cancel", declaration_id)

    def cancel_trade(self, declaration_id: int) -> Declaration:
        return self._post(Declaration, "tcs/declarations/{}/cancel-trade", declaration_id)

    def bust(self, declaration_id: int) -> Declaration:
        return self._post(Declaration, "tcs/declarations/{}/bust", declaration_id)
