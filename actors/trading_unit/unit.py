"""What the rules of a trading unit work on, and the points at which engines differ."""

from abc import abstractmethod
from collections import defaultdict, deque
from collections.abc import Sequence

from simvenue.actors.drop_copies import told_of_orders
from simvenue.actors.specs import SUPERVISOR, Remainder, SessionSpec, VenueSpec
from simvenue.actors.trading_unit.book import Book
from simvenue.actors.trading_unit.carrying import carriers
from simvenue.actors.trading_unit.jobs import Worker
from simvenue.actors.trading_unit.pace import Pace
from simvenue.actors.trading_unit.state import UnitState
from simvenue.codecs.events.unit import PhaseChanged
from simvenue.codecs.market import Order, Phase, Reason, RejectionError, Status, Terms, Trade
from simvenue.codecs.market_data import SessionStatus
from simvenue.codecs.operations import NotFoundError
from simvenue.codecs.value import Event


class Unit(Worker):
    never_overtaken = (SUPERVISOR,)  # or its sweep could take an order that came after it

    def __init__(self, venue: VenueSpec, name: str, state: UnitState) -> None:
        self.venue, self.spec = venue, venue.units[name]
        upstream = SUPERVISOR, *venue.sessions, *venue.lit_units(self.spec), *venue.feeds
        super().__init__(name, state, upstream)
        self.indexes = state.indexes()
        self.pace = Pace()
        self.audience = tuple(each.name for each in venue.subscribers(self.spec))
        # The sessions that are told of a fail-over, and whose members take back what it undoes.
        self.synchronized = tuple(s for s in self.audience if venue.sessions[s].rules.synchronized)
        self.latest_ns = 0  # the latest time of this incarnation's steps
        self._recipients = told_of_orders(venue, self.spec)
        self._sessions: defaultdict[str, list[str]] = defaultdict(list)  # by their own member
        for each in self.audience:
            self._sessions[self.member_of(each)].append(each)
        self.market_orders_wait = self.spec.market_remainder is Remainder.WAIT
        # These two follow from the state's jobs, and are found again after a restore.
        self.wave: deque[Order] = deque()  # the stops that are about to trigger
        self.crossing_order: Order | None = None  # a full step has interrupted its trading

    @property
    def market_ns(self) -> int:
        return self.steady_ns + self.state.clock.lead_ns

    def recipients(self, session: str) -> tuple[str, ...]:
        """Who is told of the session's orders. Nobody is told of the exchange's own."""
        return self._recipients.get(session, ())

    def recipients_of_both(self, one: str, other: str) -> tuple[str, ...]:
        if one == other:
            return self._recipients.get(one, ())
        return tuple(dict.fromkeys(self.recipients(one) + self.recipients(other)))

    def sessions_of(self, member: str) -> tuple[str, ...]:
        """Those that may act for the member here."""
        return tuple(each for each in self.audience if member in self.venue.sessions[each].members)

    def member_of(self, session: str) -> str:
        """Whose share the session draws on: its own member's, whomever it routes for."""
        spec = self.venue.sessions.get(session)
        return spec.member if spec else session

    def colleagues(self, session: str) -> Sequence[str]:
        """The sessions that draw on the same share, with this one."""
        return self._sessions.get(self.member_of(session), (session,))

    def session(self, name: str) -> SessionSpec:
        """For the operator, who cannot bring a session to a market that it does not have."""
        if name not in self.venue.sessions:
            raise NotFoundError(f"there is no session {name!r}")
        if name not in self.audience:
            raise RejectionError(Reason.PERMISSION, f"The session {name} is not subscribed here")
        return self.venue.sessions[name]

    def book(self, symbol: str) -> Book:
        book = self.state.books.get(symbol)
        if book is None:
            raise RejectionError(Reason.UNKNOWN_INSTRUMENT, "Unknown instrument")
        return book

    def announce(self, change: PhaseChanged, audience: Sequence[str]) -> None:
        audience = carriers(self.venue, self.book(change.symbol).instrument, audience)
        self.emit(change, *audience)
        if followers := [each for each in self.followers() if each in audience]:
            self.emit(self.book(change.symbol).status(), *followers)

    def followers(self) -> Sequence[str]:
        """Who is sent each instrument's new status."""
        return [each for each in self.state.subscribers.followers if each in self._recipients]

    def session_statuses(self) -> tuple[SessionStatus, ...]:
        return ()

    def traded(self, trade: Trade, buy: Order, sell: Order) -> None:
        """Just after each trade. It must leave the orders alone."""

    def amended(self, before: Trade, after: Trade, buy: Order, sell: Order) -> None:
        """Just after a bust or a correction."""

    @abstractmethod
    def handle(self, event: Event, sender: str) -> None:
        """An input whose turn has come."""

    @abstractmethod
    def admit(self, book: Book, terms: Terms, session: str, member: str) -> tuple[Terms, Status]:
        """The terms as the book takes them, and where the order goes. Raises RejectionError."""

    @abstractmethod
    def match(self, book: Book, order: Order) -> None:
        """Do all that follows from an order's arrival, or from its loss of priority."""

    @abstractmethod
    def leave_phase(self, book: Book, phase: Phase) -> None:
        """The book is about to enter `phase`."""

    @abstractmethod
    def begin_trading(self, book: Book) -> None:
        """Continuous trading has begun, or resumed."""
