"""Books, orders, trades and generated flow."""

from collections.abc import Iterable
from typing import Any, Literal

from simvenue.ops.testing.caller import Caller, Price
from simvenue.ops.testing.results import Asked, Book, Cancelled, Flow, Order, Trade

SideName = Literal["buy", "sell"]
PhaseName = Literal["closed", "opening-call", "continuous", "closing-call"]


class Market(Caller):
    """An empty symbol, unit, session or member selects all."""

    def books(self, depth: int | None = None) -> list[Book]:
        return self._get(list[Book], "books", depth=depth)

    def book(self, symbol: str, depth: int | None = None) -> Book:
        return self._get(Book, "books/{}", symbol, depth=depth)

    def seed_book(
        self,
        symbol: str,
        *,
        bids: Iterable[tuple[Price, int]] = (),
        asks: Iterable[tuple[Price, int]] = (),
    ) -> list[Order]:
        """Enters an order of the exchange's own for each price and quantity."""
        buys = [self.enter(symbol, "buy", quantity, price) for price, quantity in bids]
        return buys + [self.enter(symbol, "sell", quantity, price) for price, quantity in asks]

    def set_reference_price(self, symbol: str, price: Price) -> Book:
        return self._post(Book, "books/{}/reference", symbol, price=price)

    def set_phase(self, phase: PhaseName, symbol: str = "", *, unit: str = "") -> list[Book]:
        return self._post(list[Book], "market/phase", phase=phase, symbol=symbol, unit=unit)

    def halt(self, symbol: str = "", *, unit: str = "") -> list[Book]:
        return self._post(list[Book], "market/halt", symbol=symbol, unit=unit)

    def resume(self, symbol: str = "", *, unit: str = "") -> list[Book]:
        return self._post(list[Book], "market/resume", symbol=symbol, unit=unit)

    def announce(self, symbol: str = "", *, session: str = "") -> list[Book]:
        return self._post(list[Book], "market/announce", symbol=symbol, session=session)

    def orders(
        self, symbol: str = "", *, session: str = "", limit: int | None = None
    ) -> list[Order]:
        return self._get(list[Order], "orders", symbol=symbol, session=session, limit=limit)

    def enter(
        self,
        symbol: str,
        side: SideName,
        quantity: int,
        price: Price | None = None,
        *,
        validity: Literal["day", "ioc", "gtc"] = "day",
        session: str = "",
        member: str = "",
    ) -> Order:
        """Without a price it is a market order, and without a session the exchange's own."""
        terms = {"symbol": symbol, "side": side, "quantity": quantity, "price": price}
        return self._post(
            Order, "orders", **terms, validity=validity, session=session, member=member
        )

    def modify(
        self, order_id: int, *, price: Price | None = None, quantity: int | None = None
    ) -> Order:
        return self._post(Order, "orders/{}/modify", order_id, price=price, quantity=quantity)

    def cancel(self, order_id: int) -> list[int]:
        """Like the other cancellations, it gives the ids of the orders that it took."""
        return self._post(Cancelled, "orders/{}/cancel", order_id).cancelled

    def cancel_all(self, symbol: str = "", *, session: str = "", member: str = "") -> list[int]:
        chosen = {"symbol": symbol, "session": session, "member": member}
        return self._post(Cancelled, "orders/cancel", **chosen).cancelled

    def global_cancel(self, symbol: str = "", *, session: str = "", member: str = "") -> list[int]:
        chosen = {"symbol": symbol, "session": session, "member": member}
        return self._post(Cancelled, "orders/global-cancel", **chosen).cancelled

    def corporate_event(self, symbol: str, price: Price | None = None) -> list[int]:
        return self._post(Cancelled, "books/{}/corporate-event", symbol, price=price).cancelled

    def collar_breach(self, symbol: str, session: str, lots: int | None = None) -> Order:
        return self._post(Order, "books/{}/collar-breach", symbol, session=session, lots=lots)

    def ioc_remainder(self, symbol: str, session: str, lots: int | None = None) -> Order:
        return self._post(Order, "books/{}/ioc-remainder", symbol, session=session, lots=lots)

    def ask_for_quote(self, symbol: str) -> list[str]:
        """Gives the sessions that were asked."""
        return self._post(Asked, "books/{}/ask-for-quote", symbol).asked

    def trades(self, symbol: str = "", *, limit: int | None = None) -> list[Trade]:
        return self._get(list[Trade], "trades", symbol=symbol, limit=limit)

    def create_trade(
        self, symbol: str, quantity: int, price: Price, *, buyer: str, seller: str
    ) -> Trade:
        terms = {"symbol": symbol, "quantity": quantity, "price": price}
        return self._post(Trade, "trades", **terms, buyer=buyer, seller=seller)

    def bust(self, trade_id: int) -> Trade:
        return self._post(Trade, "trades/{}/bust", trade_id)

    def correct(
        self, trade_id: int, *, price: Price | None = None, quantity: int | None = None
    ) -> Trade:
        return self._post(Trade, "trades/{}/correct", trade_id, price=price, quantity=quantity)

    def flow(self) -> list[Flow]:
        return self._get(list[Flow], "flow")

    def crash(self, symbol: str, **how: float) -> Flow:
        """`how` is the route's other parameters, here and in the next two."""
        return self._post(Flow, "flow/crash", symbol=symbol, **how)

    def drought(self, symbol: str, **how: float) -> Flow:
        return self._post(Flow, "flow/drought", symbol=symbol, **how)

    def storm(self, symbol: str, **how: float) -> Flow:
        return self._post(Flow, "flow/storm", symbol=symbol, **how)

    def instrument(self, symbol: str) -> dict[str, Any]:
        """A lit instrument's terms and the top of its book, as the API gives them."""
        return self._get(dict[str, Any], "feed/{}", symbol)

    def feed(self, symbol: str, steps: Iterable[dict[str, Any]]) -> list[dict[str, Any]]:
        """Up to 500 of the steps that `simvenue feed` sends, and the outcome of each."""
        return self._post(list[dict[str, Any]], "feed/{}", symbol, steps=list(steps))
