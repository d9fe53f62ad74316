"""The member's view of its orders, as the venue's reports change it."""

from dataclasses import dataclass, field
from decimal import Decimal

# FIX 4.2 says in ExecTransType (20) what later versions say in ExecType (150).
TRANSACTIONS = {"1": "H", "2": "G", "3": "I"}
FINISHED = ("2", "4", "8", "C")


@dataclass
class Order:
    ids: list  # every ClOrdID that was sent for it
    cl_ord_id: str  # the one that the venue knows it by
    side: str
    quantity: str
    price: str  # empty for a market order
    rests: bool
    open: str
    filled: str = "0"
    order_id: str = ""
    awaited: str = ""  # the ClOrdID of the request that has no answer yet
    status: str = ""  # "due" if the venue must be asked about it, and then "asked"
    fills: dict = field(default_factory=dict)  # quantities by ExecID

    @property
    def is_live(self):
        return Decimal(self.open) > 0


class Book:
    def __init__(self, member):
        self.store, self.choices = member.store, member.choices
        self.orders = [Order(**fields) for fields in self.store.under("order ").values()]
        self.by_id = {name: order for order in self.orders for name in order.ids}
        self.has_changed = True

    def add(self, order):
        self.orders.append(order)
        self.save(order)

    def save(self, order):
        self.by_id |= dict.fromkeys(order.ids, order)
        self.store[f"order {order.ids[0]}"] = vars(order)
        self.has_changed = True

    def find(self, message):
        return self.by_id.get(message.get(11)) or self.by_id.get(message.get(41))

    def report(self, report):
        kind = TRANSACTIONS.get(report.get(20), report[150])
        kind = "F" if kind in ("1", "2") else kind
        order = self.find(report)
        if order and (kind == "I" or self.is_news(report)):
            self.apply(order, kind, report)
            self.save(order)

    def is_news(self, report):
        key = f"seen {report[17]}"
        if key in self.store:
            return False
        self.store[key] = True
        return True

    def apply(self, order, kind, report):
        order.open = "0" if report[39] in FINISHED else report[151]
        order.quantity = report.get(38, order.quantity)
        order.filled = self.count(order, kind, report)
        if report[37] != "NONE":
            order.order_id = report[37]
        if kind in ("5", "I"):
            order.cl_ord_id, order.price = report[11], report.get(44, order.price)
        if kind == "I":
            order.awaited = order.status = ""
        elif report.get(11) == order.awaited:
            order.awaited = ""
        if report.get(97) == "Y" and self.choices.session == "CLIENT3":
            order.status = "due"  # its original was lost, so it may be older than what is known

    def count(self, order, kind, report):
        if self.choices.counts == "cum-qty":
            return report[14]
        change = Decimal(0)
        if kind in ("H", "G"):
            change -= Decimal(order.fills.pop(report.get(19), 0))
        if kind in ("F", "G"):
            order.fills[report[17]] = report[32]
            change += Decimal(report[32])
        return str(Decimal(order.filled) + change)

    def write(self, path):
        shows_all = self.choices.unacknowledged == "open"
        rows = [
            f"{o.cl_ord_id},{o.filled},{o.open}\n" for o in self.orders if shows_all or o.order_id
        ]
        draft = path.with_suffix(".draft")
        draft.write_text("cl_ord_id,filled,open\n" + "".join(rows))
        draft.replace(path)
        self.has_changed = False
