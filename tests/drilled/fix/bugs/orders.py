"""Bugs of the application. Most leave the session layer spotless, and only the book shows them."""

import time
from decimal import Decimal

from ..book import Book
from ..trader import Trader
from .table import plant


@plant("poss-dup-dropped", "fill-lost order-state-wrong")
class PossDupDropped(Book):
    """It drops every report with PossDupFlag, even one that it has never seen."""

    def is_news(self, report):
        return report.get(43) != "Y" and super().is_news(report)


@plant("poss-resend-counted", "fill-counted-twice", "BYTEX-TRADE/bytex/issues/16")
class PossResendCounted(Book):
    """It does not look at ExecIDs, so a fill that comes again under a new number counts twice."""

    def is_news(self, report):
        return True


@plant("cum-qty-added", "fill-counted-twice")
class CumQtyAdded(Book):
    """It adds each fill's CumQty to what it has, in place of its LastQty."""

    def count(self, order, kind, report):
        return super().count(order, kind, report | {32: report[14]})


@plant("bust-ignored", "fill-counted-twice")
class BustIgnored(Book):
    """It keeps a fill that the venue has busted."""

    def count(self, order, kind, report):
        return order.filled if kind == "H" else super().count(order, kind, report)


# A member that soon replaces or cancels every order is put right by the answer.
@plant(
    "restatement-ignored", "order-state-wrong", "BitMEX/api-connectors/issues/160", style="burst"
)
class RestatementIgnored(Book):
    """It ignores a report that restates an order."""

    def apply(self, order, kind, report):
        if kind != "D":
            super().apply(order, kind, report)


@plant("unasked-cancel-ignored", "order-state-wrong request-on-finished-order")
class UnaskedCancelIgnored(Book):
    """It ignores a cancellation that it did not ask for."""

    def apply(self, order, kind, report):
        if kind != "4" or 41 in report:
            super().apply(order, kind, report)


@plant("reject-ignored", "order-state-wrong request-on-finished-order")
class RejectIgnored(Book):
    """It goes on showing a rejected order as open."""

    def apply(self, order, kind, report):
        if kind != "8":
            super().apply(order, kind, report)


@plant("cancel-assumed", "fill-lost order-state-wrong", "erdewit/ib_insync/issues/491")
class CancelAssumed(Trader):
    """It takes an order for gone once it has sent the cancel, and misses a fill that overtakes."""

    def cancel(self, order):
        order.open = "0"
        super().cancel(order)
        for name in order.ids:
            del self.book.by_id[name]


@plant("replace-assumed", "order-state-wrong fill-lost fill-counted-twice stale-order-id")
class ReplaceAssumed(Trader):
    """It takes a replace for done once it has sent it, and does not go back if it is rejected."""

    def request(self, kind, order, body):
        super().request(kind, order, body)
        if kind == "G":
            order.cl_ord_id, order.quantity = order.awaited, body[38]
            order.open = str(Decimal(order.quantity) - Decimal(order.filled))
            self.book.save(order)


@plant(
    "cancel-retried",
    "request-on-finished-order",
    "QuantConnect/Lean.Brokerages.TradeStation/pull/92",
)
class CancelRetried(Trader):
    """It sends a rejected cancel again and again, though it was told that the order is finished."""

    def cancel_rejected(self, reject):
        super().cancel_rejected(reject)
        if order := self.book.find(reject):
            self.retried = [*self.retried, order]

    retried = ()

    def act(self, live):
        orders, self.retried = self.retried, ()
        for order in orders:
            self.cancel(order)
        super().act(live)


@plant("order-sent-again", "order-sent-again", "bennycode/trading-signals/pull/1178")
class OrderSentAgain(Trader):
    """After a logon it sends each unacknowledged order again, as a new message with no flag."""

    def logged_on(self):
        for order in self.book.orders:
            if order.is_live and not order.order_id:
                self.send("D", {11: self.name_again(order)} | self.terms(order))

    def name_again(self, order):
        return order.cl_ord_id


@plant(
    "order-doubled",
    "order-sent-again order-state-wrong fill-lost",
    "yubing744/trading-gpt/issues/94",
)
class OrderDoubled(OrderSentAgain):
    """After a logon it sends each unacknowledged order again, under a new ClOrdID."""

    def name_again(self, order):
        order.cl_ord_id = order.awaited = self.new_id()
        order.ids.append(order.cl_ord_id)
        self.book.save(order)
        return order.cl_ord_id


@plant("throttle-ignored", "throttle-ignored")
class ThrottleIgnored(Trader):
    """It answers a refusal for too many requests with another order at once."""

    def refused(self, request):
        super().refused(request)
        self.paused_until = 0
        time.sleep(0.01)  # a tight loop would starve the other drills on the machine
        self.enter()
