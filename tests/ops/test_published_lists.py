"""Invented instruments, in the layouts that Euronext and Nasdaq publish."""

import pytest

from simvenue.codecs.prices import format_price
from simvenue.ops.config import load_config
from simvenue.ops.errors import UserError

SHARES = """\ufeff\
Name;ISIN;Symbol;Market;Currency;"Open Price";"last Price";"Last Date/Time";Volume;"Closing Price"
"European Equities"
"11 May 2026"
"All prices are of the last day of trading."
"ALPHA; BETA";FR00YY000010;ALBE;"Euronext Paris";EUR;7.10;7.125;" 17:35";100;7.12
TOTAL;FR00YY000020;TOT;"Euronext Paris";EUR;-;-;-;-;1,250.50
"ALBE NORGE";NO00YY000030;ALBE;"Oslo Børs";NOK;1;0.0215;" 16:25";5;-
TOTAL;FR00YY000020;TOT;"Trading After Hours";EUR;-;1,251.00;-;-;-
NAMELESS;BE00YY000040;-;"Euronext Expert Market";EUR;-;0.00;-;-;
"""
BONDS = """\
European Bonds;;;;;
Name;ISIN;Market;Maturity;Currency;last Price
"YY 1,5% 31";XS00YY000050;MOT;11/05/2031;%;-
"YY 1,5% 31";XS00YY000050;EuroTLX;11/05/2031;%;98,505
"YY 2% 32";XS00YY000060;MOT;11/05/2032;%;101,2
"""
LISTED = """\
Symbol|Security Name|Market Category|Test Issue|Financial Status|Round Lot Size|ETF|NextShares
NA|Nano "A" Ltd, Class A|G|N|N|100|N|N
TRUE|Total Return Inc.|Q|N|N|40|N|N
ZTST|Test stock|G|Y|N|1000|N|N
File Creation Time: 0511202618:01|||||||
"""
OTHER = """\
ACT Symbol|Security Name|Exchange|CQS Symbol|ETF|Round Lot Size|Test Issue|NASDAQ Symbol
YY$A|Yy Preferred|N|YYpA|N|100|N|YY-A
YY.U|Yy Units|N|YY.U|N|100|N|YY=
ALL|All Co|N|ALL|N|100|N|ALL
File Creation Time: 0511202618:01||||||
"""
TRADED = """\
Nasdaq Traded|Symbol|Security Name|Listing Exchange|Market Category|ETF|Round Lot Size|NASDAQ Symbol
Y|YY.B|Yy Class B|N| |N|100|YY.B
Y||Lost by pandas|Q|G|N|100|
File Creation Time: 0511202618:01|||||
"""
SCREENER = """\
Symbol,Name,Last Sale,Net Change,% Change,Market Cap,Country,IPO Year,Volume,Sector,Industry
YY/A,"Yy, Inc.","$712,000.00",1.00,0.01%,1.00,,,9,Finance,Banks
YY^B   ,Yy Preferred,$24.875,-0.01,-0.04%,,,,1,,
YYW,Yy Warrant,$0.00123456,0.00,,0.00,,2025,1,,
"""


@pytest.fixture
def config_of(tmp_path):
    def config_of(text, more=""):
        (tmp_path / "a.csv").write_text(text, "utf-8", newline="\r\n")
        return f'instruments = "{tmp_path}/a.csv"\n{more}'

    return config_of


@pytest.fixture
def load(tmp_path, config_of):
    def load(text, more=""):
        (tmp_path / "my.toml").write_text(config_of(text, more))
        return load_config(tmp_path / "my.toml")

    return load


def listed(config, unit="unit-1"):
    found = config.venue.units[unit].instruments
    return [f"{i.symbol} {format_price(i.reference_price)} {format_price(i.tick)}" for i in found]


