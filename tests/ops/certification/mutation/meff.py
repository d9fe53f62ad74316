"""Mistakes that an application can make at MEFF. Each is mixed into a correct one."""

from msgspec.structs import replace

from simvenue.ops.clients.meff.fix_line import parties
from tests.ops.certification.mutation.mutant import OWN, fails, variant


def both(*ids):
    """The FIX case and the binary one."""
    return [api + each for each in ids for api in "ZB"]


class Alters:
    """It does an action with other parameters. A change may be a function of the right value."""

    action, changes = "", ()

    def take(self, step):
        if step.action == self.action:
            given = step.parameters
            changed = {k: new(given[k]) if callable(new) else new for k, new in self.changes}
            step = replace(step, parameters=given | changed)
        return super().take(step)


def altering(action, case_ids, words, **changes):
    name = f"Alters {' and '.join(changes)} of {action}"
    for case_id in case_ids:
        OWN[case_id].append(
            variant(Alters, name, action=action, changes=tuple(changes.items()), words=words)
        )


def each_with(**changes):
    return lambda entries: [each | changes for each in entries]


def another_party(member):
    return member.replace("EXCHANGE", "T124")


def one_more(number):
    return number + 1


altering("connect", both("CNX05"), "a logon at the secondary gateway", gateway="primary")
altering("connect", ["ZCNX03"], "a Logon with 1181=", after=None)
altering("connect", ["BCNX03"], "a logon that expects number", after=None)
altering(
    "enter_orders",
    [*both("ORD01", "ORD05"), "RTS7.3"],
    "the opposite flag",
    orders=each_with(cancel_on_disconnect=True),
)
altering("enter_orders", ["ZMPF05"], "no other order", orders=each_with(account="OTHER"))
altering("enter_orders", both("ORD01"), "no other order", orders=lambda orders: orders[:1] + orders)
altering("cancel_all", ["BORD03"], "one that left", quotes=True)
altering("set_parameters", ["ZQTE01", "ZMPF01", "BPAR02"], "no security group", security_group="")
altering("set_parameters", ["ZQTE01", "ZMPF01", "BPAR02"], "window s 59", window_s=59)
altering("reactivate", ["ZQTE07", "BPAR03"], "max quantity", max_quantity=one_more)
altering("mass_quote", ["MASS1"], "with 2 entries", quotes=lambda quotes: quotes[:1])
altering("mass_quote", ["MASS1"], "a quote without that side", quotes=each_with(ask_quantity=1))
altering("set_filter", ["ZMPF02"], "trader 351", trader="351")
altering("set_filter", ["ZMPF03"], "max price 50", max_price="50")
altering("set_filter", ["ZMPF04", "ZMPF05", "ZMPF06"], "max quantity", max_quantity=one_more)
altering("set_filter", ["ZMPF03", "ZMPF04"], "no symbol", symbol="FTEST")
altering("answer_block", ["ZBLK02"], "answer decline", answer="accept")
altering("answer_block", ["ZBLK03"], "answer accept", answer="decline")
altering("report_block", ["ZBLK04"], "T124", buyer=another_party, seller=another_party)
altering("report_block", ["ZBLK05"], "one with symbol FTEST", symbol="FTEST", expiry="")
altering("request_quote", ["ZRFQ04"], "no addressees", to=["T124"])
altering("request_quote", ["ZXRS02"], "kind xrolling-one", kind="xrolling-several")
altering("answer_rfq", ["ZXRS04"], "answer offer", answer="pass")
altering("answer_rfq", ["ZXRS06"], "answer pass", answer="offer")
altering("report_hedge", ["ZXRS05"], "hedge cancelled", state="traded", quantity=1, price="10")
altering("report_hedge", ["ZXRS07"], "hedge new", state="cancelled")
altering(
    "define_strategy",
    ["ZHST01"],
    "one with legs",
    legs=lambda legs: [legs[0], legs[1] | {"side": "buy"}],
)
altering("define_strategy", ["ZHST02"], "one with legs", legs=lambda legs: legs[:2])
altering("define_strategy", ["ZHST01"], "the venue rejected one", legs=lambda legs: legs[:1])


@fails("ZXRS07", "ZXRS09", words="the venue rejected one")
class HedgesTheOtherSide:
    def report_hedge(self, rfq, **hedge):
        self.client.negotiations[rfq][54] = "2"
        super().report_hedge(rfq=rfq, **hedge)


@fails("ZCNX01", "ZCNX02", "ZCNX05", words="a Heartbeat with its TestReqID", waits=True)
class IgnoresTestRequests:
    def mutate(self):
        member = self.client._member
        take = member.take
        member.take = lambda entry: () if entry.fields[35] == "1" else take(entry)


@fails(*both("CNX02"), words="Expected a logout")
class HangsUp:
    def log_out(self):
        self.disconnect()


@fails(*both("CNX06"), words="What is the TradSesStatus")
class KeepsItsFirstSessionStatus:
    def session_status(self, trading_session):
        return self.__dict__.setdefault("first", super().session_status(trading_session))


@fails("ZIDF01", words="How many contracts")
class RemembersTheList:
    def contract_count(self):
        return self.rehearsal.answers[0] if self.rehearsal.answers else 1


@fails(*both("ORD02"), words="alone")
class CancelsAnotherOrder:
    def cancel_order(self, order_id):
        live = (each for each in self.client.orders.values() if each.open and each.id != order_id)
        super().cancel_order(max(each.id for each in live))


@fails(*both("ORD03"), words="Expected a mass cancel")
class CancelsOneByOne:
    def cancel_all(self, quotes):
        self.cancel_order(max(self.client.orders))


