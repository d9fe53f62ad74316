"""A run's 0172s and 0105s, written by position. A test holds them against those of `Reports`."""

from collections.abc import Iterable
from functools import cached_property

from simvenue.actors.session.mmtp.reports import (
    KIND_FIELDS,
    Kind,
    Reports,
    kind_of,
    priority_time,
    trade_date,
)
from simvenue.actors.session.mmtp.requests import ORDER_MEMO
from simvenue.codecs.events.unit import OrderAccepted, Traded
from simvenue.codecs.fixed.packing import Pack, Recurring
from simvenue.codecs.market import BUY, Memo, Order, TradeKind
from simvenue.codecs.mmtp.codec import MmtpCodec

_CONTINUOUS = TradeKind.CONTINUOUS
_NO_MEMO = ("",) * len(ORDER_MEMO)


class RunReports:
    def __init__(self, session: str, codec: MmtpCodec, reports: Reports) -> None:
        self._session, self._codec, self._reports = session, codec, reports
        self._of_order = (
            Recurring((*KIND_FIELDS, *ORDER_MEMO[1:], "order_date"), self._recurring_values),
            *("reference", "order_number"),
        )

    def takes(self, event: OrderAccepted | Traded) -> bool:
        """Only orders that the venue has named, and trades on the book."""
        if isinstance(event, OrderAccepted):
            return event.order.serial > 0
        buy, sell, own = event.buy, event.sell, self._session
        named = (buy.serial > 0 or buy.session != own) and (sell.serial > 0 or sell.session != own)
        return named and event.trade.kind is _CONTINUOUS

    def write(
        self, run: Iterable[OrderAccepted | Traded], first: int, at_ns: int, date: int, time: int
    ) -> list[bytes]:
        """They are numbered from `first` on."""
        sle, outcome, execution = self._codec.sle, self._outcome, self._execution
        filled, resting = sle.code("status", "filled"), sle.code("status", "resting")
        stamps = sle.layouts["new-order"].code, priority_time(at_ns), date, time
        matched_on_entry, written = self._reports.matched, list[bytes]()
        for event in run:
            if isinstance(event, OrderAccepted):
                order = event.order
                matched = matched_on_entry.get((order.id, order.version), 0)
                status, terms = filled if matched == order.open else resting, order.terms
                own = terms.quantity, terms.price, status, matched, first + len(written), stamps
                written.append(outcome(*(_about(order) + own)))
                continue
            trade, buy, sell = event.trade, event.buy, event.sell
            deal = trade.quantity, trade.price, trade.number, (trade_date(trade.at_ns), date, time)
            sides = (sell, buy), (buy, sell)
            for order, other in sides if trade.aggressor is BUY else reversed(sides):
                if order.session == self._session:
                    left = order.open, order.open > 0, other.member, first + len(written)
                    written.append(execution(*(_about(order) + left + deal)))
        return written

    def _recurring_values(self, given: tuple[Kind, Memo, str]) -> tuple[object, ...]:
        """A quote's memo is shorter than an order's."""
        kind, memo, day = given
        whole_memo = (*memo, *_NO_MEMO)[: len(ORDER_MEMO) - 1]
        return *self._reports.kind_values(kind), *whole_memo, int(day)

    @cached_property
    def _outcome(self) -> Pack:
        own = "quantity", "price", "status", "matched_quantity", "response_number"
        stamps = Recurring(("answers", "priority_time", "date", "time"))
        return self._codec.business_packer("outcome", *self._of_order, *own, stamps)

    @cached_property
    def _execution(self) -> Pack:
        left = "remaining_quantity", "remains", "counterparty", "response_number"
        deal = "quantity", "price", "trade_number", Recurring(("trade_date", "date", "time"))
        return self._codec.business_packer("execution", *self._of_order, *left, *deal)


def _about(order: Order) -> tuple[object, ...]:
    """The arguments for `_of_order`. The name of one that has a serial begins with its day."""
    memo = order.memo or _NO_MEMO
    return (kind_of(order), memo[1:], order.client_id.partition("-")[0]), memo[0], order.serial
