"""An MMTP client: the SLE's orders, quotes and declarations."""

from simvenue.codecs.fixed.layout import Message
from simvenue.codecs.prices import parse_price
from simvenue.ops.clients.base import SideName
from simvenue.ops.clients.firm_books import FirmOrder, orders_in, standings_in
from simvenue.ops.clients.mmtp_paths import MmtpPaths
from simvenue.ops.members.base import Terms
from simvenue.ops.members.sle import quote_fields

QuoteSide = tuple[int, str] | None
_NAMING = ("order_date", "order_number", "symbol", "side", "member")


class MmtpClient(MmtpPaths):
    """Each request returns at once, and waits in `files` while IN is down."""

    def enter(
        self,
        reference: str,
        symbol: str,
        side: SideName,
        quantity: int,
        price: str,
        validity: str = "day",
        member: str = "",
    ) -> None:
        """Send a limit order. A service bureau names the member."""
        fields = self._member.order_fields(Terms(symbol, side, quantity, price, validity))
        self.send("new-order", reference, member=member, **fields)

    def modify(self, reference: str, outcome: Message, quantity: int, price: str) -> None:
        """Change the order that this 0172 is about."""
        kept = {name: outcome.fields[name] for name in (*_NAMING, "price_type", "validity")}
        self.send("modify", reference, quantity=quantity, price=parse_price(price), **kept)

    def cancel(self, reference: str, outcome: Message) -> None:
        """Cancel the order that this 0172 is about."""
        self.send("cancel", reference, **{name: outcome.fields[name] for name in _NAMING})

    def quote(
        self, reference: str, symbol: str, bid: QuoteSide, ask: QuoteSide, member: str = ""
    ) -> None:
        """Each side is a quantity and a price. With neither, the quote is cancelled."""
        self.send("bulk-quote", reference, member=member, **quote_fields(symbol, bid, ask))

    def declare(
        self,
        reference: str,
        symbol: str,
        side: SideName,
        quantity: int,
        price: str,
        counterparty: str,
        kind: str = "off-book",
    ) -> None:
        terms = Terms(symbol, side, quantity, price)
        fields = self._member.declaration_fields(terms, counterparty, kind)
        self.send("declaration", reference, **fields)

    def orders(self) -> list[FirmOrder]:
        """As the messages so far have left them."""
        with self.changed:
            return orders_in(self.files.messages, self.codec.sle)

    def declarations(self) -> dict[str, str]:
        """Each one's standing, by TCS reference."""
        with self.changed:
            return standings_in(self.files.messages, self.codec.sle)
