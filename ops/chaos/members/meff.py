"""What MEFF's members share: a series for each day, and no way to send a request again."""

from abc import abstractmethod
from collections.abc import Callable

from simvenue.codecs.market import Validity
from simvenue.ops.chaos.account import Order, Quote
from simvenue.ops.chaos.members.base import Member


class MeffMember(Member):
    validities = (*(Validity.DAY,) * 4, Validity.IOC)
    quoted_since_logon = False

    @abstractmethod
    def send_quote(self, quote: Quote) -> None: ...

    def specialities(self) -> list[Callable[[], object]]:
        return [self._quote]

    def covers(self) -> bool:
        return self.random.random() < 0.5

    def enter(self, order: Order) -> Order:
        order.may_vanish = True
        return super().enter(order)

    def logged_on(self) -> None:
        super().logged_on()
        self.quoted_since_logon = False

    def _quote(self) -> None:
        self.quoted_since_logon = True
        self.send_quote(self.draw_quote())
