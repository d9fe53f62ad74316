"""What the members share: what they ask for, and how they enter the answers in their accounts."""

from collections import Counter
from collections.abc import Callable
from decimal import Decimal
from random import Random

from simvenue.actors.specs import SessionSpec
from simvenue.codecs.instants import SECOND_NS
from simvenue.codecs.market import UNIT_NUMBERS, OrderType, Side, Validity
from simvenue.codecs.prices import SCALE
from simvenue.ops.chaos import names
from simvenue.ops.chaos.account import Amount, Fill, Order, text_of
from simvenue.ops.chaos.checks.sweeps import check_mass_cancel
from simvenue.ops.chaos.members.line import Line
from simvenue.ops.chaos.plan import Feature, Plan
from simvenue.ops.chaos.trace import Trace
from simvenue.ops.chaos.world import World
from simvenue.ops.members.base import QuoteSide, Terms
from simvenue.ops.members.reports import Kind, Report

Requests = dict[Callable[[], object], float]  # each with its weight, against 1 for an order
SendReplace = Callable[[int, Order, Amount, Amount], None]  # its id, and the new total and price
SendMassCancel = Callable[[int, str], None]  # its id, and a symbol or none

ORDER_FEATURES = (Feature.MARKET_ORDERS, Feature.STOPS, Feature.ICEBERGS, Feature.MINIMUMS)
_LOWEST_TICKS = 96
_THROTTLED_TEXT = "Over the limit of"


