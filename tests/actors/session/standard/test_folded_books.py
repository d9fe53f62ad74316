"""A member that folds its market data has the venue's book, whatever happens in between."""

import json
import random
from decimal import Decimal

from tests.rig.member import XT1, XT2
from tests.rig.standard import VERSIONS, standard_member
from tests.rig.subscriber import Subscriber, book_of, entries, request
from tests.rig.venue import simvenue

SYMBOLS = (XT1, XT2)
# The depth and the MDUpdateType of each
SUBSCRIPTIONS = {"all": (0, 1), "top": (1, 1), "few": (3, 1), "deep": (12, 1), "whole": (0, 0)}
CONFIG = f"""
store = {{ snapshot_every_events = 50, sync = false }}
listing.unknown_symbols = 5
units = [{{ name = "unit-1", number = 1, market = "RM" }}, \
{{ name = "unit-2", number = 2, market = "RM" }}]
instruments = [
    {{ symbol = "{XT1}", unit = "unit-1", tick = 0.01, reference_price = 100 }},
    {{ symbol = "{XT2}", unit = "unit-2", tick = 0.01, reference_price = 100 }},
]
sessions = [{{ name = "FIRM1" }}, {{ name = "CLIENT1", protocol = "standard-fix" }}]
"""


class Market:
    def __init__(self, venue, seed):
        self.venue, self.random = venue, random.Random(seed)
        self.connect()

    def connect(self):
        for name in ("FIRM1", "CLIENT1"):
            self.venue.wait_logged_off(name)
        self.trader = self.venue.connect(judge=None)
        self.trader.log_on("141=Y")
        self.trader._orders = self.random.getrandbits(40)
        self.member = Subscriber(self.venue, "CLIENT1", self.random.choice(VERSIONS))
        for name, (depth, kind) in SUBSCRIPTIONS.items():
            self.member.send("V", request(name, SYMBOLS, depth=depth, more=f"265={kind}"))
        self.member.catch_up(SYMBOLS)

    def reconnect(self):
        self.trader.close()
        self.member.close()
        self.connect()

    def trade(self, count):
        """Orders, a third of them icebergs, and then the operator's changes to some."""
        draw = self.random
        for _ in range(count):
            side = draw.choice((1, -1))
            price = Decimal(10_000 + side * draw.randint(-25, 4)) / 100
            more = draw.choice(("", "", "111=10"))
            terms = {1: "1", -1: "2"}[side], draw.randint(10, 60), price, more
            self.trader.order(*terms, symbol=draw.choice(SYMBOLS))
        for symbol in SYMBOLS:
            self.trader.send("H", f"11=none|55={symbol}|54=1")
            while self.trader.receive().get(11) != "none":
                pass
        for order in draw.sample(self.venue.get("orders?limit=1000"), 2):
            price = json.dumps({"price": str(Decimal(draw.randint(9990, 10_010)) / 100)})
            action = draw.choice((("modify", price), ("cancel", "{}")))
            self.venue.http("POST", f"/api/orders/{order['id']}/{action[0]}", action[1])

    def check(self):
        self.member.catch_up(SYMBOLS)
        for name, (depth, _) in SUBSCRIPTIONS.items():
            for symbol in SYMBOLS:
                assert self.member.books[name, symbol] == book_of(self.venue, symbol, depth)


def test_the_fold_is_the_book_across_every_failure(start_venue):
    venue = start_venue(CONFIG)
    market = Market(venue, seed=7)
    market.trade(150)
    market.check()
    assert len(book_of(venue, XT1)) > 24
    trades = {str(e["id"]): (Decimal(e["price"]), e["quantity"]) for e in venue.get("trades")}
    assert trades
    assert market.member.trades == trades

    def unit_fails():
        venue.kill(market.random.choice(("unit-1", "unit-2")))

    def link_is_held():
        venue.post("links/ccg/unit-1/hold", direction="from-unit")
        for price in ("99.99", "100.01"):
            venue.post("orders", symbol=XT1, side="buy", quantity=70, price=price)
        venue.kill("unit-1")
        venue.post("orders", symbol=XT1, side="sell", quantity=5, price="100.5")
        venue.post("links/ccg/unit-1/restore")

    def auction():
        venue.post("market/phase", phase="opening-call")
        market.trade(20)
        market.check()
        venue.post("market/phase", phase="continuous")

    def session_fails():
        venue.kill("CLIENT1")
        market.reconnect()

    def gateway_fails():
        venue.kill("ccg")
        market.reconnect()

    def process_fails():
        venue.sigkill()
        venue.start()
        market.reconnect()

    troubles = [unit_fails, unit_fails, link_is_held, auction]
    troubles += session_fails, gateway_fails, process_fails
    for trouble in market.random.sample(troubles, len(troubles)):
        trouble()
        market.check()
        market.trade(15)
        market.check()


def test_a_new_listing_is_announced_and_a_fork_ends_the_subscriptions(start_venue, tmp_path):
    venue = start_venue(CONFIG)
    member = standard_member(venue)
    member.send("x", "320=list|559=4|263=1")
    member.expect("35=y|393=2")
    member.rest("1", "0.5", "0.00001234", symbol="NEW")
    assert [each[55] for each in entries(member.expect("35=y|320=list"), 55)] == ["NEW"]
    member.send("V", request("a", ["NEW"]))
    member.expect("35=W|55=NEW|270=0.00001234|271=0.5")

    venue.sigkill()
    simvenue("replay", "--data", venue.data, "--into", tmp_path / "fork")
    venue.data = tmp_path / "fork"
    venue.start()
    member = standard_member(venue)
    member.send("V", request("b", ["NEW"], wish=0))
    member.expect("35=W|262=b")
    member.rest("1", 1, "0.00001", symbol="NEW", id="second")
    assert [line for line in venue.log() if "BookMoved" in json.dumps(line)] == []
    member.send("V", request("a", ["NEW"]))
    member.expect("35=W|262=a|268=2")
