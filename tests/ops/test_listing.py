"""Symbols that the config does not name, listed at their first order."""

from decimal import Decimal
from urllib.parse import quote

import pytest

from simvenue.ops.config import load_config
from simvenue.ops.errors import UserError
from simvenue.ops.folder import DataFolder
from simvenue.ops.server.preflight import check_folder
from tests.rig.member import BUY, SELL
from tests.rig.standard import standard_member
from tests.rig.waiting import wait_for

SYMBOLS = ["BTC-USD", "XBT/USD", "tBTCUSD", "BINANCE:BTCUSDT", "ES Z6", "7203.T", ".SPX", "a?b#%2F"]


def book(venue, symbol):
    return venue.get(f"books/{quote(symbol, safe='')}")


def order(member, symbol, side, quantity, price):
    member.order(side, quantity, price, symbol=symbol)
    return member.receive()


@pytest.fixture(scope="module")
def listing(venues):
    with venues() as start:
        yield start("listing = { unknown_symbols = 50, unit = 'unit-2', collar_percent = 10 }")


def test_a_listed_symbol_is_an_instrument_like_any_other(listing):
    buyer, seller = standard_member(listing), standard_member(listing, "CLIENT2")
    for symbol in SYMBOLS:
        assert order(buyer, symbol, BUY, "0.00250001", "64000.12345678").has("150=0")
        assert order(seller, symbol, SELL, "0.001", "64000").has("150=0")
        for member in (buyer, seller):
            member.expect(f"150=F|55={symbol}|31=64000.12345678|32=0.001")
        shown = book(listing, symbol)
        assert (shown["unit"], shown["reference_price"]) == ("unit-2", "64000.12345678")
        listing.post("market/halt", symbol=symbol)
        assert "halted" in order(seller, symbol, SELL, 1, 64000)[58]
    buyer.send("q", "11=all|530=7|60=20300101-00:00:00")
    wait_for(lambda: not listing.live_ids("CLIENT1"))
    buyer.close()
    seller.close()


def test_the_first_price_gives_the_reference_and_a_refused_order_lists_nothing(listing):
    listing.post("orders", 409, symbol="NEW", side="buy", quantity=0, price="5")
    assert listing.http("GET", "/api/books/NEW")[0] == 404
    listing.post("orders", symbol="NEW", side="buy", quantity=1)
    assert Decimal(book(listing, "NEW")["reference_price"]) == 100
    listing.post("orders", symbol="NEW", side="sell", quantity=1, price="1.25")
    listing.post("orders", symbol="NEW", side="sell", quantity=1, price="1.30")
    shown = book(listing, "NEW")
    assert (shown["reference_price"], shown["last_price"]) == ("1.25", "1.25")


def test_a_request_for_market_data_lists_too(listing):
    member = standard_member(listing, "CLIENT3")
    member.send("V", "262=w|263=1|264=0|265=1|267=2|269=0|269=1|146=1|55=SOL-USD")
    member.expect("35=W|55=SOL-USD")
    listing.post("orders", symbol="SOL-USD", side="buy", quantity=1, price="0.5")
    member.expect("35=X|55=SOL-USD|270=0.50")
    assert book(listing, "SOL-USD")["reference_price"] == "0.50"
    member.send("x", "320=l|559=0|55=SOL-USD")
    assert 15 not in member.expect("35=y|55=SOL-USD")
    member.close()


def test_the_house_fills_on_a_symbol_that_its_order_lists(listing):
    member = standard_member(listing, "CLIENT3")
    listing.post("sessions/CLIENT3/faults", kind="fill")
    assert order(member, "DOGE-USD", BUY, "2.5", "0.00001234").has("150=0")
    member.expect("150=F|32=2.5|31=0.00001234")
    member.close()


def test_a_ccg_session_lists_in_whole_quantities_and_its_orders_are_swept(listing):
    member = listing.member("FIRM2")
    assert order(member, "ACME", BUY, 10, "12.5").has("150=0")
    listing.post("orders", 400, symbol="ACME", side="sell", quantity="0.5", price="12.5")
    member.close()
    wait_for(lambda: not listing.live_ids("FIRM2"))


def test_the_limit_holds_across_kills_and_restarts_and_edits_are_checked(start_venue):
    venue = start_venue(
        "instruments = []\nlisting.unknown_symbols = 2\nstore.snapshot_every_events = 10\n"
    )
    for symbol in ("A/B", "C/D"):
        venue.post("orders", symbol=symbol, side="buy", quantity=1, price="7.123")
    for symbol, words in (("E/F", "listing.unknown_symbols allows only 2"), ("é", "printable")):
        assert words in venue.post("orders", 409, symbol=symbol, side="buy", quantity=1)["error"]
    venue.kill("unit-1")
    venue.sigkill()
    venue.start().post("orders", 409, symbol="E/F", side="buy", quantity=1)
    assert [each["terms"]["symbol"] for each in venue.get("orders")] == ["A/B", "C/D"]
    venue.stop()

    def losses(text):
        file = venue.config.with_name("edited.toml")
        file.write_text(f"meff.markets = []\nflow.enabled = false\n{text}")
        config, lines = load_config(file), []
        try:
            lines += check_folder(config, DataFolder(venue.data), accept_loss=False)
        except UserError:
            return "\n".join(lines)
        return ""

    named = (
        "listing.unknown_symbols = 2\ninstruments = [{{ symbol = 'A/B', unit = '{}', "
        "tick = 0.00000001, lot = 0.00000001, reference_price = 7 }}]\n"
    )
    assert losses("listing.unknown_symbols = 1") == losses(named.format("unit-1")) == ""
    assert "A/B has live orders on unit-1, but the config does not name it" in losses("")
    assert "moves it to the unit unit-2" in losses(named.format("unit-2"))
    assert "C/D has live orders" in losses("listing = { unknown_symbols = 2, tick = 0.01 }")

    venue.config.write_text("meff.markets = []\n" + named.format("unit-1"))
    venue.start().post("orders", symbol="E/F", side="buy", quantity=1)
    assert book(venue, "A/B")["reference_price"] == "7.00"
    assert len(venue.get("orders")) == 3


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("unit = 'tcs'", "listing.unit: there is no lit unit 'tcs'"),
        ("tick = 0", "listing.tick: must be above 0"),
        ("lot = 1e-10", "listing.lot: has more than 9 decimals"),
        ("tick = 3", "listing.default_price: is not a multiple of the tick"),
        ("unknown_symbols = 10001", "listing.unknown_symbols"),
    ],
)
def test_a_wrong_key_is_named(tmp_path, keys, words):
    (file := tmp_path / "venue.toml").write_text(f"[listing]\n{keys}")
    with pytest.raises(UserError, match=words):
        load_config(file)