@fails("ZORD03", words="one that left sell")
class CancelsOnlyItsBuys:
    def cancel_all(self, quotes):
        self.client.send("q", (11, self.client.new_id()), (530, 7), (54, 1))


@fails(*both("ORD09"), words="Expected a modification")
class CancelsToModify:
    def modify_order(self, order_id, **terms):
        self.cancel_order(order_id)


@fails(*both("QTE04"), words="Expected a ")
class CancelsEveryQuote:
    def cancel_quote(self, symbol):
        self.cancel_all(quotes=True)


@fails("ZQTE05", words="one that left")
class CancelsOneContractsQuotes:
    def cancel_all(self, quotes):
        self.client.send("Z", (298, 4), (55, next(iter(self.client.quotes))))


@fails("ZQTE07", words="the venue rejected one")
class RegistersAnewAfterATrip:
    def reactivate(self, **parameters):
        self.set_parameters(**parameters)


@fails("BPAR01", words="The capacity is missing")
class RegistersNobody:
    def register_client_data(self):
        self.client.send("client-data", client_data_id=1)


@fails("BPAR01", words="the venue rejected one")
class RegistersUnderNoId:
    def register_client_data(self):
        self.client.send("client-data", client_data_id=0)


@fails("BQTE02", words="the venue rejected one")
class QuotesUnderAnotherId:
    def quote(self, **quote):
        self.client._client_data_id = 9
        super().quote(**quote)


@fails("MASS1", words="Expected a MassQuote")
class QuotesOneByOne:
    def mass_quote(self, quotes):
        self.quote(**quotes[0])


@fails("ZBLK04", "ZRFQ04", "ZXRS08", words="only once")
class DealsTwice:
    def take(self, step):
        if step.action in ("report_block", "request_quote", "report_hedge"):
            super().take(step)
        return super().take(step)


@fails("RTS7.3", words="stay away until the sweep")
class ComesStraightBack:
    def disconnect(self):
        self.log_out()
        self.connect()


@fails(*both("CNX04"), "BCNX01", "BCNX02", "BCNX05", words="the answer 2 to: What is the network's")
class MissesTheOutage:
    def network_status(self):
        return 1


@fails("ZIDF02", words="What is the trading status")
class KeepsItsFirstStatuses:
    def contract_status(self, symbol, security_code):
        return 17


@fails("ZHST03", words="What is the security code")
class KeepsItsFirstList:
    def connect(self):
        super().connect()
        self.client.wait(lambda: self.client.sessions)
        self.first_list = dict(self.client.contracts)

    def security_code(self, symbol):
        return self.first_list.get(symbol)


@fails("ZORD01", words="Who executes the order is missing")
class NamesNobody:
    record_keeping = ((29, 4),)

    def enter_orders(self, orders):
        for order in orders:
            side = 1 if order["side"] == "buy" else 2
            terms = (54, side), (38, order["quantity"]), (40, 2), (44, order["price"])
            named = (11, self.client.new_id()), (55, order["symbol"])
            self.client.send("D", *named, *terms, *self.record_keeping)


@fails("ZORD01", words="neither direct electronic access nor retail")
class ClaimsDirectAccess(NamesNobody):
    record_keeping = ((29, 4), (1724, 5), *parties(("1001", 122), ("1002", 12)))


@fails(*both("ORD09"), words="to be: buy")
class KeepsTheOldPrice:
    def modify_order(self, order_id, quantity, price):
        super().modify_order(order_id, quantity, "9999")


@fails("ZORD10", "ZORD11", words="do you hold as traded")
class IgnoresBusts:
    def order_quantity(self, state, order_ids):
        quantity = super().order_quantity(state, order_ids)
        if state != "traded":
            return quantity
        before = self.__dict__.setdefault("traded", {})
        return before.setdefault(tuple(order_ids), quantity)


@fails(*both("QTE02"), words="a quote without that side")
class SwapsItsSizes:
    def quote(self, bid_quantity, ask_quantity, **rest):
        super().quote(bid_quantity=ask_quantity, ask_quantity=bid_quantity, **rest)


@fails("BQTE03", words="a quote modification request (0x61)")
class RequotesToModify:
    def modify_quote(self, symbol, bid_price, ask_price):
        bid, ask = self.client.quotes[symbol]
        self.client.quote(symbol, (bid, bid_price), (ask, ask_price))


@fails("ZMPF06", words="a replacement, with 514=1")
class RegistersAnewToReplace:
    def replace_filter(self, kind, **parameters):
        self.set_filter(kind, **parameters)


@fails("ZBLK02", "ZBLK03", "ZRFQ02", "ZXRS03", words="What is the MatchType (574)")
class KeepsTheFirstStatus:
    def match_type(self, negotiation):
        first = self.__dict__.setdefault("first", {})
        return first.setdefault(negotiation, super().match_type(negotiation))


@fails("ZIOI01", words="What is IOIQty (27)")
class DropsIndications:
    def last_tag(self, message, tag):
        return "" if message == "6" else super().last_tag(message, tag)


@fails("ZXRS08", words="OrdStatus '1', partly filled")
class AlwaysReportsFilled:
    def report_hedge(self, rfq, quantity, **hedge):
        self.client.negotiations[rfq][38] = quantity
        super().report_hedge(rfq=rfq, quantity=quantity, **hedge)


@fails("RTS7.1", words="the venue rejected one")
class IgnoresTheThrottle:
    def burst(self, count, max_rate, order):
        super().burst(count, 0, order)


@fails("RTS7.2", words="What is bid for")
class KeepsAStaleBook:
    """It adds each snapshot to what it had."""

    def watch_book(self, symbol):
        self.stale = dict(self.data.books.get(symbol, {}))
        super().watch_book(symbol)

    def bid_quantity(self, symbol):
        return sum((self.stale | self.data.books[symbol]).values())
