"""What MEFF's members share: a series for each day, and no way to send a request again."""

from abc import abstractmethod

from simvenue.codecs.market import Validity
from simvenue.ops.chaos.account import Amount, Order
from simvenue.ops.chaos.members.base import Requests, Trader, order_id_in
from simvenue.ops.chaos.names import FUTURE, SMALLEST_BLOCK
from simvenue.ops.chaos.plan import Feature
from simvenue.ops.members.base import QuoteSide
from simvenue.ops.members.reports import Kind, Report


class MeffTrader(Trader):
    validities = (*(Validity.DAY,) * 4, Validity.IOC)
    _begun: tuple[int, ...] = ()  # mass cancels, whose report comes before those of their orders

    @abstractmethod
    def send_quote(self, bid: QuoteSide, ask: QuoteSide) -> None: ...

    @abstractmethod
    def send_replace(self, request_id: int, order: Order, total: Amount, price: Amount) -> None: ...

    @abstractmethod
    def send_mass_cancel(self, request_id: int, symbol: str) -> None: ...

    def specialities(self) -> Requests:
        changes = self.replaces(self.send_replace) | self.mass_cancels(self.send_mass_cancel)
        return {self._quote: 0.3 * self.plan.rate(Feature.QUOTES)} | changes

    def on_mass_cancel_begun(self, request_id: int) -> None:
        self._begun += (request_id,)

    def covers(self) -> bool:
        return self.random.random() < 0.5

    def may_vanish(self) -> bool:
        return True

    def logged_on(self) -> None:
        super().logged_on()
        self.quote_was_swept = True

    def on_report(self, report: Report) -> None:
        report = report._replace(symbol=report.symbol or FUTURE)
        if report.kind is Kind.ACCEPTED:
            for request_id in self._begun:
                self.on_mass_cancelled(request_id)
            self._begun = ()
        if report.kind is Kind.FILLED and report.quantity >= SMALLEST_BLOCK:
            self.account.traded("its block", self.fill_in(report))
        elif report.kind is Kind.FILLED:  # without an order's id, of its quote
            self.account.filled(order_id_in(report) or None, self.fill_in(report))
        else:
            super().on_report(report)

    def _quote(self) -> None:
        self.quote_was_swept = False
        self.send_quote(*self.draw_quote())
