import pytest
from hypothesis import given
from hypothesis import strategies as st

from simvenue.codecs.prices import format_price, parse_price


@pytest.mark.parametrize(
    ("text", "price", "written"),
    [
        ("100", 100_000_000, "100.00"),
        ("0100.250000000", 100_250_000, "100.25"),
        (".000001", 1, "0.000001"),
        ("7.", 7_000_000, "7.00"),
        ("-0.5", -500_000, "-0.50"),
    ],
)
def test_literals(text, price, written):
    assert (parse_price(text), format_price(price)) == (price, written)


@pytest.mark.parametrize("text", ["", ".", "1e3", "1,5", " 1", "0.0000001", "1000000000", "\u0661"])
def test_what_is_not_a_price(text):
    with pytest.raises(ValueError, match=r"decimal|digits"):
        parse_price(text)


@given(st.integers(1 - 10**15, 10**15 - 1))
def test_round_trip(price):
    assert parse_price(format_price(price)) == price
