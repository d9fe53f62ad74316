"""A trader at MEFF: what both protocols do, and then what each does alone."""

from typing import Any, Generic, TypeVar

from simvenue.actors.specs import SessionSpec, VenueSpec
from simvenue.codecs.fix.tags import Tag
from simvenue.ops.certification.applications.base import Application, Endpoints
from simvenue.ops.clients import MeffBinaryClient, MeffDataClient, MeffFixClient, MeffOrder

C = TypeVar("C", MeffFixClient, MeffBinaryClient)


def _sides(quote: dict[str, Any]) -> tuple[tuple[int, str], tuple[int, str]]:
    bid, ask = ((quote[f"{s}_quantity"], quote[f"{s}_price"]) for s in ("bid", "ask"))
    return bid, ask


class MeffApplication(Application, Generic[C]):
    def __init__(self, client: C) -> None:
        self.client: C = client

    def settle(self) -> None:
        self.client.catch_up()

    def connect(self, gateway: str = "primary", after: int | None = None) -> None:
        self.client.connect(secondary=gateway == "secondary", after=after)

    def log_out(self) -> None:
        self.client.log_out()

    def disconnect(self) -> None:
        self.client.close()

    def enter_orders(self, orders: list[dict[str, Any]]) -> None:
        for order in orders:
            self.client.enter(**{key: order[key] for key in order if key != "security_code"})

    def burst(self, count: int, max_rate: int, order: dict[str, Any]) -> None:
        self.client.max_rate = max_rate
        self.enter_orders([order] * count)

    def modify_order(self, order_id: int, quantity: int, price: str) -> None:
        self.client.modify(self._order(order_id), quantity, price)

    def cancel_order(self, order_id: int) -> None:
        self.client.cancel(self._order(order_id))

    def cancel_all(self, quotes: bool) -> None:
        self.client.cancel_all(quotes=quotes)

    def quote(self, symbol: str, security_code: int, **sides: Any) -> None:
        self.client.quote(symbol, *_sides(sides))

    def modify_quote(self, symbol: str, bid_price: str, ask_price: str) -> None:
        self.settle()
        self.client.reprice_quote(symbol, bid_price, ask_price)

    def cancel_quote(self, symbol: str) -> None:
        self.client.cancel_quote(symbol)

    def order_quantity(self, state: str, order_ids: list[int]) -> int:
        return sum(getattr(o, state) for o in self.client.orders.values() if o.id in order_ids)

    def quoted_quantity(self, symbol: str) -> int:
        return sum(self.client.quotes.get(symbol, ()))

    def originating_trader(self, order_id: int) -> str:
        return self._order(order_id).trader

    def recovered_messages(self) -> int:
        return self.client.recovered

    def network_status(self) -> int:
        return self.client.network

    def session_status(self, trading_session: int) -> int:
        return self.client.sessions.get(trading_session, 0)

    def contract_status(self, symbol: str, security_code: int) -> int:
        return self.client.statuses.get(security_code, 0)

    def contract_count(self) -> int:
        return len(self.client.contracts)

    def security_code(self, symbol: str) -> int:
        return self.client.contracts.get(symbol, 0)

    def _order(self, order_id: int) -> MeffOrder:
        return self.client.wait(lambda: self.client.orders.get(order_id))


class MeffBinaryApplication(MeffApplication[MeffBinaryClient]):
    def register_client_data(self) -> None:
        self.client.register_client_data()

    def set_parameters(self, security_group: str, window_s: int, max_quantity: int) -> None:
        self.client.protect(security_group, window_s, max_quantity)

    def reactivate(self, **parameters: Any) -> None:
        self.set_parameters(**parameters)


class MeffFixApplication(MeffApplication[MeffFixClient]):
    def __init__(self, client: MeffFixClient, data: MeffDataClient) -> None:
        super().__init__(client)
        self.data = data
        self._registration = ""

    def settle(self) -> None:
        super().settle()
        self.data.catch_up()

    def set_parameters(self, **parameters: Any) -> None:
        self.set_filter("delta", **parameters)

    def reactivate(self, **parameters: Any) -> None:
        self.replace_filter("delta", **parameters)

    def mass_quote(self, quotes: list[dict[str, Any]]) -> None:
        self.client.mass_quote({each["symbol"]: _sides(each) for each in quotes})

    def set_filter(self, kind: str, **parameters: Any) -> None:
        self._registration = self.client.register(kind, **parameters)

    def replace_filter(self, kind: str, **parameters: Any) -> None:
        self.set_filter(kind, replaces=self._registration, **parameters)

    def cancel_filter(self) -> None:
        self.client.unregister(self._registration)

    def report_block(self, **block: Any) -> None:
        self.client.report_block(**block)

    def answer_block(self, block: int, answer: str) -> None:
        self.client.answer_block(block, answer)

    def request_quote(self, **request: Any) -> None:
        self.client.request_quote(**request)

    def answer_rfq(self, **answer: Any) -> None:
        self.client.answer_rfq(**answer)

    def report_hedge(self, **hedge: Any) -> None:
        self.settle()
        self.client.report_hedge(**hedge)

    def define_strategy(self, legs: list[dict[str, Any]]) -> None:
        self.client.define_strategy(legs)

    def indicate(self, **indication: Any) -> None:
        self.client.indicate(**indication)

    def watch_book(self, symbol: str) -> None:
        self.data.catch_up()
        if not self.data.connected:
            self.data.connect()
        self.data.watch(symbol)

    def match_type(self, negotiation: int) -> str:
        return self.client.negotiations.get(negotiation, {}).get(Tag.MatchType, "")

    def last_tag(self, message: str, tag: int) -> str:
        return self.client.latest.get(message, {}).get(tag, "")

    def bid_quantity(self, symbol: str) -> int:
        return sum(q for (side, _), q in self.data.books.get(symbol, {}).items() if side == "buy")


def fix_application(venue: VenueSpec, spec: SessionSpec, ports: Endpoints) -> Application:
    data = MeffDataClient(ports[spec.endpoint.replace("-fix/", "-md/")], spec.user, spec.password)
    return MeffFixApplication(MeffFixClient(ports[spec.endpoint], spec.user, spec.password), data)


def binary_application(venue: VenueSpec, spec: SessionSpec, ports: Endpoints) -> Application:
    return MeffBinaryApplication(MeffBinaryClient(ports[spec.endpoint], spec.user, spec.password))
