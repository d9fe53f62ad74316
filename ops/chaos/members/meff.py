"""What MEFF's members share: a series for each day, and no way to send a request again."""

from abc import abstractmethod
from collections.abc import Callable

from simvenue.codecs.market import Validity
from simvenue.ops.chaos.members.base import Trader, order_id_in
from simvenue.ops.chaos.names import FUTURE
from simvenue.ops.members.base import QuoteSide
from simvenue.ops.members.reports import Kind, Report


class MeffTrader(Trader):
    validities = (*(Validity.DAY,) * 4, Validity.IOC)

    @abstractmethod
    def send_quote(self, bid: QuoteSide, ask: QuoteSide) -> None: ...

    def specialities(self) -> list[Callable[[], object]]:
        return [self._quote]

    def covers(self) -> bool:
        return self.random.random() < 0.5

    def may_vanish(self) -> bool:
        return True

    def logged_on(self) -> None:
        super().logged_on()
        self.quote_was_swept = True

    def on_report(self, report: Report) -> None:
        if report.kind is Kind.FILLED:  # without an order's id, of its quote
            fill = self.fill_in(report._replace(symbol=report.symbol or FUTURE))
            self.account.filled(order_id_in(report) or None, fill)
        else:
            super().on_report(report)

    def _quote(self) -> None:
        self.quote_was_swept = False
        self.send_quote(*self.draw_quote())
