"""Optiq's numbered messages, as reports and as changes to the member's orders."""

from collections.abc import Iterator

from simvenue.codecs.fixed.layout import Fields, Message
from simvenue.codecs.optiq.values import AckType, Side
from simvenue.ops.members.optiq_orders import Change, KnownOrder, Orders, Step
from simvenue.ops.members.optiq_requests import Access
from simvenue.ops.members.reports import Kind, Report

_ACCEPTING = (AckType.NEW, AckType.CREATED_BY_OPERATIONS)
_STATING = (*_ACCEPTING, AckType.REPLACED, AckType.COLLAR_CONFIRMED)
_SIDES: dict[int | None, str] = {Side.BUY: "buy", Side.SELL: "sell"}


class Reports:
    """A report about an order has its first client id as `original_id`.

    Its `client_id` is that of the request which it answers, or else the same.
    """

    def __init__(self, access: Access) -> None:
        self.orders = Orders()
        self._symbols = {each.symbol_index: symbol for symbol, each in access.instruments.items()}
        self._synchronized: dict[int, set[int]] = {}  # symbol indexes, by resynchronizationID
        self._clearings: set[tuple[int, int]] = set()
        self._times_heard: set[tuple[int, int, int]] = set()

    def read(self, message: Message) -> Iterator[Report]:
        fields = message.fields
        match message.name:
            case "Ack":
                yield self._acknowledged(message)
            case "Fill":
                yield self._filled(message)
            case "Kill":
                order = self._order(fields, fields["origClientOrderID"])
                ended = Change(Step.ENDED, fields["bookIn"], fields["clientOrderID"])
                yield self._report(Kind.ENDED, order, ended, message)
            case "Reject":
                yield self._rejected(message)
            case "TradeBustNotification":
                yield from self._busted(message)
            case "MassCancelAck":
                request_id, count = str(fields["clientOrderID"]), fields["totalAffectedOrders"]
                yield Report(Kind.MASS_CANCEL, request_id, quantity=count, message=message)
            case "InstrumentSynchronizationList":
                listed = self._synchronized.setdefault(fields["resynchronizationID"], set())
                listed |= {e["symbolIndex"] for e in fields["InstrumentSynchronizationSection"]}
            case "SynchronizationTime":
                yield from self._voided(message)
            case "ClearBook":
                yield from self._cleared(message)
            case _:
                yield Report(Kind.UNEXPECTED, text=message.name, message=message)

    def _order(self, fields: Fields, first_id: int | None) -> KnownOrder:
        order = self.orders.named(fields["symbolIndex"], fields["orderID"], first_id)
        order.side = fields.get("orderSide") or order.side
        return order

    def _acknowledged(self, message: Message) -> Report:
        fields = message.fields
        kind, request_id = fields["ackType"], fields["clientOrderID"]
        order = self._order(
            fields, request_id if kind in _ACCEPTING else fields["origClientOrderID"]
        )
        change = Change(
            Step.STATED if kind in _STATING else Step.NOTED,
            fields["bookIn"],
            request_id,
            quantity=fields["orderQty"] or 0,
            price=fields["orderPx"],
            priority=fields["orderPriority"],
        )
        if kind in _ACCEPTING:
            return self._report(Kind.ACCEPTED, order, change, message)
        return self._report(
            Kind.CHANGED if kind in _STATING else Kind.OTHER, order, change, message
        )

    def _filled(self, message: Message) -> Report:
        fields = message.fields
        order = self._order(fields, None)
        change = _trade(Step.FILLED, fields["tradeTime"], fields)._replace(left=fields["leavesQty"])
        if order not in (traded := self.orders.in_trade(order.index, change.execution)):
            traded.append(order)
        return self._report(Kind.FILLED, order, change, message)

    def _busted(self, message: Message) -> Iterator[Report]:
        """If both sides are the member's, the first of the two notifications does for both."""
        fields = message.fields
        change = _trade(Step.BUSTED, fields["bookIn"], fields)
        for order in self.orders.in_trade(fields["symbolIndex"], change.execution):
            yield self._report(Kind.BUSTED, order, change, message)

    def _rejected(self, message: Message) -> Report:
        fields = message.fields
        text, request_id = f"error {fields['errorCode']}", fields["clientOrderID"]
        if request_id is not None:
            return Report(Kind.REJECTED, str(request_id), text=text, message=message)
        if fields["orderID"] is None:
            return Report(Kind.NOTICE, text=text, message=message)
        breach = Change(Step.ENDED, fields["bookIn"])  # of the collar
        report = self._report(Kind.ENDED, self._order(fields, None), breach, message)
        return report._replace(text=text)

    def _cleared(self, message: Message) -> Iterator[Report]:
        """Only its time tells one that is sent again after the roll from a new one."""
        index, sent_ns = clearing = message.fields["symbolIndex"], message.fields["oEGOUTToMember"]
        if clearing in self._clearings:
            yield Report(Kind.REPEAT, message=message)
            return
        self._clearings.add(clearing)
        for order in self.orders.of_instrument(index):
            if order.standing.open:
                yield self._report(Kind.ENDED, order, Change(Step.ENDED, None, sent_ns), message)

    def _voided(self, message: Message) -> Iterator[Report]:
        """One that is sent again after the roll must not void what followed it the first time."""
        fields = message.fields
        named, last_ns = fields["resynchronizationID"], fields["lastBookInTime"]
        if (heard := (named, last_ns, fields["oEGOUTToMember"])) in self._times_heard:
            yield Report(Kind.REPEAT, message=message)
            return
        self._times_heard.add(heard)
        for index in sorted(self._synchronized.get(named, ())):
            for order in self.orders.of_instrument(index):
                if order.void_after(last_ns):
                    yield self._about(Kind.UNDONE, order, message)
        yield Report(Kind.OTHER, message=message)

    def _report(self, kind: Kind, order: KnownOrder, change: Change, message: Message) -> Report:
        if not order.take(change):
            return Report(Kind.REPEAT, message=message)
        report = self._about(kind, order, message)
        return report._replace(
            client_id=report.client_id if change.request_id is None else str(change.request_id),
            trade=change.execution if kind in (Kind.FILLED, Kind.BUSTED) else 0,
            quantity=change.quantity,
            price=change.price or 0,
        )

    def _about(self, kind: Kind, order: KnownOrder, message: Message) -> Report:
        return Report(
            kind,
            order.client_id,
            order.client_id,
            str(order.order_id),
            self._symbols.get(order.index, ""),
            _SIDES.get(order.side, ""),
            order.standing.open,
            message=message,
        )


def _trade(step: Step, book_ns: int, fields: Fields) -> Change:
    return Change(
        step,
        book_ns,
        execution=fields["executionID"],
        quantity=fields["lastShares"],
        price=fields["lastTradedPx"],
    )
