"""An order on the standard gateway, as its reports have left it."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

from simvenue.codecs.fix.tags import Tag
from simvenue.ops.clients.base import SideName
from simvenue.ops.members.fix import Fields

Amount = Decimal | int | str
Status = Literal["pending", "live", "filled", "cancelled", "expired", "rejected"]

_ENDS: dict[str, Status] = {"2": "filled", "4": "cancelled", "C": "expired", "8": "rejected"}
_REJECTED, _PENDING_NEW = "8A"  # OrdStatus
_PENDING_REPLACE = "E"  # ExecType


@dataclass
class StandardOrder:
    id: str  # its latest ClOrdID that the venue has accepted
    symbol: str
    side: SideName
    quantity: Decimal
    price: Decimal | None
    validity: str = "day"
    order_id: str = ""  # the venue's
    filled: Decimal = Decimal(0)  # net of busts
    open: Decimal = Decimal(0)
    average_price: Decimal = Decimal(0)
    status: Status = "pending"
    text: str = ""  # of the latest reject, also of a cancel or a replace
    reports: int = 0  # how many have come

    def take(self, report: Fields) -> None:
        """A report states the totals, so one that comes twice does no harm."""
        code = report[Tag.OrdStatus]
        self.reports += 1
        if code == _REJECTED:
            self.text = report.get(Tag.Text, "")
            self.status = "rejected" if self.status == "pending" else self.status
            return
        self.filled, self.open = Decimal(report[Tag.CumQty]), Decimal(report[Tag.LeavesQty])
        self.order_id, self.average_price = report[Tag.OrderID], Decimal(report.get(Tag.AvgPx, 0))
        self.status = "pending" if code == _PENDING_NEW else _ENDS.get(code, "live")
        if report[Tag.ExecType] != _PENDING_REPLACE:
            self.id = report.get(Tag.ClOrdID, self.id) if self.open else self.id
            self.quantity = Decimal(report.get(Tag.OrderQty, self.quantity))
            self.price = Decimal(report[Tag.Price]) if Tag.Price in report else self.price


def exactly(amount: Amount) -> Decimal:
    if isinstance(amount, float):
        raise TypeError(f"a float is not exact: give {str(amount)!r} or a Decimal")
    return Decimal(amount)
