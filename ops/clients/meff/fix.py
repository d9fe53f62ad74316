"""A trader on MEFF's FIX: orders, quotes and registrations. `negotiator` adds the rest."""

from typing import Any

from simvenue.actors.session.ccg.codes import SIDE_CODES
from simvenue.actors.session.meff.fix import codes
from simvenue.actors.session.meff.fix.codes import Role
from simvenue.actors.session.meff.fix.writing import code_of
from simvenue.codecs.derivatives.rules import RuleKind
from simvenue.codecs.fix.groups import Entry
from simvenue.codecs.market import Side
from simvenue.ops.clients.base import SideName
from simvenue.ops.clients.meff.base import MeffOrder
from simvenue.ops.clients.meff.fix_line import MeffFixLine, Pair, group, parties

_WHO_DECIDES = (("1001", Role.DECISION_MAKER), ("1002", Role.EXECUTOR))
_OWN_ACCOUNT = (29, 4)


class MeffFixTrader(MeffFixLine):
    """It trades for its own account."""

    def __init__(self, *given: Any, **options: Any) -> None:
        super().__init__(*given, **options)
        self._quote_ids: set[str] = set()

    def enter(
        self,
        symbol: str,
        side: SideName,
        quantity: int,
        price: str,
        validity: str = "day",
        *,
        cancel_on_disconnect: bool = False,
        account: str = "",
    ) -> None:
        terms = (38, quantity), (40, 2), (44, price), (59, code_of(codes.VALIDITIES, validity))
        kept = (1, account), (18, "o" if cancel_on_disconnect else "n"), _OWN_ACCOUNT
        named = (11, self.new_id()), (55, symbol), (54, SIDE_CODES[Side(side)])
        self.send("D", *named, *terms, *kept, *parties(*_WHO_DECIDES))

    def modify(self, order: MeffOrder, quantity: int, price: str) -> None:
        self.send("G", *self._naming(order), (38, quantity), (40, 2), (44, price))

    def cancel(self, order: MeffOrder) -> None:
        self.send("F", *self._naming(order))

    def cancel_all(self, *, quotes: bool = False) -> None:
        self.send(*(("Z", (298, 4)) if quotes else ("q", (11, self.new_id()), (530, 7))))

    def quote(self, symbol: str, bid: tuple[int, str], ask: tuple[int, str]) -> None:
        """Each side is a quantity and a price. Quantities of 0 cancel."""
        self._quote_ids.add(quote_id := self.new_id())
        sides = (132, bid[1]), (133, ask[1]), (134, bid[0]), (135, ask[0])
        self.send("S", (117, quote_id), (55, symbol), *sides)

    def reprice_quote(self, symbol: str, bid_price: str, ask_price: str) -> None:
        bid, ask = self.quotes[symbol]
        self.quote(symbol, (bid, bid_price), (ask, ask_price))

    def cancel_quote(self, symbol: str) -> None:
        self.quote(symbol, (0, "0"), (0, "0"))

    def register(
        self,
        kind: str,
        *,
        replaces: str = "",
        member: str = "",
        trader: str = "",
        account: str = "",
        security_group: str = "",
        symbol: str = "",
        **limits: object,
    ) -> str:
        """Quote parameters (`delta`) or a filter. Gives the registration's id."""
        rule, own_id = RuleKind(kind), self.new_id()
        named = parties((self.member, Role.PROVIDER), (member, Role.REQUESTER))
        if rule is not RuleKind.XROLLING:
            others = _WHO_DECIDES if rule is RuleKind.DELTA else ((trader, Role.TRADER),)
            named = parties(*others, (member or self.member, Role.MEMBER))
            named += group(802, [((523, code_of(codes.RULE_KINDS, rule)), (803, 31))])
        given = [((233, codes.LIMITS[rule][name]), (234, value)) for name, value in limits.items()]
        head = (513, own_id), (514, int(bool(replaces))), (508, replaces or own_id)
        reach = (55, symbol), (1151, security_group), (1, account), _OWN_ACCOUNT
        self.send("o", *head, *reach, *named, *group(232, given))
        return own_id

    def unregister(self, registration: str) -> None:
        self.send("o", (513, self.new_id()), (514, 2), (508, registration))

    def on_message(self, message: dict[int, str], groups: dict[int, list[Entry]]) -> None:
        if message[35] == "8" and message[37].isdigit():
            self._on_execution(message, groups)
        elif message[35] == "8" or message.get(297) in ("5", "9"):
            self.rejects.append(message.get(58, ""))
        elif message[35] == "AI":
            self.quotes[message[55]] = [int(message.get(tag, 0)) for tag in (134, 135)]
        else:
            super().on_message(message, groups)

    def _on_execution(self, report: dict[int, str], groups: dict[int, list[Entry]]) -> None:
        if report.get(442) == "2":  # a leg, which its strategy's own report accounts for
            return
        order = self.orders.setdefault(int(report[37]), MeffOrder(int(report[37])))
        order.client_id, order.symbol = report.get(11, ""), report[55]
        order.side = "buy" if report[54] == "1" else "sell"
        traders = (e.fields[448] for e in groups[453] if int(e.fields[452]) == Role.TRADER)
        order.trader = next(traders, "")
        if report[150] in "FH":
            order.trades[int(report[880])] = int(report[32]) * (report[150] == "F")
        elif report[150] in "4C8":
            order.cancelled += order.open
        order.open = int(report[151])
        if order.client_id in self._quote_ids:
            self.quotes[order.symbol][order.side == "sell"] = order.open

    def _naming(self, order: MeffOrder) -> list[Pair]:
        side = SIDE_CODES[Side(order.side)]
        return [
            (11, self.new_id()),
            (37, order.id),
            (41, order.client_id),
            (55, order.symbol),
            (54, side),
        ]
