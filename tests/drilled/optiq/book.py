"""The member's orders. Each keeps its reports, so that a fail-over can take some of them back."""

from typing import NamedTuple

ACCEPTED, REPLACED = 0, 1


class State(NamedTuple):
    filled: int
    open: int
    quantity: int


def state_of(order):
    fills, busted, quantity, left = {}, set(), 0, 0
    for report in order["reports"]:
        match report["name"]:
            case "ack" if report["kind"] in (ACCEPTED, REPLACED):
                quantity = report["quantity"]
                left = quantity - sum(n for key, n in fills.items() if key not in busted)
            case "fill":
                fills[report["execution"]] = fills.get(report["execution"], 0) + report["quantity"]
                left = report["left"]
            case "bust":
                busted.add(report["execution"])
            case "kill":
                left = 0
    return State(sum(n for key, n in fills.items() if key not in busted), left, quantity)


class Book:
    """An order is a dict: its name, side, persistent, order_id, reports and awaited request."""

    def __init__(self, store):
        self.store = store
        self.orders = {each["name"]: each for each in store.under("order ").values()}

    def save(self, order):
        self.orders[order["name"]] = self.store[f"order {order['name']}"] = order

    def awaiting(self, **values):
        """The orders whose unanswered request has these values."""
        unanswered = (each for each in self.orders.values() if each["awaited"])
        return [each for each in unanswered if values.items() <= each["awaited"].items()]

    def settle(self, order):
        order["awaited"] = None
        self.save(order)

    def take(self, report):
        for order in self.awaiting(id=report["client_id"]) if "client_id" in report else ():
            order["order_id"] = report.get("order_id", order["order_id"])
            self.settle(order)
        for order in self.orders.values():
            if self.concerns(report, order):
                order["reports"].append(report)
                self.save(order)

    def concerns(self, report, order):
        if report["name"] == "bust":
            return any(each.get("execution") == report["execution"] for each in order["reports"])
        return report.get("order_id", -1) == order["order_id"]

    def go_back(self, is_void):
        for order in self.orders.values():
            if any(map(is_void, order["reports"])):
                order["reports"] = [each for each in order["reports"] if not is_void(each)]
                self.save(order)

    def write(self, path):
        states = ((name, state_of(order)) for name, order in self.orders.items())
        rows = (f"{name},{state.filled},{state.open}\n" for name, state in states)
        path.write_text("cl_ord_id,filled,open\n" + "".join(rows))
