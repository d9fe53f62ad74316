"""A trader on MEFF's FIX: orders, quotes and registrations. `negotiator` adds the rest."""

from typing import Any

from simvenue.actors.session.meff.fix import codes
from simvenue.actors.session.meff.fix.codes import Role
from simvenue.actors.session.meff.fix.writing import code_of
from simvenue.codecs.derivatives.rules import RuleKind
from simvenue.codecs.fix.groups import Entry
from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.ops.clients.base import SideName
from simvenue.ops.clients.meff.base import MeffOrder, update
from simvenue.ops.clients.meff.fix_line import MeffFixLine, group, parties
from simvenue.ops.members.base import Terms
from simvenue.ops.members.fix import LIMIT, Pair, side_field
from simvenue.ops.members.meff_fix import order_fields, quote_fields

_WHO_DECIDES = (("1001", Role.DECISION_MAKER), ("1002", Role.EXECUTOR))
_OWN_ACCOUNT = (Tag.LastCapacity, 4)
_SIZES = (Tag.BidSize, Tag.OfferSize)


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
        covered = bool(cancel_on_disconnect)
        terms = Terms(symbol, side, quantity, price, validity, covered, account=account)
        order = (
            (Tag.ClOrdID, self.new_id()),
            *order_fields(terms),
            _OWN_ACCOUNT,
            *parties(*_WHO_DECIDES),
        )
        self.send(MsgType.NewOrderSingle, *order)

    def modify(self, order: MeffOrder, quantity: int, price: str) -> None:
        terms = (Tag.OrderQty, quantity), (Tag.OrdType, LIMIT), (Tag.Price, price)
        self.send(MsgType.OrderCancelReplaceRequest, *self._naming(order), *terms)

    def cancel(self, order: MeffOrder) -> None:
        self.send(MsgType.OrderCancelRequest, *self._naming(order))

    def cancel_all(self, *, quotes: bool = False) -> None:
        if quotes:
            self.send(MsgType.QuoteCancel, (Tag.QuoteCancelType, 4))
        else:
            self.send(
                MsgType.OrderMassCancelRequest,
                (Tag.ClOrdID, self.new_id()),
                (Tag.MassCancelRequestType, 7),
            )

    def quote(self, symbol: str, bid: tuple[int, str], ask: tuple[int, str]) -> None:
        """Each side is a quantity and a price. Quantities of 0 cancel."""
        self._quote_ids.add(quote_id := self.new_id())
        self.send(MsgType.Quote, *quote_fields(quote_id, symbol, bid, ask))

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
            named += group(
                Tag.NoPartySubIDs,
                [((Tag.PartySubID, code_of(codes.RULE_KINDS, rule)), (Tag.PartySubIDType, 31))],
            )
        given = [
            ((Tag.StipulationType, codes.LIMITS[rule][name]), (Tag.StipulationValue, value))
            for name, value in limits.items()
        ]
        head = (Tag.RegistID, own_id), (Tag.RegistTransType, int(bool(replaces)))
        reach = (
            (Tag.Symbol, symbol),
            (Tag.SecurityGroup, security_group),
            (Tag.Account, account),
            _OWN_ACCOUNT,
        )
        body = (
            (Tag.RegistRefID, replaces or own_id),
            *reach,
            *named,
            *group(Tag.NoStipulations, given),
        )
        self.send(MsgType.RegistrationInstructions, *head, *body)
        return own_id

    def unregister(self, registration: str) -> None:
        head = (Tag.RegistID, self.new_id()), (Tag.RegistTransType, 2)
        self.send(MsgType.RegistrationInstructions, *head, (Tag.RegistRefID, registration))

    def on_message(self, message: dict[int, str], groups: dict[int, list[Entry]]) -> None:
        if message[Tag.MsgType] == MsgType.ExecutionReport and message[Tag.OrderID].isdigit():
            self._on_execution(message, groups)
        elif message[Tag.MsgType] == MsgType.ExecutionReport or message.get(Tag.QuoteStatus) in (
            "5",
            "9",
        ):
            self.rejects.append(message.get(Tag.Text, ""))
        elif message[Tag.MsgType] == MsgType.QuoteStatusReport:
            self.quotes[message[Tag.Symbol]] = [int(message.get(tag, 0)) for tag in _SIZES]
        else:
            super().on_message(message, groups)

    def _on_execution(self, message: dict[int, str], groups: dict[int, list[Entry]]) -> None:
        if (
            message.get(Tag.MultiLegReportingType) == "2"
        ):  # a leg, which its strategy's report covers
            return
        report = self._member.read_execution(message)
        order = self.orders.setdefault(int(report.order_id), MeffOrder(int(report.order_id)))
        update(order, report, report.symbol)
        named = (each.fields for each in groups[Tag.NoPartyIDs])
        order.trader = next(
            (p[Tag.PartyID] for p in named if int(p[Tag.PartyRole]) == Role.TRADER), ""
        )
        if order.client_id in self._quote_ids:
            self.quotes[order.symbol][order.side == "sell"] = order.open

    def _naming(self, order: MeffOrder) -> list[Pair]:
        ids = (Tag.ClOrdID, self.new_id()), (Tag.OrderID, order.id)
        book = (Tag.Symbol, order.symbol), side_field(order.side)
        return [*ids, (Tag.OrigClOrdID, order.client_id), *book]
