"""Fractional quantities and fine ticks in a running venue, through each of its tools."""

import csv
from decimal import Decimal
from urllib.parse import quote

import pytest

from simvenue.codecs.market import OrderType, Side, Terms
from simvenue.codecs.operations import EnterOrder, RefusedError
from simvenue.codecs.scales import Scale
from simvenue.ops.testing.methods import VenueMethods
from tests.ops.test_config_changes import Restartable
from tests.rig.desk import Desk
from tests.rig.member import BUY
from tests.rig.standard import standard_member
from tests.rig.venue import one_line_error, simvenue
from tests.rig.waiting import wait_for

BTC, SHIB, FX, FED, FLOW = "BINANCE:BTCUSDT", "SHIB", "EUR/USD", "VOD LN", ".SPX"
LISTED = {
    BTC: "tick = 0.00000001, lot = 0.00000001, reference_price = 100000",
    SHIB: "tick = 0.00000001, reference_price = 0.00001234",
    FX: "tick = 0.00001, lot = 0.01, reference_price = 1.1",
    FED: "tick = 0.0000001, lot = 0.001, reference_price = 10",
    FLOW: "tick = 0.0000005, lot = 0.001, reference_price = 2",
}
ENTRIES = (f'{{ symbol = "{symbol}", unit = "unit-1", {keys} }}' for symbol, keys in LISTED.items())
CONFIG = f"""
instruments = [{", ".join(ENTRIES)}]
flow = {{ symbols = ["{FLOW}"], rate = 20 }}
meff.markets = []
store.snapshot_every_events = 20
"""


@pytest.fixture(scope="module")
def shared(venues):
    with venues() as start:
        yield start(CONFIG)


@pytest.fixture
def venue(shared):
    yield shared
    for symbol in (BTC, SHIB, FX):
        shared.post("orders/cancel", symbol=symbol)


def enter(venue, symbol, side, quantity, price, status=200, **more):
    terms = {"symbol": symbol, "side": side, "quantity": quantity, "price": price}
    return venue.post("orders", status, **terms, **more)


def book(venue, symbol):
    return venue.get(f"books/{quote(symbol, safe='')}")


def test_a_trade_its_correction_and_its_bust_in_the_log_and_the_export(venue, tmp_path):
    sell = enter(venue, BTC, "sell", "1234.56789012", "100000.12345678")
    buy = enter(venue, BTC, "buy", 0.3, 100001)
    assert (buy["filled"], buy["open"], buy["average_price"]) == ("0.3", 0, "100000.12345678")
    assert enter(venue, BTC, "buy", 1000, 100001)["average_price"] == "100000.12345678"
    first, second = (each["id"] for each in venue.get(f"trades?symbol={BTC}"))
    venue.kill("unit-1")
    venue.wait_until_running("unit-1")
    venue.post(f"trades/{first}/correct", quantity="0.00000001", price="100000.5")
    venue.post(f"trades/{second}/bust")
    sell = venue.post(f"orders/{sell['id']}/modify", quantity="2.00000001")
    assert (sell["filled"], sell["open"], sell["average_price"]) == ("0.00000001", 2, "100000.50")

    log = simvenue("log", "--data", venue.data, "--actor", "unit-1").stdout
    assert "trade.price=100000.12345678 trade.quantity=0.3 " in log
    assert "open_before=234.26789012 " in log
    files = tmp_path / "orders.csv", tmp_path / "trades.csv"
    options = ("--orders", files[0], "--trades", files[1], "--decimal-comma")
    simvenue("export", "--data", venue.data, *options)
    tables = (csv.DictReader(each.read_text().splitlines(), delimiter=";") for each in files)
    order, trade = (next(row for row in table if row["symbol"] == BTC) for table in tables)
    assert (order["quantity"], order["open"]) == ("2,00000001", "2")
    assert (trade["quantity"], trade["original_quantity"]) == ("0,00000001", "0,3")


