"""What the members share: what they ask for, and connecting, hanging up and coming back."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from random import Random
from typing import Any

from simvenue.actors.specs import SessionSpec, VenueSpec
from simvenue.codecs.fixed.layout import Message
from simvenue.codecs.instants import MILLISECOND_NS, SECOND_NS
from simvenue.codecs.market import UNIT_NUMBERS, Side, Validity
from simvenue.codecs.prices import SCALE, format_price
from simvenue.ops.chaos import names
from simvenue.ops.chaos.account import Account, Fill, Loss, Order
from simvenue.ops.chaos.checks.numbers import Repeats, Series
from simvenue.ops.chaos.trace import Invariant, Seen, Trace, ViolationError
from simvenue.ops.chaos.world import Connection, World
from simvenue.ops.members import member_of
from simvenue.ops.members.base import QuoteSide
from simvenue.ops.members.reports import Kind, Report

LONG_ABSENCE_NS = 3 * SECOND_NS  # the venue's second, and time for it to notice
_GRACE_NS = SECOND_NS
_LONGEST_RETRY_NS = 60 * MILLISECOND_NS


class Trader(ABC):
    """It drives its protocol's `Member`, and keeps a count of its own to check the numbers by."""

    books: tuple[str, ...] = names.BOOKS
    validities = (Validity.DAY, Validity.DAY, Validity.GTC, Validity.GTC, Validity.IOC)
    unit_numbers = UNIT_NUMBERS  # what a trade's number is multiplied by in its id
    can_lag = lagging = False  # its persist file
    quote_was_swept = False

    def __init__(
        self, venue: VenueSpec, spec: SessionSpec, world: World, trace: Trace, random: Random
    ) -> None:
        self.venue, self.spec, self.world, self.random = venue, spec, world, random
        self.account, self.series = Account(spec.name, trace), Series(spec.name)
        self._repeats = Repeats()
        units = [unit.name for unit in venue.units_of(spec)]
        self.symbols = [symbol for symbol in self.books if names.UNITS[symbol] in units]
        self.ready = False
        self.calm = False  # it begins nothing, even in answer to another member
        self.member = member_of(venue, spec, lambda: world.now_ns)
        self._connections: list[Connection] = []
        self._back_ns = 0
        self._hang_ups: list[tuple[int, Seen, bool]] = []  # since its last logon
        self._tearing = False

    @abstractmethod
    def check(self, message: Any, frame: bytes) -> bool:
        """Raises if its numbers are wrong. False for a repeat that the protocol allows."""

    def log_on(self) -> None:
        connections = [self.open(path, path) for path in range(self.member.paths)]
        for path, connection in enumerate(connections):
            connection.send(self.member.logon(path))

    def send_order(self, order: Order) -> None:
        self.write(self.member.order(order.id, order.terms))

    def on_report(self, report: Report) -> None:
        account, order_id = self.account, order_id_in(report)
        match report.kind:
            case Kind.LOGGED_ON:
                self.logged_on()
            case Kind.ACCEPTED:
                account.acknowledged(order_id, report.order_id)
            case Kind.REJECTED:
                account.rejected(_number(report.client_id), report.text)
            case Kind.FILLED:
                account.filled(order_id, self.fill_in(report))
            case Kind.ENDED:
                account.ended(order_id)
            case Kind.QUOTED:
                account.quote_stands(Side(report.side), report.open or 0)
            case Kind.NOTICE | Kind.CHANGED | Kind.BUSTED | Kind.UNEXPECTED:
                raise self.unexpected(report.message or report.text)

    def fill_in(self, report: Report) -> Fill:
        symbol = report.symbol or self.account.order(order_id_in(report)).symbol
        trade, side = report.trade // self.unit_numbers, Side(report.side)
        return Fill(symbol, trade, side, report.quantity, report.price, report.open)

    def may_vanish(self) -> bool:
        """Whether the protocol lets a request that is sent now go unanswered."""
        return False

    def lose_tail(self, *, certain: bool) -> None:  # noqa: B027
        """Its gateway has failed over, or may have."""

    def specialities(self) -> list[Callable[[], object]]:
        """What it does besides orders."""
        return []

    def covers(self) -> bool:
        """Whether cancel on disconnect is to cover the next order."""
        return bool(self.spec.cancel_on_disconnect)

    def has_received(self, number: int) -> bool:
        return self.series.last >= number

    def begin_series(self) -> None:
        self.account.note("begins a new series")
        self.series, self.member.last_received = Series(self.spec.name), 0

    def check_fixed(self, message: Message, frame: bytes) -> bool:
        """A message of fixed layout is told by all but its number."""
        self.series.take(message.fields["sequence"], frame)
        content = (message.name, *(message.fields | {"sequence": 0}).values())
        return not self._repeats.is_repeat(self.series, content)

    def act(self) -> None:
        draw, specialities = self.random.random(), self.specialities()
        live = [each for each in self.account.live() if each.kind == "order"]
        if draw < 0.3 and specialities:
            self.random.choice(specialities)()
        elif draw > 0.85 and live:
            order = self.random.choice(live)
            order.cancel_asked = True
            self.account.note(f"cancels {order.id}")
            self.write(self.member.cancel(next(self.member.ids), order.id, order.name, order.terms))
        else:
            symbol, side = self.random.choice(self.symbols), self.random.choice(list(Side))
            validity = self.random.choice(self.validities)
            self.enter(Order(symbol, side, self.size(), self.price(side), validity, self.covers()))

    def enter(self, order: Order) -> Order:
        order.id, order.may_vanish = next(self.member.ids), self.may_vanish()
        self.account.sent(order)
        self.send_order(order)
        return order

    def probe(self, symbol: str) -> Order:
        """An order that is answered, and changes no book."""
        return self.enter(Order(symbol, Side.BUY, 1, SCALE, Validity.IOC))

    def size(self) -> int:
        return self.random.randint(1, 20)

    def price(self, side: Side) -> int:
        return (100 + self.random.randint(-4, 2) * (1 if side is Side.BUY else -1)) * SCALE

    def draw_quote(self) -> tuple[QuoteSide, QuoteSide]:
        self.account.note("quotes")
        bid = self.price(Side.BUY)
        return (self.size(), format_price(bid)), (self.size(), format_price(bid + 2 * SCALE))

    def keep_up(self) -> None:
        if not self._connections and self.world.now_ns >= self._back_ns:
            self.log_on()

    def hang_up(self, away_ns: int, *, mid_frame: bool = False) -> None:
        if mid_frame and self.ready:
            self._tearing = True
            self.act()
            self._tearing = False
        seen = self.account.note("hangs up" + " in mid-frame" * mid_frame)
        self._hang_ups.append((self.world.now_ns, seen, away_ns >= LONG_ABSENCE_NS))
        self._forget_connections(away_ns)

    def open(self, place: int, path: int = 0) -> Connection:
        framer = self.member.framer()

        def on_data(data: bytes) -> None:
            cut = framer.feed(data)
            if cut.garbled or cut.fatal:
                raise self.unexpected(cut.fatal or cut.garbled[0])
            for frame in cut.frames:
                if connection in self._connections:
                    self._read(connection, path, frame)

        def on_end() -> None:
            self._connections.remove(connection)
            connection.close()
            if self.ready:
                self.account.note("has lost its connection")
            retry_ns = self.random.randrange(_LONGEST_RETRY_NS)
            (self.hang_up if self._connections else self._forget_connections)(retry_ns)

        connection = self.world.connect(self.spec.endpoint, place, on_data, on_end)
        self._connections.append(connection)
        return connection

    def write(self, frame: bytes) -> None:
        connection = self._connections[0]
        if self._tearing:
            connection.send(frame[: self.random.randrange(1, len(frame))])
            connection.close()
        else:
            connection.send(frame)

    def logged_on(self) -> None:
        """A hang-up that it made good within the second, on the same day, is no reason to sweep."""
        self.ready, now = True, self.account.note("is logged on")
        for at_ns, began, long in self._hang_ups:
            if self.world.now_ns - at_ns >= _GRACE_NS or began.day != now.day:
                self.account.losses.append(Loss(began, now.moment, long))
        self._hang_ups = []

    def unexpected(self, what: object) -> ViolationError:
        return ViolationError(Invariant.NUMBERED, f"{self.spec.name} did not expect {what}")

    def _read(self, connection: Connection, path: int, frame: bytes) -> None:
        message = self.member.decode(frame)
        is_new = self.check(message, frame)
        for each in self.member.take(message, path):
            if isinstance(each, bytes):
                connection.send(each)
            elif is_new:
                self.on_report(each)

    def _forget_connections(self, away_ns: int) -> None:
        for connection in self._connections:
            connection.close()
        self._connections, self.ready = [], False
        self._back_ns = max(self._back_ns, self.world.now_ns + away_ns)


def order_id_in(report: Report) -> int:
    return _number(report.original_id or report.client_id)


def _number(text: str) -> int:
    """0 for a quote's id, or for none."""
    return int(text) if text.isdigit() else 0
