"""TCS: no book, only declarations. Its session is open while any of its instruments is."""

from collections.abc import Sequence
from heapq import nlargest
from itertools import chain, islice, takewhile
from operator import attrgetter

from msgspec.structs import replace

from simvenue.actors.specs import Protocol
from simvenue.actors.trading_unit.admission import (
    check_open,
    check_price,
    check_quantity,
    collar_text,
)
from simvenue.actors.trading_unit.book import Book
from simvenue.actors.trading_unit.core import TradingUnit
from simvenue.actors.trading_unit.jobs import job
from simvenue.actors.trading_unit.operator import audience_for
from simvenue.actors.trading_unit.shares import within_share
from simvenue.codecs import declarations as tcs
from simvenue.codecs import operations as ops
from simvenue.codecs.commands import Command
from simvenue.codecs.declarations import Answer, AnswerDeclaration, Deal, Declaration, Standing
from simvenue.codecs.events.supervisor import ClockSet
from simvenue.codecs.events.unit import PhaseChanged
from simvenue.codecs.instants import SECOND_NS
from simvenue.codecs.market import (
    EXCHANGE,
    UNIT_NUMBERS,
    Phase,
    Reason,
    RejectionError,
    Side,
    Status,
    Terms,
)
from simvenue.codecs.value import Event

LIFE_NS = 15 * 60 * SECOND_NS
_MOST_TICKS = 10**8  # so that a declaration's price fits its field, and can be matched
_AWAITING = {Side.BUY: Standing.AWAITING_BUYER, Side.SELL: Standing.AWAITING_SELLER}


