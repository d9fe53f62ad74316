"""Decimals in and out of integers, and averages that no float could give."""

from datetime import date

import msgspec
import pytest
from hypothesis import given
from hypothesis import strategies as st

from simvenue.codecs.market import Order, OrderType, Side, Status, Terms
from simvenue.codecs.scales import PLAIN, Scale, scale_for, total


@pytest.mark.parametrize(
    ("lot", "tick", "scale", "most"),
    [
        ("1000", "0.000001", PLAIN, "999999999"),
        ("1.00", "0.01000000", PLAIN, "999999999"),
        ("0.01", "0.00001", Scale(2, 6), "999999999999.99"),
        ("1", "0.00000001", Scale(0, 8), "999999999999"),
        ("0.00000001", "0.5", Scale(8, 6), "9999999999.99999999"),
    ],
)
def test_the_lot_and_the_tick_give_the_scale(lot, tick, scale, most):
    assert scale_for([lot], [tick]) == scale
    assert scale.format_quantity(scale.max_quantity) == most


@given(st.integers(0, 9), st.integers(6, 12), st.data())
def test_every_amount_is_stored_and_comes_back(quantity_decimals, price_decimals, data):
    scale = Scale(quantity_decimals, price_decimals)
    quantity = data.draw(st.integers(0, scale.max_quantity))
    price = data.draw(st.integers(-scale.max_price, scale.max_price))
    assert max(scale.max_quantity, scale.max_price) < 2**62
    assert scale.parse_quantity(scale.format_quantity(quantity)) == quantity
    assert scale.parse_price(scale.format_price(price)) == price


def stored_order(scale, filled, turnover):
    terms = Terms("X", Side.BUY, OrderType.MARKET, filled, scale=scale)
    order = Order(1, "", "", "", terms, (), False, date.min, 0, Status.FILLED, 1, 0, 0, filled)
    encoded = msgspec.msgpack.encode(msgspec.structs.replace(order, turnover=turnover))
    return msgspec.msgpack.decode(encoded, type=Order)


@pytest.mark.parametrize(
    ("scale", "fills", "average"),
    [
        (PLAIN, [("1", "100"), ("2", "100.25")], "100.166667"),
        (PLAIN, [("999999999", "999999999.999999")], "999999999.999999"),
        (Scale(8, 8), [("1234.56789012", "100000.12345678")], "100000.12345678"),
        (Scale(0, 8), [("7", "0.00001234"), ("7", "0.00001235")], "0.000012345"),
        (Scale(2, 6), [("500000000", "1.1"), ("0.01", "1.2")], "1.100000000002"),
    ],
)
def test_the_average_price(scale, fills, average):
    fills = [(scale.parse_quantity(size), scale.parse_price(price)) for size, price in fills]
    turnover = total(sum(size * price for size, price in fills))
    assert stored_order(scale, sum(size for size, _ in fills), turnover).average_text == average


def test_a_turnover_that_was_stored_as_a_float():
    assert stored_order(PLAIN, 3, 300_500_000.0).average_text == "100.166667"