@pytest.mark.parametrize(
    ("symbol", "quantity", "price", "words"),
    [
        (FX, "0.001", "1.1", "the quantity is not a multiple of the lot, 0.01"),
        (FX, "0", "1.1", "the quantity must be from 0.01 to 999999999999.99"),
        (FX, 10**12, "1.1", "the quantity must be from 0.01 to 999999999999.99"),
        (FX, 1, "1.1000001", "the price is not a multiple of the tick, 0.00001"),
        (SHIB, "1.5", "0.00001234", "the quantity is not a multiple of the lot, 1"),
        (SHIB, 1, "0.1", "collar breach: the order would trade outside 0.00001111 to 0.00001357"),
    ],
)
def test_rejects_name_the_limit(venue, symbol, quantity, price, words):
    assert enter(venue, symbol, "buy", quantity, price, 409)["error"] == words


def test_a_dark_book_takes_no_fraction():
    desk = Desk(name="smartpool")
    terms = Terms("XT0000000601", Side.BUY, OrderType.MARKET, 15, scale=Scale(1, 6))
    with pytest.raises(RefusedError, match="not a multiple of the lot, 1"):
        desk.operate(EnterOrder(terms))


def test_a_standard_fix_member_trades_a_fraction(venue):
    member = standard_member(venue)
    member.order(BUY, "0.50000001", "100000.12345678", symbol=BTC)
    member.expect("35=8|150=0|38=0.50000001|151=0.50000001|44=100000.12345678")
    enter(venue, BTC, "sell", "0.2", 100000)
    member.expect("150=F|32=0.2|14=0.2|151=0.30000001|31=100000.12345678|6=100000.12345678")
    member.order(BUY, "500000000.00", "1.09999", symbol=FX)
    member.expect("35=8|150=0|151=500000000")


def test_an_auction_and_the_operators_prices(venue):
    venue.post("market/phase", symbol=SHIB, phase="opening-call")
    enter(venue, SHIB, "buy", 5_000_000_000, "0.00001235")
    enter(venue, SHIB, "sell", 7_000_000_000, "0.00001235")
    assert book(venue, SHIB)["indicative"] == {"price": "0.00001235", "quantity": 5_000_000_000}
    venue.post("market/phase", symbol=SHIB, phase="continuous")
    assert book(venue, SHIB)["last_price"] == "0.00001235"
    moved = venue.post(f"books/{SHIB}/reference", price="0.0000005")
    assert (moved["low_price"], moved["high_price"]) == ("0.00000045", "0.00000055")
    venue.post(f"books/{SHIB}/corporate-event", price=0.00001234)
    parties = {"buyer": "EXCHANGE", "seller": "EXCHANGE"}
    made = venue.post("trades", symbol=SHIB, quantity=3, price="0.00001", **parties)
    assert (made["quantity"], made["price"]) == (3, "0.00001")


def test_a_book_can_hold_more_than_64_bits(venue):
    for _ in range(20):
        enter(venue, BTC, "buy", "9999999999.99999999", 99000)
    assert book(venue, BTC)["bids"][0]["quantity"] == "199999999999.9999998"


def test_a_symbol_with_a_slash_in_ctl_in_urls_and_in_the_fixture(venue):
    class Methods(VenueMethods):
        def _send(self, method, target, body):
            return venue.http(method, target, body)[1]

    venue.ctl("enter", FX, "buy", "500000000.25", "1.09999")
    assert "500000000.25  1.09999" in simvenue("ctl", "--data", venue.data, "book", FX).stdout
    assert venue.get(f"books/{FX}") == book(venue, FX)
    assert venue.post(f"books/{FX}/reference", price="1.1")["symbol"] == FX
    order = Methods().enter(FX, "sell", Decimal("500000001.25"), "1.09999")
    assert (repr(order.filled), repr(order.open)) == ("Decimal('500000000.25')", "1")


