"""A derivatives unit's inputs, each sent to the module that decides it."""

from collections.abc import Callable, Sequence
from typing import Any

from msgspec.structs import replace

from simvenue.actors.trading_unit import lookup, matching, orders, plain_orders, publishing
from simvenue.actors.trading_unit.book import Book
from simvenue.actors.trading_unit.derivatives import (
    blocks,
    client_data,
    filters,
    indications,
    legs,
    listing,
    protection,
    registration,
    rfqs,
    xrolling,
)
from simvenue.actors.trading_unit.derivatives.market import Market
from simvenue.codecs import operations as ops
from simvenue.codecs.commands import (
    AskStatus,
    CancelOrder,
    Command,
    MassCancel,
    ModifyOrder,
    NewOrder,
    OnBehalf,
)
from simvenue.codecs.contracts import ClientData, ContractKind
from simvenue.codecs.derivatives import negotiations, public
from simvenue.codecs.derivatives.rules import Register
from simvenue.codecs.events.supervisor import ClockSet
from simvenue.codecs.events.unit import InstrumentListed, PhaseChanged
from simvenue.codecs.market import (
    STOP_TYPES,
    Order,
    Phase,
    Reason,
    RejectionError,
    Status,
    Terms,
    Trade,
    TradeKind,
)
from simvenue.codecs.market_data import SessionStatus
from simvenue.codecs.quotes import EnterQuotes
from simvenue.codecs.request import Request

_STARTS_SOMETHING = (negotiations.ReportBlock, negotiations.RequestQuote, public.DefineStrategy)
_DECIDED_BY: dict[type, Callable[[Market, Any], object]] = {
    EnterQuotes: protection.quote,
    Register: registration.register,
    negotiations.ReportBlock: blocks.report,
    negotiations.AnswerBlock: blocks.answer,
    negotiations.RequestQuote: rfqs.request,
    negotiations.AnswerRfq: rfqs.answer,
    negotiations.ReportHedge: xrolling.report_hedge,
    public.DefineStrategy: listing.define_strategy,
    public.Indicate: indications.indicate,
}
_XROLLING, _XROLLING_TRADE = ContractKind.XROLLING, TradeKind.XROLLING


