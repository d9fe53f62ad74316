"""What MEFF's members share: a series for each day, and no way to send a request again."""

from abc import abstractmethod
from collections.abc import Callable

from simvenue.codecs.market import Side, Validity
from simvenue.codecs.prices import SCALE
from simvenue.ops.chaos.account import Order
from simvenue.ops.chaos.checks.numbers import Series
from simvenue.ops.chaos.members.base import Member


class MeffMember(Member):
    validities = (*(Validity.DAY,) * 4, Validity.IOC)
    quoted_since_logon = False

    @abstractmethod
    def send_quote(self, bid: tuple[int, int], ask: tuple[int, int]) -> None:
        """Each side is a quantity and a price."""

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

    def begin_series(self) -> None:
        self.series = Series(self.spec.name)

    def _quote(self) -> None:
        self.account.note("quotes")
        self.quoted_since_logon, bid = True, self.price(Side.BUY)
        self.send_quote((self.size(), bid), (self.size(), bid + 2 * SCALE))
