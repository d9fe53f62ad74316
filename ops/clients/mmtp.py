"""An MMTP client: the SLE's orders, quotes and declarations."""

from simvenue.codecs.fixed.layout import Fields, Message
from simvenue.codecs.prices import parse_price
from simvenue.ops.clients.base import SideName
from simvenue.ops.clients.firm_books import FirmOrder, orders_in, standings_in
from simvenue.ops.clients.mmtp_paths import MmtpPaths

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
        code = self.codec.sle.code
        terms = {"quantity": quantity, "price": parse_price(price), "symbol": symbol}
        terms |= {"side": code("side", side), "validity": code("validity", validity)}
        limit = code("price_type", "limit")
        self.send("new-order", reference, price_type=limit, member=member, **terms)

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
        fields: Fields = {"symbol_1": symbol, "member": member}
        for name, side in (("bid", bid), ("ask", ask)):
            if side is not None:
                fields |= {f"{name}_quantity_1": side[0], f"{name}_price_1": parse_price(side[1])}
        self.send("bulk-quote", reference, **fields)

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
        code = self.codec.sle.code
        terms = {"symbol": symbol, "quantity": quantity, "price": parse_price(price)}
        terms |= {"side": code("side", side), "operation": code("operation", kind)}
        self.send("declaration", reference, counterparty=counterparty, **terms)

    def orders(self) -> list[FirmOrder]:
        """As the messages so far have left them."""
        with self.changed:
            return orders_in(self.files.messages, self.codec.sle)

    def declarations(self) -> dict[str, str]:
        """Each one's standing, by TCS reference."""
        with self.changed:
            return standings_in(self.files.messages, self.codec.sle)
