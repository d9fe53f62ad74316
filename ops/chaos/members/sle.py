"""An SLE: orders, a warrant's quote if it is the provider, and declarations."""

from collections.abc import Callable

from simvenue.codecs.fixed.layout import Fields, Message
from simvenue.codecs.market import Side
from simvenue.codecs.prices import SCALE
from simvenue.ops.chaos.account import Fill, Order
from simvenue.ops.chaos.members.mmtp import MmtpMember
from simvenue.ops.chaos.names import DECLARED, LIT, WARRANT


class SleMember(MmtpMember):
    """The provider declares its buys, and the other its sells."""

    books = LIT  # so that all it hears of the warrant is about its quote

    @property
    def _provides(self) -> bool:
        return self.venue.unit_of[WARRANT].instruments[0].provider == self.spec.member

    def specialities(self) -> list[Callable[[], object]]:
        return [self._declare, self._quote] if self._provides else [self._declare]

    def send_order(self, order: Order) -> None:
        code = self.codec.sle.code
        terms: Fields = {"symbol": order.symbol, "side": code("side", order.side)}
        terms |= {"quantity": order.quantity, "price": order.price}
        if order.kind == "declaration":
            members = (s.member for s in self.venue.subscribers(self.venue.unit_of[DECLARED]))
            terms["counterparty"] = next(each for each in members if each != self.spec.member)
            self.send("declaration", order.id, order, operation=code("operation", "otc"), **terms)
        else:
            terms["validity"] = code("validity", order.validity)
            self.send("new-order", order.id, order, price_type=code("price_type", "limit"), **terms)

    def send_cancel(self, order: Order) -> None:
        day, number = map(int, order.name.split("-"))
        named: Fields = {"symbol": order.symbol, "side": self.codec.sle.code("side", order.side)}
        self.send("cancel", next(self.ids), order_date=day, order_number=number, **named)

    def on_business(self, message: Message) -> None:
        fields, account = message.fields, self.account
        reference = int(fields["reference"] or 0)
        match message.name:
            case "outcome" | "eliminated" | "execution":
                self._on_order(message.name, fields)
            case "error" | "tcs-rejected":
                account.rejected(reference, fields["text"])
            case "request-for-execution" if self.ready and not self.calm:
                self._quote()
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
                account.filled(reference, Fill(DECLARED, trade, own.side, own.quantity, own.price))

    def _on_order(self, name: str, fields: Fields) -> None:
        symbol, number = fields["symbol"], f"{fields['order_date']}-{fields['order_number']}"
        side = Side(self.codec.sle.name("side", fields["side"]) or "")
        enters = name == "outcome" and fields["status"] in ("", " ", "X")
        known = (o for o in self.account.orders.values() if (o.symbol, o.name) == (symbol, number))
        order_id = None if symbol == WARRANT else next((each.id for each in known), 0)
        if name == "execution":
            terms = (fields["quantity"], fields["price"], fields["remaining_quantity"])
            self.account.filled(order_id, Fill(symbol, fields["trade_number"], side, *terms))
        elif order_id is None:
            self.account.quote_stands(side, fields["quantity"] if enters else 0)
        elif enters:
            self.account.acknowledged(int(fields["reference"]), number)
        else:
            self.account.ended(order_id)

    def _declare(self, quantity: int = 0) -> None:
        side = Side.BUY if self._provides else Side.SELL
        self.enter(Order(DECLARED, side, quantity or self.size(), 100 * SCALE, kind="declaration"))

    def _quote(self) -> None:
        quote = self.draw_quote()
        sizes = {"bid_quantity_1": quote.bid_size, "ask_quantity_1": quote.ask_size}
        prices = {"bid_price_1": quote.bid_price, "ask_price_1": quote.ask_price}
        self.send("bulk-quote", next(self.ids), None, symbol_1=WARRANT, **sizes, **prices)
