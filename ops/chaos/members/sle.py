"""An SLE: orders, a warrant's quote if it is the provider, and declarations."""

from simvenue.codecs.fixed.layout import Fields, Message
from simvenue.codecs.market import Side, Validity
from simvenue.codecs.prices import SCALE
from simvenue.ops.chaos.account import Amount, Fill, Order
from simvenue.ops.chaos.members.base import Requests, Trader, terms_of, type_of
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
    _rejected = frozenset[str]()  # references

    @property
    def _provides(self) -> bool:
        return self.venue.unit_of[WARRANT].instruments[0].provider == self.spec.member

    @property
    def _expects_error(self) -> bool:
        """After a message that a fault has lost, or one that has crossed the venue's logout."""
        return Harm.LOSS in self.harms or (Harm.CUT in self.harms and not self.ready)

    def specialities(self) -> Requests:
        quotes = 0.3 * self.plan.rate(Feature.QUOTES) * self._provides
        changes = self.replaces(self._replace) | self.mass_cancels(self._mass_cancel)
        return {self._declare: 0.35, self._quote: quotes} | changes

    def lose_tail(self, *, certain: bool) -> None:
        if self.lagging:
            self._tail_lost = self._ever_lost = self._predates_loss = True
            for order in self.account.orders.values():
                order.may_vanish = True
            for replace in self.account.replaces.values():
                replace.may_vanish = True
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

    def draw_order(self, symbol: str, side: Side) -> Order:
        order = super().draw_order(symbol, side)
        if order.validity is Validity.FOK:  # which MMTP asks for in this way
            order.validity, order.minimum = Validity.IOC, order.quantity
        return order

    def send_order(self, order: Order) -> None:
        if order.kind != "declaration":
            fields = self._fields(order, order.quantity, order.price)
            return self.write(self.member.request("new-order", str(order.id), fields))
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
            case Kind.REJECTED if self._ever_lost and report.client_id in self._rejected:
                pass  # a 0144 has no key by which to tell a repeat, but its reference
            case Kind.REJECTED:
                self._rejected |= {report.client_id}
                super().on_report(report)
            case Kind.UNEXPECTED if report.message.name == "ERR-IND" and self._expects_error:
                self.hang_up(0)
            case Kind.OTHER:
                self._on_other(report.message.name, report.message.fields)
            case Kind.ACCEPTED | Kind.ENDED if report.symbol == WARRANT:
                stands = report.quantity if report.kind is Kind.ACCEPTED else 0
                self.account.quote_stands(Side(report.side), stands)
            case Kind.FILLED if report.symbol == WARRANT:
                self.account.filled(None, self.fill_in(report))
            case Kind.ACCEPTED if (request_id := int(report.client_id)) in self.account.replaces:
                self.account.replaced(request_id, None)
                self.account.order(request_id).name = report.order_id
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
            case "global-cancel-done":
                self.on_mass_cancelled(reference)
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

    def _replace(self, request_id: int, order: Order, total: Amount, price: Amount) -> None:
        day, number = map(int, order.name.split("-"))
        fields = self._fields(order, total, price) | {"order_date": day, "order_number": number}
        self.write(self.member.request("modify", str(request_id), fields))

    def _mass_cancel(self, request_id: int, symbol: str) -> None:
        self.write(self.member.request("global-cancel", str(request_id), {"symbol": symbol}))

    def _fields(self, order: Order, quantity: Amount, price: Amount | None) -> Fields:
        code = self.member.codec.sle.code
        return {
            "symbol": order.symbol,
            "side": code("side", order.side),
            "price_type": code("price_type", "stop" if order.stop else type_of(order)),
            "validity": code("validity", order.validity),
            "quantity": quantity,
            "min_quantity": order.minimum,
            "display_quantity": order.display,
            "price": price and int(price * SCALE),
            "stop_price": order.stop and int(order.stop * SCALE),
        }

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
