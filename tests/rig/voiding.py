"""An Optiq member that takes back what a fail-over makes void."""

from decimal import Decimal

from tests.rig.optiq import EURO, Optiq
from tests.rig.waiting import wait_for

LIST, TIME = "InstrumentSynchronizationList", "SynchronizationTime"


class Member(Optiq):
    """It keeps every numbered message, and works out its orders by the exchange's rule alone."""

    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.checks_numbers, self.standing, self.lists = False, [], {}

    def receive(self):
        last, message = self.last_received, super().receive()
        if not message or "msgSeqNum" not in message:
            return message
        assert message.msgSeqNum == last + 1 or (message.msgSeqNum > last and message.name == LIST)
        if message.name == LIST:
            listed = {each.symbolIndex for each in message.InstrumentSynchronizationSection}
            self.lists[message.resynchronizationID] = listed
        elif message.name == TIME:
            listed = self.lists[message.resynchronizationID]
            self.standing = [
                each
                for each in self.standing
                if each.symbolIndex not in listed or time_of(each) <= message.lastBookInTime
            ]
        else:
            self.standing.append(message)
        return message

    def read_all(self):
        """Both units answer in turn, and refuse to until they are back."""
        for index in (1, 2):
            wait_for(lambda index=index: self._answer_from(index).errorCode == 2101)

    def _answer_from(self, index):
        self.status(0, symbolIndex=index)
        while (message := self.receive()).get("rejectedMessageID") != 15:
            pass
        return message

    def view(self):
        """The live orders' prices, open quantities and priorities, and the fills."""
        orders, fills, filled = {}, {}, {}
        for each in self.standing:
            if each.name == "Ack":
                left = each.orderQty - filled.setdefault(each.orderID, 0)
                orders[each.orderID] = [each.symbolIndex, each.orderPx, left, each.orderPriority]
            elif each.name == "Fill":
                fills[each.executionID, each.orderID] = each.lastTradedPx, each.lastShares
                filled[each.orderID] += each.lastShares
                if each.orderID in orders:
                    orders[each.orderID][2] = each.leavesQty
            elif each.name == "Kill":
                del orders[each.orderID]
            elif each.name == "TradeBustNotification":
                key = next(key for key in fills if key[0] == each.executionID)
                filled[key[1]] -= fills.pop(key)[1]
            elif each.name == "ClearBook":
                orders = {key: it for key, it in orders.items() if it[0] != each.symbolIndex}
        live = {key >> 16: tuple(each[1:]) for key, each in orders.items() if each[2]}
        return live, sorted((key[1] >> 16, *each) for key, each in fills.items())

    def venue_s_view(self):
        orders = self.venue.get(f"orders?session={self.session}&limit=1000")
        live = {o["id"]: (price(o["terms"]), o["open"], o["priority"]) for o in orders}
        own = {each.orderID >> 16 for each in self.standing if each.name == "Ack"}
        trades = [t for t in self.venue.get("trades?limit=1000") if not t["busted"]]
        sides = [(t[side], t) for t in trades for side in ("buy_order", "sell_order")]
        return live, sorted((order, price(t), t["quantity"]) for order, t in sides if order in own)


def time_of(message):
    return message.get("bookIn") or message.get("tradeTime") or 0


def price(row):
    return Decimal(row["price"]) * EURO