class TcsUnit(TradingUnit):
    def start(self) -> None:
        super().start()
        self._follow_phases()

    def list_instruments(self) -> None:
        listed = {instrument.symbol for instrument in self.spec.instruments}
        for pending in list(self.state.declared.pending.values()):
            if pending.deal.symbol not in listed:
                self._end(pending, Standing.ELIMINATED)
        super().list_instruments()

    def announce(self, change: PhaseChanged, audience: Sequence[str]) -> None:
        """Members hear of the session, and not of each instrument."""
        self.emit(change)

    def sessions_of(self, member: str) -> tuple[str, ...]:
        """Only an SLE has declarations."""
        found = super().sessions_of(member)
        return tuple(each for each in found if self.venue.sessions[each].protocol is Protocol.MMTP)

    def admit(self, book: Book, terms: Terms, session: str, member: str) -> tuple[Terms, Status]:
        raise RejectionError(Reason.UNSUPPORTED, "TCS takes declarations, and no orders")

    def next_timer_ns(self) -> int | None:
        return next((each.expire_ns for each in self.state.declared.pending.values()), None)

    def run_timers(self, market_ns: int) -> None:
        self._eliminate(market_ns)

    def set_clock(self, clock: ClockSet) -> None:
        if clock.day != self.state.clock.day:
            self._eliminate(None)
        super().set_clock(clock)

    def handle(self, event: Event, sender: str) -> None:
        super().handle(event, sender)
        self._follow_phases()

    def obey(self, command: Command) -> None:
        match command:
            case tcs.Declare():
                self._declare(command)
            case AnswerDeclaration():
                self._answer(command)
            case _:
                super().obey(command)

    def operate(self, operation: ops.Operation) -> object:
        declared = self.state.declared
        match operation:
            case ops.ShowDeclarations(limit):
                known = chain(declared.settled.values(), declared.pending.values())
                return nlargest(limit, known, key=attrgetter("id"))
            case ops.DeclareAsCounterparty(deal):
                return declared.get(self._declare(tcs.Declare(EXCHANGE, (), deal)))
            case ops.MatchDeclaration(number):
                deal = self._pending(self._known(number)).deal.mirrored()
                session = next(iter(self.sessions_of(deal.member)), EXCHANGE)  # which then hears
                self._declare(tcs.Declare(session, (), deal), self._known(number))
            case ops.AnswerAsCounterparty(number, answer):
                self._answer(AnswerDeclaration(EXCHANGE, (), self._known(number).id, answer))
            case ops.CreateTrade():
                raise ops.RefusedError("a TCS trade is made by declaring it")
            case ops.BustDeclaredTrade(number):
                self._change_trade(self._traded(self._known(number)), Standing.BUSTED)
            case ops.Announce(session=session):
                self.emit(tcs.DeclaringChanged(declared.open), *audience_for(self, session))
                return super().operate(ops.ShowBooks(operation.symbol, 1))
            case _:
                answer_to_operator = super().operate(operation)
                self._follow_phases()
                return answer_to_operator
        return declared.get(number)

    @job("follow-phases")
    def _follow_phases(self) -> None:
        is_open = any(
            (b.deferred_phase or b.phase) is not Phase.CLOSED for b in self.state.books.values()
        )
        if is_open != self.state.declared.open:
            if not is_open:
                self._eliminate(None)
            self._tell_session(is_open)

    @job("tell-tcs-session")
    def _tell_session(self, is_open: bool) -> None:
        self.emit(tcs.DeclaringChanged(is_open), *self.audience)

    def _declare(self, command: tcs.Declare, partner: Declaration | None = None) -> int:
        declared, deal = self.state.declared, command.deal
        self._check(deal)
        partner = partner or declared.oldest_pending(deal.mirrored())
        if partner is None:
            self._check_room(command.session)
        number = (declared.count + 1) * UNIT_NUMBERS + self.state.number
        expire_ns = self.market_ns + LIFE_NS
        new = Declaration(number, command.session, command.memo, deal, self.now_ns, expire_ns)
        notified = () if partner else self.sessions_of(deal.counterparty)
        recipients = dict.fromkeys(self.recipients(new.session) + notified)
        self.emit(tcs.Declared(new, notified), *recipients)
        if partner is not None:
            pair = replace(new, partner=partner.id), replace(partner, partner=new.id)
            self._change_trade(pair, Standing.MATCHED)
        return number

    def _check_room(self, session: str) -> None:
        declared = self.state.declared
        free = self.venue.limits.max_live_orders - len(declared.pending)
        if free <= 0:
            raise RejectionError(Reason.LIMIT, "TCS holds its limit of pending declarations")
        if not within_share(sum(declared.pending_of[s] for s in self.colleagues(session)), free):
            raise RejectionError(Reason.LIMIT, "The member holds its share of pending declarations")

    def _check(self, deal: Deal) -> None:
        book = self.book(deal.symbol)
        self._check_session()
        check_open(book)
        check_quantity(book.instrument, deal.quantity)
        check_price(book.instrument, deal.price)
        if deal.price // book.instrument.tick > _MOST_TICKS:
            raise RejectionError(Reason.PRICE, "The price has too many digits")
        if deal.kind is tcs.DeclarationKind.OFF_BOOK and not book.within_collars(deal.price):
            raise RejectionError(Reason.COLLAR, collar_text(book))
        for role, member in (("member", deal.member), ("counterparty", deal.counterparty)):
            if member != EXCHANGE and not self.sessions_of(member):
                raise RejectionError(Reason.PERMISSION, f"The {role} has no SLE in TCS")

    def _check_session(self) -> None:
        if not self.state.declared.open:
            raise RejectionError(Reason.PHASE, "The TCS session has ended")

    def _answer(self, command: AnswerDeclaration) -> None:
        """A member learns nothing of a declaration that is neither its own nor addressed to it."""
        found = self.state.declared.get(command.declaration)
        if found is None or not self._concerns(found, command.session):
            raise RejectionError(Reason.UNKNOWN_DECLARATION, "Unknown TCS reference")
        self._check_session()
        if command.answer is Answer.CANCEL_TRADE:
            self._ask_to_cancel(found, command)
        elif command.answer is Answer.CANCEL:
            if command.session not in (found.session, EXCHANGE):
                raise RejectionError(Reason.PERMISSION, "Only its sender cancels a declaration")
            self._end(self._pending(found), Standing.CANCELLED, command)
        else:
            if command.session not in (*self.sessions_of(found.deal.counterparty), EXCHANGE):
                text = "Only the counterparty refuses a declaration"
                raise RejectionError(Reason.PERMISSION, text)
            self._end(self._pending(found), Standing.REFUSED, command)

    def _concerns(self, declaration: Declaration, session: str) -> bool:
        addressed = self.sessions_of(declaration.deal.counterparty)
        return session in (EXCHANGE, declaration.session, *addressed)

    def _ask_to_cancel(self, named: Declaration, command: AnswerDeclaration) -> None:
        """Either of the trade's references will do. The sender's own side is the one that asks."""
        pair = self._traded(named)
        own = [each for each in pair if each.session == command.session]
        if not own and command.session != EXCHANGE:
            raise RejectionError(Reason.PERMISSION, "Only the SLEs that declared a trade cancel it")
        if self.book(named.deal.symbol).instrument.dutch_fund:
            text = "A trade of the Dutch Funds service cannot be cancelled"
            raise RejectionError(Reason.PERMISSION, text)
        side = (own or pair)[0].deal.side
        if named.standing is _AWAITING[side.opposite]:
            raise RejectionError(Reason.DUPLICATE, "This side has already asked to cancel")
        agreed = named.standing is _AWAITING[side]
        standing = Standing.TRADE_CANCELLED if agreed else _AWAITING[side.opposite]
        self._change_trade(pair, standing, command)

    def _known(self, number: int) -> Declaration:
        found = self.state.declared.get(number)
        if found is None:
            raise ops.NotFoundError(f"there is no declaration {number} among today's")
        return found

    def _pending(self, declaration: Declaration) -> Declaration:
        if declaration.standing is not Standing.PENDING:
            text = f"Too late: the declaration is {declaration.standing}"
            raise RejectionError(Reason.TOO_LATE, text)
        return declaration

    def _traded(self, declaration: Declaration) -> tuple[Declaration, Declaration]:
        if declaration.standing not in tcs.TRADED:
            text = f"There is no trade to cancel: the declaration is {declaration.standing}"
            raise RejectionError(Reason.MISMATCH, text)
        return declaration, self.state.declared.settled[declaration.partner]

    def _change_trade(
        self,
        pair: tuple[Declaration, Declaration],
        standing: Standing,
        cause: AnswerDeclaration | None = None,
    ) -> None:
        ordered = pair if pair[0].deal.side is Side.BUY else reversed(pair)
        buy, sell = (replace(each, standing=standing) for each in ordered)
        recipients = self.recipients_of_both(buy.session, sell.session)
        self.emit(tcs.DeclaredTradeChanged(buy, sell, cause), *recipients)

    def _end(
        self, pending: Declaration, standing: Standing, cause: AnswerDeclaration | None = None
    ) -> None:
        both = self.recipients(pending.session) + self.sessions_of(pending.deal.counterparty)
        ended = tcs.DeclarationEnded(replace(pending, standing=standing), cause)
        self.emit(ended, *dict.fromkeys(both))

    @job("eliminate-declarations")
    def _eliminate(self, until_ns: int | None) -> None:
        """Those that expire by then, or all."""
        pending = self.state.declared.pending.values()
        due = takewhile(lambda each: until_ns is None or each.expire_ns <= until_ns, pending)
        room = self.room()
        some = list(islice(due, room))
        for each in some:
            self._end(each, Standing.ELIMINATED)
        if len(some) == room:
            self._eliminate(until_ns)