class DerivativesUnit(Market):
    def list_instruments(self) -> None:
        listing.follow_the_day(self)

    def set_clock(self, clock: ClockSet) -> None:
        new_day = clock.day != self.state.clock.day
        if new_day:
            blocks.cancel_all(self)
            rfqs.cancel_all(self)
            registration.forget_parameters(self)
        super().set_clock(clock)
        if new_day:
            listing.follow_the_day(self, rolled=True)

    def holds(self, sender: str) -> bool:
        """A member can reach the unit through either gateway, so its session minds the links."""
        return False

    def announce(self, change: PhaseChanged, audience: Sequence[str]) -> None:
        self.emit(change)
        self.emit(self.book(change.symbol).status(), *audience)

    def followers(self) -> Sequence[str]:
        """Every session is told, and passes on what its member has subscribed to."""
        return self.audience

    def session_statuses(self) -> tuple[SessionStatus, ...]:
        return tuple(self.own.sessions.values())

    def admit(self, book: Book, terms: Terms, session: str, member: str) -> tuple[Terms, Status]:
        contract = book.instrument.contract
        assert contract is not None
        if contract.flexible or contract.kind is _XROLLING:
            raise RejectionError(Reason.UNSUPPORTED, f"{terms.symbol} has no order book")
        if contract.legs:
            if terms.type in STOP_TYPES:
                text = "A strategy or a spread takes no stop orders"
                raise RejectionError(Reason.UNSUPPORTED, text)
            legs.check(self, book.instrument, terms.quantity)
        filters.check(self, book, terms, session, member)
        return super().admit(book, terms, session, member)

    def match(self, book: Book, order: Order) -> None:
        matching.enter(self, book, order)
        if self.filled_protections or self.busy:
            protection.trip(self)

    def leave_phase(self, book: Book, phase: Phase) -> None:
        super().leave_phase(book, phase)
        protection.trip(self)

    def begin_trading(self, book: Book) -> None:
        super().begin_trading(book)
        protection.trip(self)

    def traded(self, trade: Trade, buy: Order, sell: Order) -> None:
        if trade.symbol in self.state.derivatives.unused:
            self.emit(public.ContractUsed(trade.symbol))
        self._count(trade, buy, sell, trade.quantity)
        if trade.contract is not None and trade.contract.legs:
            self._trade_legs(trade, buy, sell)
        if buy.quote:
            protection.count_fill(self, buy, trade.quantity)
        if sell.quote:
            protection.count_fill(self, sell, trade.quantity)

    def amended(self, before: Trade, after: Trade, buy: Order, sell: Order) -> None:
        self._count(after, buy, sell, (0 if after.busted else after.quantity) - before.quantity)
        if self.contract(after.symbol).legs:
            for leg in legs.bust_legs(self, before, buy, sell):
                self._count(leg.trade, leg.buy, leg.sell, -leg.trade.quantity)
        if not after.busted:
            self._trade_legs(after, buy, sell)

    def enters_plainly(self, command: NewOrder) -> bool:
        """A future or an option, of a member that has no filter."""
        session, member, terms = command.session, command.member, command.terms
        own = self.state.derivatives
        if own.rules and own.filters_on(member):
            return False
        try:
            data = client_data.resolved(self, session, member, terms.client_data)
            book = self.book(terms.symbol)
        except RejectionError:
            return False
        contract = book.instrument.contract
        if contract is None or contract.flexible or contract.legs or contract.kind is _XROLLING:
            return False
        terms = _as_booked(terms, book, data)
        return plain_orders.enter(self, book, command, terms, data.cancel_on_disconnect)

    def obey(self, command: Command) -> None:
        if isinstance(command, NewOrder):
            orders.enter(self, self._new_order(command))
        else:
            self._carry_out(command)

    def operate(self, operation: ops.Operation) -> object:
        match operation:
            case ops.ActAsExchange(command):
                if isinstance(command, Request):
                    self.check_member(command.member)
                return self._carry_out(command)
            case ops.DecideBlock(number, registered):
                return blocks.decide(self, number, registered=registered)
            case ops.CancelRfq(number):
                if number not in self.own.rfqs:
                    raise ops.NotFoundError(f"there is no open request for quote {number}")
                return rfqs.cancel(self, self.own.rfqs[number])
            case ops.RemoveRule(owner, rule_id):
                return registration.remove(self, owner, rule_id)
            case ops.ShowDerivatives("contracts"):
                return [book.instrument for book in self.state.books.values()]
            case ops.ShowDerivatives(subject):
                return list(getattr(self.own, subject).values())
        return super().operate(operation)

    def finish(self) -> None:
        publishing.tell_limits(self, self.audience)
        if not {PhaseChanged, InstrumentListed}.isdisjoint(map(type, self.output.events)):
            listing.tell_sessions(self)
        publishing.tell_books(self)

    def _carry_out(self, command: Command) -> object:
        """What it gives is for the operator."""
        if isinstance(command, _STARTS_SOMETHING):
            filters.check_alive(self, command.session, command.member)
        if decide := _DECIDED_BY.get(type(command)):
            return decide(self, command)
        match command:
            case NewOrder():
                self.obey(command)
            case ModifyOrder() | CancelOrder() | AskStatus():
                super().obey(self._targeted(command))
            case OnBehalf():
                self._carry_out(command.command)
            case MassCancel(scope=scope) if scope.symbol:
                symbol = self.book(scope.symbol).instrument.symbol
                super().obey(replace(command, scope=replace(scope, symbol=symbol)))
            case _:
                super().obey(command)
        return None

    def _new_order(self, command: NewOrder) -> NewOrder:
        data = client_data.resolved(
            self, command.session, command.member, command.terms.client_data
        )
        terms = self._terms(command.terms, data)
        filters.check_position(self, command.member, terms)
        return replace(command, terms=terms, cancel_on_disconnect=data.cancel_on_disconnect)

    def _targeted(self, command: ModifyOrder | CancelOrder | AskStatus) -> Command:
        order = lookup.find(self.state, command.session, command.target)
        symbol = self.book(command.symbol or order.terms.symbol).instrument.symbol
        target = replace(
            command.target, symbol=symbol, side=command.target.side or order.terms.side
        )
        if not isinstance(command, ModifyOrder):
            return replace(command, target=target)
        data = order.terms.client_data or ClientData()
        if command.terms.client_data is not None:
            data = client_data.resolved(
                self, order.session, order.member, command.terms.client_data
            )
        terms = self._terms(replace(command.terms, symbol=symbol), data)
        if command.keeps_name:  # the binary API changes only the price and the quantity
            terms = replace(terms, validity=order.terms.validity)
        filters.check_position(self, order.member, terms, order)
        return replace(command, target=target, terms=terms)

    def _terms(self, terms: Terms, data: ClientData) -> Terms:
        return _as_booked(terms, self.book(terms.symbol), data)

    def _trade_legs(self, trade: Trade, buy: Order, sell: Order) -> None:
        if trade.has_legs:
            for leg in legs.trade_legs(self, trade, buy, sell):
                self._count(leg.trade, leg.buy, leg.sell, leg.trade.quantity)

    def _count(self, trade: Trade, buy: Order, sell: Order, quantity: int) -> None:
        if trade.kind is _XROLLING_TRADE:
            xrolling.count_trade(self, buy, sell, quantity)
        else:
            filters.count_trade(self, trade.symbol, buy, sell, quantity)


def _as_booked(terms: Terms, book: Book, data: ClientData) -> Terms:
    labels = terms.labels
    if labels.account != data.account:
        labels = replace(labels, account=data.account)
    return replace(terms, symbol=book.instrument.symbol, client_data=data, labels=labels)
