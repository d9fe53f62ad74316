"""Enters Optiq's numbered messages in an account, and takes back those that a fail-over voids."""

from decimal import Decimal
from typing import TYPE_CHECKING

from simvenue.actors.optiq.specs import optiq_of
from simvenue.codecs.fixed.layout import Fields, Message
from simvenue.codecs.market import UNIT_NUMBERS
from simvenue.codecs.optiq.values import QUEUED, AckType
from simvenue.ops.chaos import paths
from simvenue.ops.chaos.account import Account, Amount, Fill, Order
from simvenue.ops.chaos.trace import Invariant, ViolationError

if TYPE_CHECKING:
    from simvenue.ops.chaos.members.optiq import OptiqTrader

_NOTED = (AckType.STOP_TRIGGERED, AckType.ICEBERG_REFILLED)


class OptiqReports:
    def __init__(self, trader: "OptiqTrader") -> None:
        self._trader, self._account = trader, trader.account
        self._listed = optiq_of(trader.venue).by_index
        self._named: dict[tuple[int, int], Order] = {}  # by symbolIndex and orderID
        self._times: dict[int, tuple[int, int]] = {}  # each moment's symbolIndex and book time
        self._synchronized: dict[int, set[int]] = {}  # symbol indexes, by resynchronizationID
        self._in_scope: set[Order] = set()  # of a mass cancel, even if they had ended
        self.never_answered: set[int] = set()

    def take(self, message: Message) -> None:
        fields, first = message.fields, self._account.now + 1
        if fields.get("clientOrderID") in self.never_answered:
            text = f"{self._account.session} got an answer to a request that had not arrived"
            raise ViolationError(Invariant.NOTHING_LOST, f"{text}: {fields['clientOrderID']}")
        self._trader.counts[paths.QUEUED] += bool((fields.get("ackQualifiers") or 0) & QUEUED)
        self._enter(message)
        if book_ns := fields.get("bookIn") or fields.get("tradeTime"):
            for moment in range(first, self._account.now + 1):
                self._times[moment] = fields["symbolIndex"], book_ns

    def on_reject(self, request_id: int, text: str) -> None:
        self._trader.open_mass_cancels.pop(request_id, None)
        self._owner_of(request_id).rejected(request_id, text)

    def expect_cancels(self, symbol: str) -> None:
        for order in self._account.orders.values():
            if order.symbol == symbol:
                order.cancel_asked |= not order.ends
                self._in_scope.add(order)

    def _enter(self, message: Message) -> None:
        fields, account = message.fields, self._account
        match message.name:
            case "Ack":
                self._acknowledged(fields)
            case "Fill":
                order = self._order(fields)
                deal = fields["lastShares"], self._price(fields, "lastTradedPx")
                fill = Fill(order.symbol, _trade(fields), order.side, *deal, fields["leavesQty"])
                account.filled(order.id, fill)
            case "Kill" if not self._is_for_colleague(fields):
                account.ended(self._order(fields).id)
            case "Kill":
                account.note(f"has cancelled {fields['origClientOrderID']}")
            case "Reject" if fields["clientOrderID"] is not None:
                self.on_reject(fields["clientOrderID"], f"error {fields['errorCode']}")
            case "TradeBustNotification":
                self._busted(fields)
            case "MassCancelAck" if fields["totalAffectedOrders"] >= 0:
                self._trader.open_mass_cancels.pop(fields["clientOrderID"], None)
                self._trader.on_mass_cancelled(fields["clientOrderID"])
            case "MassCancelAck":
                pass
            case "InstrumentSynchronizationList":
                listed = self._synchronized.setdefault(fields["resynchronizationID"], set())
                listed |= {e["symbolIndex"] for e in fields["InstrumentSynchronizationSection"]}
            case "SynchronizationTime":
                self._void(fields["resynchronizationID"], fields["lastBookInTime"])
            case "ClearBook":
                symbol = self._listed[fields["symbolIndex"]].instrument.symbol
                for order in (each for each in account.live() if each.symbol == symbol):
                    account.ended(order.id)
            case _:
                raise self._trader.unexpected(message)

    def _acknowledged(self, fields: Fields) -> None:
        account, kind, request_id = self._account, fields["ackType"], fields["clientOrderID"]
        if kind == AckType.NEW:
            self._named[fields["symbolIndex"], fields["orderID"]] = account.order(request_id)
            account.acknowledged(request_id, fields["orderID"])
        elif self._is_for_colleague(fields):
            account.note(f"has replaced {fields['origClientOrderID']} by {request_id}")
        elif kind == AckType.REPLACED:
            order = self._order(fields)
            terms = fields["orderQty"], fields["orderPx"] and self._price(fields, "orderPx")
            left = fields["orderQty"] - order.traded
            if request_id := request_id or self._replace_by_colleague(order, terms):
                account.replaced(request_id, left)
            else:
                account.restated(order.id, left)
        elif kind in _NOTED:
            account.note(f"{self._order(fields).id} is acknowledged again, with the type {kind}")
        else:
            raise self._trader.unexpected(f"an Ack of the type {kind}")

    def _replace_by_colleague(self, order: Order, terms: tuple[Amount, Amount | None]) -> int:
        """The order's own session is told without the request's id."""
        for request_id, each in reversed(self._account.replaces.items()):
            is_open = not each.answers and not self._trader.has_sent(request_id)
            if is_open and each.order is order and (each.quantity, each.price) == terms:
                return request_id
        return 0

    def _busted(self, fields: Fields) -> None:
        """It names no order, and comes twice if both sides are the session's."""
        account, symbol = self._account, self._listed[fields["symbolIndex"]].instrument.symbol
        told = [fill for _, fill in account.busts]
        for _, fill in account.fills:
            if (fill.symbol, fill.trade) == (symbol, _trade(fields)) and fill not in told:
                account.busted(fill)
                return
        text = f"{account.session} was told of a bust of {_trade(fields)}, which it does not have"
        raise ViolationError(Invariant.NOTHING_LOST, text)

    def _void(self, resynchronization_id: int, last_ns: int) -> None:
        if resynchronization_id not in self._synchronized:
            raise self._trader.unexpected("a SynchronizationTime without its list")
        indexes, account = self._synchronized[resynchronization_id], self._account
        void = {m for m, (index, ns) in self._times.items() if index in indexes and ns > last_ns}
        account.note(f"takes back {len(void)} reports about the instruments {sorted(indexes)}")
        self._times = {moment: each for moment, each in self._times.items() if moment not in void}
        ended = [each for each in account.orders.values() if not each.open]
        fills = len(account.fills)
        account.take_back(void)
        self._trader.counts[paths.FILL_UNDONE] += fills - len(account.fills)
        for order in (each for each in ended if each.open):
            self._trader.counts[paths.ORDER_BACK] += 1
            order.cancel_asked |= order in self._in_scope

    def _is_for_colleague(self, fields: Fields) -> bool:
        is_own = (fields["symbolIndex"], fields["orderID"]) in self._named
        return not is_own and self._trader.has_sent(fields["clientOrderID"])

    def _owner_of(self, request_id: int) -> Account:
        accounts = (each.account for each in self._trader.firm)
        return next((each for each in accounts if request_id in each.replaces), self._account)

    def _order(self, fields: Fields) -> Order:
        order = self._named.get((fields["symbolIndex"], fields["orderID"]))
        return order or self._account.order(fields["orderID"])  # which raises

    def _price(self, fields: Fields, name: str) -> Decimal:
        return Decimal(fields[name]).scaleb(-self._listed[fields["symbolIndex"]].price_decimals)


def _trade(fields: Fields) -> int:
    return int(fields["executionID"] // UNIT_NUMBERS)