@pytest.mark.parametrize(
    ("text", "instruments"),
    [
        (
            SHARES,
            "ALBE 7.125 0.001, TOT 1250.50 0.01, NO00YY000030 0.0215 0.0001, "
            "BE00YY000040 100.00 0.01",
        ),
        (BONDS, "XS00YY000050 98.505 0.001, XS00YY000060 101.20 0.01"),
        (LISTED, "NA 100.00 0.01, TRUE 100.00 0.01, ZTST 100.00 0.01"),
        (OTHER, "YY$A 100.00 0.01, YY.U 100.00 0.01, ALL 100.00 0.01"),
        (TRADED, "YY.B 100.00 0.01"),
        (SCREENER, "YY/A 712000.00 0.01, YY^B 24.875 0.001, YYW 0.001235 0.000001"),
        ('Symbol,Name,Price\nA,a,"1,250"\nB,b,2.5', "A 1250.00 0.01, B 2.50 0.01"),
        ("Ticker,Price\nYY B,5\nZZ,6", "YY B 5.00 0.01, ZZ 6.00 0.01"),
    ],
)
def test_a_list_loads_unchanged(load, text, instruments):
    assert listed(load(text)) == instruments.split(", ")


def test_the_notes_tell_what_was_assumed(load):
    assert [note.removeprefix("a.csv: ") for note in load(SHARES).notes][1:] == [
        "skipped as titles or notes: line 2, line 3, line 4",
        "named by ISIN, as the symbol is taken: NO00YY000030 (ALBE)",
        "listed once, though on several rows: TOT",
        "no price, so listed at 100: BE00YY000040",
    ]
    assert "a.csv: left out, having no symbol: line 3" in load(TRADED).notes


def test_the_currency_is_the_list_s(load):
    def currencies(text, more=""):
        return [each.currency for each in load(text, more).venue.units["unit-1"].instruments]

    assert currencies(SHARES) == ["EUR", "EUR", "NOK", "EUR"]
    assert currencies(BONDS) == ["EUR", "EUR"]
    assert set(currencies(LISTED + SCREENER)) == {"USD"}
    assert set(currencies(LISTED, 'instrument_defaults.currency = "CHF"')) == {"CHF"}


def test_the_config_changes_the_defaults(load):
    keys = 'unit = "arca", tick = 0.05, reference_price = 20, lot = 10, named_by = "isin"'
    config = load(SHARES, f"instrument_defaults = {{ {keys} }}")
    assert listed(config, "arca") == [
        *("FR00YY000010 7.10 0.05", "FR00YY000020 1250.50 0.05"),
        *("NO00YY000030 0.05 0.05", "BE00YY000040 20.00 0.05"),
    ]
    assert {each.lot for each in config.venue.units["arca"].instruments} == {10}
    assert "a.csv: price rounded to the tick: FR00YY000010, NO00YY000030" in config.notes


def test_the_defaults_serve_a_list_of_one_s_own(load):
    config = load("symbol,unit,reference_price\nA,unit-1,5", "instrument_defaults.tick = 0.5")
    assert listed(config) == ["A 5.00 0.50"]


@pytest.mark.parametrize(
    ("setting", "complaint"),
    [
        ('unit = "none"', "instrument_defaults.unit: there is no unit 'none'"),
        ("tick = 0", "instrument_defaults.tick: must be above 0"),
        ("tik = 1", "instrument_defaults.tik: unknown key; did you mean 'tick'"),
        ('named_by = "isin"', "line 1: the column 'isin' is missing"),
    ],
)
def test_a_wrong_default(load, setting, complaint):
    with pytest.raises(UserError, match=complaint):
        load(LISTED, f"instrument_defaults.{setting}")


def test_each_instrument_of_joined_lists_takes_an_order(start_venue, config_of):
    venue = start_venue(config_of(LISTED + OTHER + SCREENER + SHARES, "meff.markets = []"))
    books, member = venue.get("books"), venue.member("FIRM1")
    assert len(books) == 13
    for book in books:
        member.rest(1, 100, book["reference_price"], symbol=book["symbol"])
    assert venue.get("books/YY%2FA")["bids"]
