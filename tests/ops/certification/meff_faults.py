"""Mistakes that an application can make at MEFF. Each is mixed into a sound application."""

from simvenue.ops.clients.meff.fix_line import parties


class AlwaysAtThePrimary:
    def connect(self, gateway="primary", after=None):
        super().connect("primary", after)


class MissesTheOutage:
    def network_status(self):
        return 1


class KeepsItsFirstStatuses:
    def contract_status(self, symbol, security_code):
        return 17


class KeepsItsFirstList:
    def connect(self):
        super().connect()
        self.client.wait(lambda: self.client.sessions)
        self.first_list = dict(self.client.contracts)

    def security_code(self, symbol):
        return self.first_list.get(symbol)


class NamesNobody:
    record_keeping = ((29, 4),)

    def enter_orders(self, orders):
        for order in orders:
            side = 1 if order["side"] == "buy" else 2
            terms = (54, side), (38, order["quantity"]), (40, 2), (44, order["price"])
            named = (11, self.client.new_id()), (55, order["symbol"])
            self.client.send("D", *named, *terms, *self.record_keeping)


class ClaimsDirectAccess(NamesNobody):
    record_keeping = ((29, 4), (1724, 5), *parties(("1001", 122), ("1002", 12)))


class FlagsEveryOrder:
    def enter_orders(self, orders):
        super().enter_orders([each | {"cancel_on_disconnect": True} for each in orders])


class KeepsTheOldPrice:
    def modify_order(self, order_id, quantity, price):
        super().modify_order(order_id, quantity, "9999")


class IgnoresBusts:
    def order_quantity(self, state, order_ids):
        quantity = super().order_quantity(state, order_ids)
        if state != "traded":
            return quantity
        before = self.__dict__.setdefault("traded", {})
        return before.setdefault(tuple(order_ids), quantity)


class SwapsItsSizes:
    def quote(self, bid_quantity, ask_quantity, **rest):
        super().quote(bid_quantity=ask_quantity, ask_quantity=bid_quantity, **rest)


class RequotesToModify:
    def modify_quote(self, symbol, bid_price, ask_price):
        bid, ask = self.client.quotes[symbol]
        self.client.quote(symbol, (bid, bid_price), (ask, ask_price))


class ProtectsEveryGroup:
    def set_parameters(self, security_group, **limits):
        super().set_parameters(security_group="", **limits)


class NeverReactivates:
    def take(self, step):
        if step.action == "reactivate":
            return self.run.answer(step.number, skip=True)
        return super().take(step)


class SetsTheTightestFilter:
    def set_filter(self, kind, **parameters):
        super().set_filter(kind, **parameters | {"max_quantity": 1})


class RegistersAnewToReplace:
    def replace_filter(self, kind, **parameters):
        self.set_filter(kind, **parameters)


class ReportsOnlyTheTestFuture:
    def report_block(self, symbol, expiry="", **block):
        super().report_block(symbol="FTEST", **block)


class KeepsTheFirstStatus:
    def match_type(self, negotiation):
        first = self.__dict__.setdefault("first", {})
        return first.setdefault(negotiation, super().match_type(negotiation))


class AsksToSell:
    def request_quote(self, **request):
        super().request_quote(**request | {"side": "sell"})


class DropsIndications:
    def last_tag(self, message, tag):
        return "" if message == "6" else super().last_tag(message, tag)


class AlwaysReportsFilled:
    def report_hedge(self, rfq, quantity, **hedge):
        self.client.negotiations[rfq][38] = quantity
        super().report_hedge(rfq=rfq, quantity=quantity, **hedge)


class IgnoresTheThrottle:
    def burst(self, count, max_rate, order):
        super().burst(count, 0, order)


class KeepsAStaleBook:
    """It adds each snapshot to what it had."""

    def watch_book(self, symbol):
        self.stale = dict(self.data.books.get(symbol, {}))
        super().watch_book(symbol)

    def bid_quantity(self, symbol):
        return sum((self.stale | self.data.books[symbol]).values())
