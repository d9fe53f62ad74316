"""An SLE: orders, a warrant's quote if it is the provider, and declarations."""

from simvenue.codecs.fixed.layout import Fields, Message
from simvenue.codecs.market import Side
from simvenue.ops.chaos.account import Fill, Order
from simvenue.ops.chaos.members.base import Requests, Trader, terms_of
from simvenue.ops.chaos.members.line import Harm
from simvenue.ops.chaos.names import DECLARED, LIT, WARRANT
from simvenue.ops.chaos.plan import Feature
from simvenue.ops.members.mmtp import OUT
from simvenue.ops.members.reports import Kind, Report
from simvenue.ops.members.sle import SleMember, quote_fields

_DECLARED_PRICE = 100


class SleTrader(Trader):
    """The provider declares its buys, and the other its sells.

    Only around a lagging persist file does it skip a gap, or put up with a repeat.
    """

    member: SleMember
    books = LIT  # so that all it hears of the warrant is about its quote
    unit_numbers = 1
    can_lag = True
    _tail_lost = False  # and no connection that was made since has started
    _ever_lost = False

    @property
    def _provides(self) -> bool:
        return self.venue.unit_of[WARRANT].instruments[0].provider == self.spec.member

    @property
    def _expects_error(self) -> bool:
        """After a message that a fault has lost, or one that has crossed the venue's logout."""
        return Harm.LOSS in self.harms or (Harm.CUT in self.harms and not self.ready)

    def specialities(self) -> Requests:
        quotes = 0.3 * self.plan.rate(Feature.QUOTES) * self._provides
        return {self._declare: 0.35, self._quote: quotes}

    def lose_tail(self, *, certain: bool) -> None:
        if self.lagging:
            self._tail_lost = self._ever_lost = self._predates_loss = True
            for order in self.account.orders.values():
                order.may_vanish = True
        self.lagging &= not certain

    def may_vanish(self) -> bool:
        """If its path has not yet noticed the fail-over."""
        return self._tail_lost

    def has_received(self, number: int) -> bool:
        """The last numbers of a lost tail never come."""
        return super().has_received(number) or (self._ever_lost and self.ready)

    def log_on(self) -> None:
        self._predates_loss = False
        super().log_on()

    def send_order(self, order: Order) -> None:
        if order.kind != "declaration":
            return super().send_order(order)
        members = (s.member for s in self.venue.subscribers(self.venue.unit_of[DECLARED]))
        other = next(each for each in members if each != self.spec.member)
        fields = self.member.declaration_fields(terms_of(order), other, "otc")
        return self.write(self.member.request("declaration", str(order.id), fields))

    def check(self, message: Message, frame: bytes) -> bool:
        if message.name == "START-REQ":
            self.member.resends_gap = not self._tail_lost
            self._tail_lost &= self._predates_loss
        elif message.name == "DATA-MSG":
            data = self.member.codec.decode_data(message)
            self.series.check_turn(data.sequence, self.member.states[OUT].sequence)
            self.series.take(int(data.message_id[1:]), data.business, may_skip=self._ever_lost)
        return True

    def on_report(self, report: Report) -> None:
        match report.kind:
            case Kind.REPEAT if not self._ever_lost:
                raise self.series.breach(f"{report.text}, a repeat, though no tail was lost")
            case Kind.UNEXPECTED if report.message.name == "ERR-IND" and self._expects_error:
                self.hang_up(0)
            case Kind.OTHER:
                self._on_other(report.message.name, report.message.fields)
            case Kind.ACCEPTED | Kind.ENDED if report.symbol == WARRANT:
                stands = report.quantity if report.kind is Kind.ACCEPTED else 0
                self.account.quote_stands(Side(report.side), stands)
            case Kind.FILLED if report.symbol == WARRANT:
                self.account.filled(None, self.fill_in(report))
            case Kind.FILLED | Kind.ENDED:  # these go by the venue's number
                named, orders = (report.symbol, report.order_id), self.account.orders.values()
                own = next((o.id for o in orders if (o.symbol, o.name) == named), 0)
                super().on_report(report._replace(client_id=str(own)))
            case _:
                super().on_report(report)

    def _on_other(self, name: str, fields: Fields) -> None:
        account, reference = self.account, int(fields["reference"] or 0)
        match name:
            case "request-for-execution" if self.ready and not self.calm:
                self._quote()
            case "trade-cancelled":
                side = Side(self.member.codec.sle.name("side", fields["side"]) or "")
                account.busted(Fill(fields["symbol"], fields["trade_number"], side, 0, 0))
            case "declaration-received":
                account.acknowledged(reference, fields["tcs_reference"])
            case "counterparty-declared" if self.ready and not self.calm:
                if self.random.random() < 0.7:
                    self._declare(fields["quantity"])
            case "declaration-eliminated" if reference:
                account.ended(reference)
            case "declaration-matched":
                own = account.order(reference)
                trade = min(int(fields["tcs_reference"]), int(fields["counterparty_reference"]))
                account.filled(
                    reference, Fill(DECLARED, trade, own.side, own.quantity, _DECLARED_PRICE)
                )

    def _declare(self, quantity: int = 0) -> None:
        side = Side.BUY if self._provides else Side.SELL
        self.enter(
            Order(
                DECLARED, side, quantity or self.size(DECLARED), _DECLARED_PRICE, kind="declaration"
            )
        )

    def _quote(self) -> None:
        fields = quote_fields(WARRANT, *self.draw_quote())
        self.write(self.member.request("bulk-quote", str(next(self.member.ids)), fields))
