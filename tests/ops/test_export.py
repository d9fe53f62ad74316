"""`simvenue export`, beside a running venue."""

import csv
import unicodedata

import pytest

from simvenue.ops.userfiles.excel import as_text
from simvenue.ops.userfiles.formulas import inert
from simvenue.store.journal import Journal
from tests.rig.member import SELL, XT1, XT2
from tests.rig.trader import markets
from tests.rig.venue import one_line_error, simvenue
from tests.rig.waiting import wait_for


@pytest.fixture(scope="module")
def shared(venues):
    with venues() as start:
        yield start(markets("M3").removeprefix("sessions = []\n"))


def export(venue, folder, symbol):
    files = folder / "orders.csv", folder / "trades.csv"
    simvenue("export", "--data", venue.data, "--orders", files[0], "--trades", files[1])
    tables = (csv.DictReader(each.read_text().splitlines()) for each in files)
    return [[row for row in table if row["symbol"] == symbol] for table in tables]


def cells(rows, columns):
    return [" ".join(row[name] or "_" for name in columns.split()) for row in rows]


def test_final_states_busts_and_corrections(shared, tmp_path):
    firm = shared.member("FIRM1")
    firm.rest(SELL, 100, "100.25", "1=@desk", id="=1+1")
    for quantity in (10, 20, 30):
        shared.post("orders", symbol=XT1, side="buy", quantity=quantity, price="101")
    shared.post("orders/cancel", symbol=XT1)
    _, second, third = (each["id"] for each in shared.get(f"trades?symbol={XT1}"))
    shared.post(f"trades/{second}/bust")
    shared.post(f"trades/{third}/correct", price="100.5", quantity=25)
    orders, trades = export(shared, tmp_path, XT1)
    assert cells(orders[:1], "session member client_id account") == ["FIRM1 00000101 '=1+1 '@desk"]
    assert cells(orders, "side quantity filled open status cause") == [
        "sell 100 35 0 cancelled supervision",
        "buy 10 10 0 filled _",
        "buy 20 0 0 cancelled _",
        "buy 30 25 0 cancelled _",
    ]
    assert cells(trades, "status price quantity original_price original_quantity buyer seller") == [
        "standing 100.25 10 100.25 10 EXCHANGE 00000101",
        "busted 100.25 20 100.25 20 EXCHANGE 00000101",
        "corrected 100.50 25 100.25 30 EXCHANGE 00000101",
    ]


def test_a_negative_price_stays_a_number(shared, tmp_path):
    spread = next(each["symbol"] for each in shared.get("books") if each["symbol"][:4] == "SIBX")
    for side in ("buy", "sell"):
        shared.post("orders", symbol=spread, side=side, quantity=1, price="-3")
    orders, [trade] = export(shared, tmp_path, spread)
    assert cells(orders, "price average_price") == ["-3.00 -3.00"] * 2
    assert trade["price"] == "-3.00"
    _, legs = export(shared, tmp_path, f"F{spread[1:-2]}")
    assert cells(legs, "kind parent_id") == [f"leg {trade['trade_id']}"]


def test_a_trade_made_off_the_book_has_no_orders(shared, tmp_path):
    symbol = "XT0000000003"
    steps = [{"do": "trade", "price": 100, "quantity": 5}]
    shared.post(f"feed/{symbol}", steps=steps)
    [made] = shared.get(f"trades?symbol={symbol}")
    shared.post(f"trades/{made['id']}/correct", quantity=4)
    orders, trades = export(shared, tmp_path, symbol)
    assert (orders, cells(trades, "kind quantity buyer")) == ([], ["supervision 4 EXCHANGE"])


def test_members_text_for_programs_and_for_spreadsheets(shared, tmp_path):
    firm, symbol, file = shared.member("FIRM3"), "XT0000000401", tmp_path / "a.csv"
    for name, encoding in (("007", "utf-8"), ("12-3", "latin-1")):
        account = "Crédit".encode(encoding).decode("latin-1")
        firm.rest(SELL, 1, "50.25", f"1={account}", id=name, symbol=symbol)
    columns = "member client_id account price"
    orders, _ = export(shared, tmp_path, symbol)
    assert cells(orders, columns) == ["00000103 007 Crédit 50.25", "00000103 12-3 Crédit 50.25"]
    assert (tmp_path / "orders.csv").read_bytes().startswith(b"order_id,")

    simvenue("export", "--data", shared.data, "--orders", file, "--excel", "--decimal-comma")
    assert file.read_bytes().startswith(b"\xef\xbb\xbforder_id;")
    rows = csv.DictReader(file.read_text("utf-8-sig").splitlines(), delimiter=";")
    assert cells((row for row in rows if row["symbol"] == symbol), columns) == [
        '="00000103" ="007" Crédit 50,25',
        '="00000103" ="12-3" Crédit 50,25',
    ]


def test_only_what_a_spreadsheet_would_change_is_kept_as_text():
    for text in ("1234567890123456789", "1E5", "1.10", "MAR1", "1/2", "9:30", "TRUE"):
        assert as_text(text) == f'="{text}"'
    for text in ("", "12301", "FIRM1", "MARKET-A", "'=1", '1"&A1&"'):
        assert as_text(text) == text


def test_a_declared_trade(shared, tmp_path):
    deal = {"symbol": "XT0000000701", "side": "buy", "quantity": 5, "price": "100"}
    declared = shared.post("tcs/declarations", **deal, member="00000001", counterparty="00000002")
    shared.post(f"tcs/declarations/{declared['id']}/match")
    shared.post(f"tcs/declarations/{declared['id']}/bust")
    _, trades = export(shared, tmp_path, deal["symbol"])
    assert cells(trades, "kind status buyer seller") == ["off-book busted 00000001 00000002"]


def test_a_pruned_journal_keeps_the_orders_that_outlived_their_records(start_venue, tmp_path):
    venue = start_venue("store.keep_days = 1\nsessions = []")
    order = {"symbol": XT2, "side": "buy", "price": "99"}
    venue.post("orders", **order, quantity=7, validity="gtc")
    with Journal(venue.data / "journal", readonly=True) as journal:
        entered = journal.head()
        venue.post("clock/roll")
        wait_for(lambda: journal.horizon().position >= entered)
    assert cells(export(venue, tmp_path, XT2)[0], "quantity status") == ["7 booked"]


def test_no_text_becomes_a_formula():
    for text, cell in {
        "A-1 b=2": "A-1 b=2",
        "-5": "'-5",
        "  +1": "'  +1",
        "\t=1": "\\t=1",
        "a\r\n=1": "a\\r\\n=1",
        "\xa0=1": "\\xa0=1",
        '"=1': "'\"=1",
        "a;=1,@b; -c": "a;'=1,'@b;' -c",
    }.items():
        assert inert(text) == cell
    for sign in map(chr, range(0x10000)):
        if unicodedata.normalize("NFKC", sign)[0] in "=+-@":
            assert inert(sign + "1") == f"'{sign}1"


def test_refusals(shared, tmp_path):
    file, journal = tmp_path / "a.csv", shared.data / "journal" / "data.mdb"
    for words, flags in {
        "or both": [],
        "the same file": ["--orders", file, "--trades", file],
        "in the data folder": ["--orders", journal],
        "cannot write": ["--trades", tmp_path / "none" / "a.csv"],
    }.items():
        assert words in one_line_error("export", "--data", shared.data, *flags)
