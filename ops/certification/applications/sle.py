"""An SLE's business: orders, quotes and declarations."""

from collections.abc import Mapping
from typing import Any

from simvenue.codecs.fixed.layout import Fields
from simvenue.codecs.prices import format_price, parse_price
from simvenue.ops.certification.applications.base import Application
from simvenue.ops.clients import ClientError, FirmOrder, MmtpClient

_ANSWERS = {
    "cancel": "cancel-declaration",
    "refuse": "refuse-declaration",
    "cancel-trade": "cancel-declared-trade",
}


class SleApplication(Application):
    """`others` are the firm's other SLEs, by the member that each routes for."""

    def __init__(self, client: MmtpClient, others: Mapping[str, MmtpClient]) -> None:
        self.client: MmtpClient = client
        self.others, self._sle = others, client.codec.sle

    def connect_other(self, subscriber: str) -> None:
        for other in self.others.values():
            if other.subscriber == subscriber:
                other.connect()

    def enter_orders(self, orders: list[dict[str, Any]]) -> None:
        for order in orders:
            self.others.get(order.get("member", ""), self.client).enter(**order)

    def modify_order(self, reference: str, quantity: int, price: str) -> None:
        self.client.modify(reference, self._order(reference).outcome, quantity, price)

    def cancel_order(self, reference: str) -> None:
        self.client.cancel(reference, self._order(reference).outcome)

    def global_cancel(self, symbol: str) -> None:
        self.client.send("global-cancel", "GLOBAL", symbol=symbol)

    def quote(self, reference: str, symbol: str, member: str, **sides: Any) -> None:
        bid, ask = ((sides[f"{s}_quantity"], sides[f"{s}_price"]) for s in ("bid", "ask"))
        self.client.quote(
            reference, symbol, bid if bid[0] else None, ask if ask[0] else None, member
        )

    def one_side_only(self, symbol: str, member: str, sides: str) -> None:
        code = self._sle.code("quoted_sides", sides)
        self.client.send("one-side-only", "SIDES", symbol=symbol, member=member, quoted_sides=code)

    def change_reference(self, symbol: str, member: str, price: str) -> None:
        fields = {"symbol": symbol, "member": member, "price": parse_price(price)}
        self.client.send("reference-price", "REFERENCE", **fields)

    def declare(self, **declaration: Any) -> None:
        self.client.declare(**declaration)

    def match_declaration(self, tcs_reference: str) -> None:
        theirs = self._last("counterparty-declared", tcs_reference=tcs_reference)
        side = "sell" if self._sle.name("side", theirs["side"]) == "buy" else "buy"
        fields = {name: theirs[name] for name in ("symbol", "quantity", "price", "operation")}
        fields |= {"counterparty": theirs["member"], "principal": theirs["counterparty"]}
        self.client.send("declaration", "MATCH", side=self._sle.code("side", side), **fields)

    def answer_declaration(self, tcs_reference: str, answer: str) -> None:
        self.client.send(_ANSWERS[answer], answer.upper(), tcs_reference=tcs_reference)

    def quantity(self, state: str, references: list[str]) -> int:
        return sum(getattr(o, state) for o in self.client.orders() if o.reference in references)

    def member_traded(self, member: str, references: list[str]) -> int:
        orders = (each for each in self.client.orders() if each.reference in references)
        return sum(each.traded for each in orders if each.outcome.fields["member"] == member)

    def last_field(self, message: str, field: str) -> object:
        value = self._last(message)[field]
        return format_price(value) if field.endswith("price") else value

    def halted_symbols(self, symbols: list[str]) -> list[str]:
        notices = (m.fields for m in self.client.files.messages if m.name == "instrument-state")
        states = {n["symbol"]: self._sle.name("instrument_state", n["state"]) for n in notices}
        return [each for each in symbols if states.get(each) == "halted"]

    def tcs_session(self) -> str:
        names = [m.name for m in self.client.files.messages if m.name.startswith("tcs-session")]
        return "ended" if names[-1:] == ["tcs-session-end"] else "open"

    def declaration_standing(self, tcs_reference: str) -> str:
        return self.client.declarations().get(tcs_reference, "unknown")

    def _order(self, reference: str) -> FirmOrder:
        """Once its acknowledgement has been read."""
        return self.client.wait(
            lambda: next((o for o in self.client.orders()[::-1] if o.reference == reference), None)
        )

    def _last(self, name: str, **wanted: str) -> Fields:
        self.settle()
        for message in reversed(self.client.files.messages):
            if message.name == name and wanted.items() <= message.fields.items():
                return message.fields
        raise ClientError(f"no {name} has come")
