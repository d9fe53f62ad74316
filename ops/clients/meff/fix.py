"""A trader on MEFF's FIX: orders, quotes and registrations. `negotiator` adds the rest."""

from collections.abc import Mapping
from typing import Any

from simvenue.actors.session.fix.codes import ALL_ORDERS
from simvenue.actors.session.meff.fix import codes
from simvenue.actors.session.meff.fix.codes import Role
from simvenue.actors.session.meff.fix.writing import code_of
from simvenue.codecs.derivatives.rules import RuleKind
from simvenue.codecs.fix.groups import Entry
from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.ops.clients.base import ClientError, SideName
from simvenue.ops.clients.meff.base import MeffOrder, update
from simvenue.ops.clients.meff.fix_line import MeffFixLine, parties
from simvenue.ops.members.base import Terms
from simvenue.ops.members.fix import LIMIT, Pair, named, side_field
from simvenue.ops.members.meff_fix import order_fields, quote_fields
from simvenue.ops.members.reports import Report

_WHO_DECIDES = (("1001", Role.DECISION_MAKER), ("1002", Role.EXECUTOR))
_OWN_ACCOUNT = (Tag.LastCapacity, 4)
_SIZES = (Tag.BidSize, Tag.OfferSize)
_LEG = "2"  # whose strategy has a report of its own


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
        if not code_of(codes.VALIDITIES, validity):  # or it would go out as a day order
            raise ClientError(f"MEFF has no validity {validity!r}")
        covered = bool(cancel_on_disconnect)
        terms = Terms(symbol, side, quantity, price, validity, covered, account=account)
        order = *named(ClOrdID=self.new_id()), *order_fields(terms)
        self.send(MsgType.NewOrderSingle, *order, _OWN_ACCOUNT, *parties(*_WHO_DECIDES))

    def modify(self, order: MeffOrder, quantity: int, price: str) -> None:
        terms = named(OrderQty=quantity, OrdType=LIMIT, Price=price)
        self.send(MsgType.OrderCancelReplaceRequest, *self._naming(order), *terms)

    def cancel(self, order: MeffOrder) -> None:
        self.send(MsgType.OrderCancelRequest, *self._naming(order))

    def cancel_all(self, *, quotes: bool = False) -> None:
        if quotes:
            self.send(MsgType.QuoteCancel, *named(QuoteCancelType=4))
        else:
            order = named(ClOrdID=self.new_id(), MassCancelRequestType=ALL_ORDERS)
            self.send(MsgType.OrderMassCancelRequest, *order)

    def quote(self, symbol: str, bid: tuple[int, str], ask: tuple[int, str]) -> None:
        """Each side is a quantity and a price. Quantities of 0 cancel."""
        self._quote_ids.add(quote_id := self.new_id())
        self.send(MsgType.Quote, *quote_fields(quote_id, symbol, bid, ask))

    def mass_quote(self, quotes: Mapping[str, tuple[tuple[int, str], tuple[int, str]]]) -> None:
        """The bid and the ask of each symbol, in one message."""
        entries = []
        for symbol, sides in quotes.items():
            self._quote_ids.add(entry_id := self.new_id())
            _, *terms = quote_fields(entry_id, symbol, *sides)
            entries.append([*named(QuoteEntryID=entry_id), *terms])
        one_set = named(QuoteSetID=1, TotNoQuoteEntries=len(entries), NoQuoteEntries=entries)
        self.send(MsgType.MassQuote, *named(QuoteID=self.new_id(), NoQuoteSets=[one_set]))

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
        who = parties((self.member, Role.PROVIDER), (member, Role.REQUESTER))
        if rule is not RuleKind.XROLLING:
            others = _WHO_DECIDES if rule is RuleKind.DELTA else ((trader, Role.TRADER),)
            sub_id = named(PartySubID=code_of(codes.RULE_KINDS, rule), PartySubIDType=31)
            who = parties(*others, (member or self.member, Role.MEMBER))
            who += named(NoPartySubIDs=[sub_id])
        types = codes.LIMITS[rule]
        given = [named(StipulationType=types[k], StipulationValue=v) for k, v in limits.items()]
        head = named(RegistID=own_id, RegistTransType=int(bool(replaces)))
        head += named(RegistRefID=replaces or own_id, Symbol=symbol, SecurityGroup=security_group)
        rest = *named(Account=account), _OWN_ACCOUNT, *who, *named(NoStipulations=given)
        self.send(MsgType.RegistrationInstructions, *head, *rest)
        return own_id

    def unregister(self, registration: str) -> None:
        change = named(RegistID=self.new_id(), RegistTransType=2, RegistRefID=registration)
        self.send(MsgType.RegistrationInstructions, *change)

    def on_message(self, message: dict[int, str], groups: dict[int, list[Entry]]) -> None:
        kind = message[Tag.MsgType]
        if kind == MsgType.ExecutionReport and message[Tag.OrderID].isdigit():
            if message.get(Tag.MultiLegReportingType) != _LEG:
                self._on_execution(self._member.read_execution(message), groups[Tag.NoPartyIDs])
        elif kind == MsgType.ExecutionReport or message.get(Tag.QuoteStatus) in ("5", "9"):
            self.rejects.append(message.get(Tag.Text, ""))
        elif kind == MsgType.QuoteStatusReport:
            self.quotes[message[Tag.Symbol]] = [int(message.get(tag, 0)) for tag in _SIZES]
        else:
            super().on_message(message, groups)

    def _on_execution(self, report: Report, who: list[Entry]) -> None:
        order = self.orders.setdefault(int(report.order_id), MeffOrder(int(report.order_id)))
        update(order, report, report.symbol)
        traders = (each.fields for each in who if int(each.fields[Tag.PartyRole]) == Role.TRADER)
        order.trader = next((each[Tag.PartyID] for each in traders), "")
        if order.client_id in self._quote_ids:
            self.quotes[order.symbol][order.side == "sell"] = order.open

    def _naming(self, order: MeffOrder) -> list[Pair]:
        ids = named(ClOrdID=self.new_id(), OrderID=order.id, OrigClOrdID=order.client_id)
        return [*ids, *named(Symbol=order.symbol), side_field(order.side)]
