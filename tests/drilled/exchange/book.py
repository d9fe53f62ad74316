"""The member's orders, and the requests about them that have no answer yet."""

from dataclasses import dataclass, field


@dataclass
class Order:
    name: int  # the id of the request that entered it
    buys: bool
    quantity: int
    price: int  # in ticks
    open: int
    known_as: int  # the id of the latest request that the venue carried out
    ids: list  # of all its requests
    venue_id: str = ""
    fills: dict = field(default_factory=dict)  # quantities, by the venue's name for each fill
    awaited: dict | None = None  # a request: its kind, id, quantity and price

    @property
    def filled(self):
        return sum(self.fills.values())


class Book:
    def __init__(self, store):
        self.store = store
        self.orders = [Order(**fields) for fields in store.under("order ").values()]
        self.by_id = {each: order for order in self.orders for each in order.ids}

    def add(self, order):
        self.orders.append(order)

    def save(self, order):
        self.by_id |= dict.fromkeys(order.ids, order)
        self.store[f"order {order.name}"] = vars(order)

    def unanswered(self):
        return sorted((e for e in self.orders if e.awaited), key=lambda e: e.awaited["id"])

    def answered(self, order, request_id):
        """The request, if this is the first answer to it."""
        request = order.awaited
        if request and request["id"] == request_id:
            order.awaited = None
            return request
        return None

    def refused(self, request_id):
        if order := self.by_id.get(request_id):
            request = self.answered(order, request_id)
            if request and request["kind"] == "order":
                order.open = 0
            self.save(order)

    def write(self, path):
        rows = (f"{each.name},{each.filled},{each.open}\n" for each in self.orders)
        path.write_text("cl_ord_id,filled,open\n" + "".join(rows))