class Trader(Line):
    books: tuple[str, ...] = names.BOOKS
    special_books: tuple[str, ...] = names.LIT_BOOKS  # where it sends more than limit orders
    order_features: tuple[Feature, ...] = ORDER_FEATURES
    validities = (Validity.DAY, Validity.DAY, Validity.GTC, Validity.GTC, Validity.IOC)
    unit_numbers = UNIT_NUMBERS  # what a trade's number is multiplied by in its id
    can_lag = lagging = False  # its persist file
    may_stay_away = False  # the venue knows its orders by its own ids, in whole quantities
    takes_back = False  # what a fail-over has made void
    quote_was_swept = False
    unreadable_faults: tuple[str, ...] = ("restate", "bad-length")  # that suit its protocol

    def __init__(
        self, spec: SessionSpec, world: World, trace: Trace, random: Random, plan: Plan
    ) -> None:
        super().__init__(spec, world, trace, random)
        self.plan, self._quiet_until_ns = plan, 0
        units = [unit.name for unit in self.venue.units_of(spec)]
        self.symbols = [symbol for symbol in self.books if names.UNITS[symbol] in units]
        self.calm = False  # it begins nothing, even in answer to another member
        self.counts = Counter[str]()  # of the rare paths that it has seen
        self.backs_off = plan.has(Feature.AUDIT)
        self.on_notice: Callable[[], None] | None = None  # once reports have been dropped
        self._mass_cancels: dict[int, list[Order]] = {}  # the orders that each is for, by its id

    def meet(self, members: list["Trader"]) -> None:
        """All of them, before the first logon."""

    def check_client(self) -> None:
        """At the end, if its client keeps orders too."""

    def send_order(self, order: Order) -> None:
        self.write(self.member.order(order.id, terms_of(order)))

    def on_report(self, report: Report) -> None:
        account, order_id = self.account, order_id_in(report)
        match report.kind:
            case Kind.LOGGED_ON:
                self.logged_on()
            case Kind.LOGGED_OUT:
                self.ready = False
            case Kind.ACCEPTED:
                account.acknowledged(order_id, report.order_id)
            case Kind.REJECTED:
                self.on_reject(number_in(report.client_id), report.text)
            case Kind.FILLED:
                account.filled(order_id, self.fill_in(report))
            case Kind.BUSTED:
                account.busted(self.fill_in(report))
            case Kind.ENDED:
                account.ended(order_id)
            case Kind.QUOTED:
                account.quote_stands(Side(report.side), report.open or 0)
            case Kind.NOTICE if self.on_notice:
                account.note(f"is told: {report.text}")
                self.on_notice()
            case Kind.NOTICE | Kind.CHANGED | Kind.UNEXPECTED:
                raise self.unexpected(report.message or report.text)

    def on_reject(self, request_id: int, text: str) -> None:
        self.account.rejected(request_id, text)
        if text.startswith(_THROTTLED_TEXT):
            self.slow_down()

    @property
    def is_throttled(self) -> bool:
        return self.world.now_ns < self._quiet_until_ns

    def slow_down(self) -> None:
        """As a correct member does when it is told that it is over its throttle."""
        self._quiet_until_ns = self.world.now_ns + SECOND_NS

    def fill_in(self, report: Report) -> Fill:
        symbol = report.symbol or self.account.order(order_id_in(report)).symbol
        trade, side = report.trade // self.unit_numbers, Side(report.side)
        return Fill(
            symbol, trade, side, report.quantity, Decimal(report.price) / SCALE, report.open
        )

    def may_vanish(self) -> bool:
        """Whether the protocol lets a request that is sent now go unanswered."""
        return False

    def lose_tail(self, *, certain: bool) -> None:
        """Its gateway has failed over, or may have."""

    def specialities(self) -> Requests:
        """What it does besides orders and cancels."""
        return {}

    def covers(self) -> bool:
        """Whether cancel on disconnect is to cover the next order."""
        return bool(self.spec.cancel_on_disconnect)

    def act(self) -> None:
        if self.is_throttled:
            return
        requests = {self._order: 1.0, self._cancel: 0.2} | self.specialities()
        self.random.choices(list(requests), list(requests.values()))[0]()

    def draw_order(self, symbol: str, side: Side) -> Order:
        size, price = self.size(symbol), self.price(symbol, side)
        order = Order(symbol, side, size, price, self.random.choice(self.validities), self.covers())
        if symbol not in self.special_books:
            return order

        def draws(feature: Feature, share: float) -> bool:
            return feature in self.order_features and self.draws(feature, share)

        if draws(Feature.MARKET_ORDERS, 0.1):
            order.price = None
        if draws(Feature.STOPS, 0.12):
            order.stop = self.price(symbol, side.opposite)
        if draws(Feature.ICEBERGS, 0.15) and order.price:
            order.display = min(self.size(symbol, 4), order.quantity)
        if draws(Feature.MINIMUMS, 0.06):
            order.minimum = min(self.size(symbol), order.quantity)
        elif draws(Feature.MINIMUMS, 0.04):
            order.validity = Validity.FOK
        return order

    def enter(self, order: Order) -> Order:
        order.id, order.may_vanish = next(self.member.ids), self.may_vanish()
        self.account.sent(order)
        self.send_order(order)
        return order

    def probe(self, symbol: str, last: Order | None) -> Order:
        """An order that is answered, and does not rest.

        The last may yet be acknowledged, and a correct member does not enter one order twice.
        """
        price = _LOWEST_TICKS * names.TICKS[symbol]
        quantity = names.LOTS[symbol] + (last.quantity if last and not last.rejected else 0)
        return self.enter(Order(symbol, Side.BUY, quantity, price, Validity.IOC))

    def draws(self, feature: Feature, share: float) -> bool:
        return self.random.random() < share * self.plan.rate(feature)

    def size(self, symbol: str, most: int = 20) -> Amount:
        return self.random.randint(1, most) * names.LOTS[symbol]

    def price(self, symbol: str, side: Side) -> Amount:
        ticks = 100 + self.random.randint(-4, 2) * (1 if side is Side.BUY else -1)
        return ticks * names.TICKS[symbol]

    def draw_quote(self) -> tuple[QuoteSide, QuoteSide]:
        self.account.note("quotes")
        bid, size = 100 + self.random.randint(-4, 2), self.random.randint
        return (size(1, 20), str(bid)), (size(1, 20), str(bid + 2))

    def some_live_order(self) -> Order | None:
        live = [each for each in self.account.live() if each.kind == "order"]
        return self.random.choice(live) if live else None

    def replaces(self, send: SendReplace) -> Requests:
        """Half keep the price, and so may keep their priority."""

        def replace() -> None:
            if (order := self.some_live_order()) and order.price is not None:
                request_id, total = next(self.member.ids), self.size(order.symbol)
                price = self.random.choice([order.price, self.price(order.symbol, order.side)])
                self.account.asked_to_replace(request_id, order, total, price)
                self.account.replaces[request_id].may_vanish = self.may_vanish()
                send(request_id, order, total, price)

        return {replace: 0.3 * self.plan.rate(Feature.REPLACES)}

    def mass_cancels(self, send: SendMassCancel) -> Requests:
        def mass_cancel() -> None:
            request_id, symbol = (
                next(self.member.ids),
                self.random.choice(self.mass_cancel_scopes()),
            )
            self.account.note(f"sends {request_id} to cancel all of {symbol or 'its orders'}")
            own = (each for each in self.account.orders.values() if each.kind == "order")
            orders = [each for each in own if symbol in ("", each.symbol)]
            for order in orders:
                order.cancel_asked |= not order.ends
            self._mass_cancels[request_id] = [each for each in orders if each.acks]
            send(request_id, symbol)

        return {mass_cancel: 0.04 * self.plan.rate(Feature.MASS_CANCELS)}

    def mass_cancel_scopes(self) -> list[str]:
        """Symbols, and a blank for all of them."""
        return ["", *self.symbols]

    def on_mass_cancelled(self, request_id: int) -> None:
        """All its reports have come."""
        check_mass_cancel(self.account, self._mass_cancels.pop(request_id, []))

    def send_cancel(self, request_id: int, order: Order) -> None:
        self.write(self.member.cancel(request_id, order.latest_id, order.name, terms_of(order)))

    def _order(self) -> None:
        if self.symbols:
            symbol, side = self.random.choice(self.symbols), self.random.choice(list(Side))
            self.enter(self.draw_order(symbol, side))

    def _cancel(self) -> None:
        if order := self.some_live_order():
            order.cancel_asked = True
            self.account.note(f"cancels {order.id}")
            self.send_cancel(next(self.member.ids), order)


def terms_of(order: Order) -> Terms:
    deal = order.symbol, order.side, int(order.quantity), text_of(order.price or 0)
    return Terms(*deal, order.validity, order.covered, names.FUTURE_CODE)


def type_of(order: Order) -> OrderType:
    if order.stop:
        return OrderType.STOP_LIMIT if order.price else OrderType.STOP
    return OrderType.LIMIT if order.price else OrderType.MARKET


def order_id_in(report: Report) -> int:
    return number_in(report.original_id or report.client_id)


def number_in(text: str) -> int:
    """0 for a quote's id, or for none."""
    return int(text) if text.isdigit() else 0