def test_euronexts_protocols_refuse_the_instrument_and_hear_nothing_of_it(venue):
    refusal = f"{FX} has fractional quantities, and needs a standard FIX session"
    firm = venue.member("FIRM2")
    firm.order(BUY, 1, "1.1", symbol=FX)
    assert firm.expect("35=8|39=8")[58] == refusal
    assert enter(venue, FX, "buy", 1, "1.1", 409, session="UTP01")["error"] == refusal
    trade = {"symbol": FX, "quantity": 1, "price": 1, "buyer": "EXCHANGE", "seller": "SLE01"}
    assert venue.post("trades", 409, **trade)["error"] == refusal
    venue.post("market/halt", symbol=FX)
    venue.post("market/resume", symbol=FX)
    firm.order(BUY, 1, "1", symbol=SHIB)  # a status message would come before the answer
    assert firm.expect("35=8|39=8")[58].startswith("SHIB has fine prices")


def test_feeds(venue, tmp_path):
    orders, lobster = tmp_path / "orders.csv", tmp_path / "X_message_10.csv"
    orders.write_text(
        "action,id,side,quantity,price\nnew,a,sell,1.125,10.0000001\n"
        "new,b,buy,0.5,10.01\nmodify,a,sell,2.75,\n"
    )
    lobster.write_text("34200.1,1,7,100,99000,1\n34200.2,2,7,30,99000,1\n")
    for file in (orders, lobster):
        simvenue("feed", "--data", venue.data, "--symbol", FED, "--speed", "max", file)
    best = [book(venue, FED)[side][0] for side in ("bids", "asks")]
    assert [(each["quantity"], each["price"]) for each in best] == [
        (70, "9.90"),
        ("2.25", "10.0000001"),
    ]
    orders.write_text("side,quantity,price\nbuy,0.0001,10\n")
    error = one_line_error("feed", "--data", venue.data, "--symbol", FED, orders)
    assert "line 2: quantity: has more than 3 decimals" in error


def test_generated_flow(venue):
    [trade, *_] = wait_for(lambda: venue.get(f"trades?symbol={FLOW}"))
    assert Decimal("0.001") <= Decimal(trade["quantity"]) <= Decimal("0.03")
    assert abs(Decimal(trade["price"]) - 2) < Decimal("0.001")


def test_a_change_of_decimals_is_a_loss_of_the_live_orders(start_venue):
    config = 'meff.markets = []\ninstruments = [{{ symbol = "A", unit = "unit-1", {} }}]'
    venue = start_venue(config.format("tick = 0.01, reference_price = 10"))
    enter(venue, "A", "buy", 5, 10)
    enter(venue, "A", "sell", 2, 10)
    venue.stop()
    finer = config.format("tick = 0.00000001, lot = 0.1, reference_price = 10")
    venue.config.write_text(finer)
    refused = simvenue(*venue.run_arguments, "--check", status=1)
    words = "changes its tick and lot to another number of decimals (1 order would end)"
    assert words in refused.stdout + refused.stderr
    venue.__class__, venue.flags = Restartable, ["--accept-loss"]
    shown = book(venue.start(), "A")
    assert (shown["bids"], shown["last_price"], shown["high_price"]) == ([], None, "11.00")
    [trade] = venue.get("trades")
    assert (trade["quantity"], trade["price"]) == (2, "10.00")
    assert "bust it" in venue.post(f"trades/{trade['id']}/correct", 409, quantity=1)["error"]
    assert venue.post(f"trades/{trade['id']}/bust")["busted"]
    assert enter(venue, "A", "buy", "0.5", "10.00000001")["open"] == "0.5"


def test_a_session_that_changes_to_the_ccg_is_sent_no_fraction(start_venue):
    config = 'meff.markets = []\nsessions = [{{ name = "ONE", protocol = "{}" }}]'
    venue = start_venue(config.format("standard-fix"))
    member = standard_member(venue, "ONE")
    member.order(BUY, "2.5", "1.1", symbol=FX)
    member.expect("35=8|150=0")
    enter(venue, FX, "sell", "0.5", "1.1")
    member.expect("35=8|32=0.5")
    venue.stop()
    venue.config.write_text(config.format("fix"))
    venue.__class__, venue.flags = Restartable, ["--accept-loss"]
    [trade] = venue.start().get(f"trades?symbol={FX}")
    venue.post(f"trades/{trade['id']}/bust")
    told = [(each["event"], each["to"]) for each in venue.log("--actor", "demo")]
    assert told[-1] == ("TradeAmended", [])
    assert ("OrderEnded", []) in told
