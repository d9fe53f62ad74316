"""Fractional lots, fine ticks, symbols and security ids in a config and its files."""

import pytest

from simvenue.ops.config import load_config
from simvenue.ops.errors import UserError
from simvenue.ops.inspection.plain import plain


def listed(folder, config='instruments = "list.csv"', table=""):
    (folder / "list.csv").write_text(table)
    (folder / "venue.toml").write_text(config)
    units = load_config(folder / "venue.toml").venue.units.values()
    keys = ("symbol", "tick", "lot", "reference_price", "security_id")
    shown = (plain(each) for unit in units for each in unit.instruments)
    return [" ".join(str(each[key]) for key in keys).strip() for each in shown]


def one(unit="unit-1", tick=1, reference_price=1, more=""):
    keys = f'unit = "{unit}", tick = {tick}, reference_price = {reference_price}'
    return f'{{ symbol = "A{unit[0]}", {keys}{more and ", "}{more} }}'


def test_the_default_has_a_fractional_instrument(tmp_path):
    assert "EUR/USD 0.00001 0.01 1.10" in listed(tmp_path, "")


def test_toml_keeps_digits_that_a_float_would_lose(tmp_path):
    entry = one(tick="1e-8", reference_price="123456789.12345678", more="lot = 0.00000001")
    assert listed(tmp_path, f"instruments = [{entry}]") == [
        "Au 0.00000001 0.00000001 123456789.12345678"
    ]


def test_a_list_with_decimal_commas(tmp_path):
    table = """symbol;unit;tick;lot;reference_price;security_id
BINANCE:BTCUSDT;unit-1;0,01;0,00000001;100000,12;
.SPX;unit-1;0,25;1.000;5000,25;US78378X1072
VOD LN;unit-1;1E-08;0,5;0,00001234;
"""
    assert listed(tmp_path, table=table) == [
        "BINANCE:BTCUSDT 0.01 0.00000001 100000.12",
        ".SPX 0.25 1000 5000.25 US78378X1072",
        "VOD LN 0.00000001 0.5 0.00001234",
    ]


def test_a_published_list_gives_isins_and_tiny_prices(tmp_path):
    table = """Security Name,ISIN,Symbol,Last
Alpha,XT0000000011,AAA,1.2345678
Alpha again,XT0000000011,AAB,2
Tiny,,TINY,0.00001234
"""
    assert listed(tmp_path, table=table) == [
        "AAA 0.000001 1 1.234568 XT0000000011",
        "AAB 0.01 1 2.00",
        "TINY 0.00000001 1 0.00001234",
    ]


def test_odd_security_ids_do_not_stop_a_start(tmp_path):
    table = "Symbol,Security ID\nAAA,037833100\nBBB,037833100\nCCC,1.2E+11\nDDD,n/a\n"
    ids = [each.partition("100.00")[2] for each in listed(tmp_path, table=table)]
    assert ids == [" 037833100", "", "", ""]
    assert listed(tmp_path, table="Symbol,Security\nAAA,Alpha\n") == ["AAA 0.01 1 100.00"]


@pytest.mark.parametrize(
    ("entries", "words"),
    [
        ([one(more="lot = 0")], "lot: must be above 0"),
        ([one(more="lot = nan")], "lot: is not a decimal number"),
        ([one(more="lot = true")], "lot: expected a number"),
        ([one(more="lot = 1000000000")], "lot: must be at most 999999999"),
        ([one(reference_price=1.0000001)], "reference_price: is not a multiple of the tick"),
        ([one(tick=1e-12, reference_price=10**6)], "has more than 6 digits before the point"),
        ([one("tcs", more="lot = 0.5")], "lot: At is on a tcs unit, which needs a whole lot"),
        ([one("nsc-vw", 1e-7, more='provider = "M"')], "tick: An is on a warrants unit"),
        (
            [one(more="lot = 0.5"), one("smartpool", more='lit_symbol = "Au"')],
            "lit_symbol: a midpoint book can follow Au only if that has a whole lot",
        ),
        (
            [one(unit, more='security_id = "X"') for unit in ("unit-1", "arca")],
            "security_id: 'X' is already taken by instruments[1].security_id",
        ),
    ],
)
def test_what_is_refused(tmp_path, entries, words):
    with pytest.raises(UserError) as raised:
        listed(tmp_path, f"instruments = [{', '.join(entries)}]")
    assert words in str(raised.value)
