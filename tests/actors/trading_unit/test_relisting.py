"""An instrument whose config has changed between two starts."""

import pytest

from simvenue.codecs import operations as ops
from simvenue.codecs.market import Phase, Side
from simvenue.codecs.quotes import EnterQuotes, QuoteEntry, QuoteSide
from tests.rig.desk import DEFAULT_VENUE, SYMBOL, Desk, px, venue_with


@pytest.mark.parametrize(
    ("change", "reference"),
    [
        ({"group": "other"}, 108.03),
        ({"collar_bp": 2000}, 108.03),
        ({"tick": px(0.05)}, 108.05),
        ({"reference_price": px(105)}, 105),
    ],
)
def test_what_the_operator_set_stays(desk, change, reference):
    desk.operate(ops.SetReferencePrice(SYMBOL, px(108.03)))
    desk.phase(Phase.OPENING_CALL)
    desk.buy("a", 10, 112)
    desk.operate(ops.SetHalted(SYMBOL, True))
    assert desk.restart(venue_with(instrument=change)) == []
    book = desk.state.books[SYMBOL]
    assert (book.reference_price, book.phase) == (px(reference), Phase.OPENING_CALL)
    assert (book.halted, desk.queue(Side.BUY)) == (True, ["a"])


@pytest.mark.parametrize(
    ("quantity", "price", "more"),
    [
        (10, 99.03, {}),
        (10, None, {"stop": 103.03}),
        (10, 104.01, {"stop": 103}),
        (15, 99, {}),
        (30, 99, {"display_quantity": 15}),
        (30, 104, {"stop": 103, "min_quantity": 15}),
    ],
)
def test_an_order_that_no_longer_fits_ends_with_a_report(desk, quantity, price, more):
    desk.buy("misfit", quantity, price, **more)
    desk.buy("fits", 20, 104, stop=103.05, min_quantity=10, display_quantity=10)
    coarse = venue_with(instrument={"tick": px(0.05), "lot": 10})
    assert desk.restart(coarse) == ["misfit cancelled: supervision"]
    assert len(desk.unit.output.routes["FIRM1"]) == 1


def test_the_orders_of_a_delisted_instrument_end_with_a_report():
    desk = Desk(venue := venue_with("smartpool", instruments=()))
    desk.buy("a", 1, 99)
    venue.units["unit-1"] = venue_with(instruments=()).units["unit-1"]
    assert desk.restart(venue) == ["a cancelled: supervision"]
    assert (desk.state.books, desk.state.live_count) == ({}, 0)


def test_a_former_provider_s_quote_ends():
    desk = Desk(DEFAULT_VENUE, "nsc-vw")
    entry = QuoteEntry("XT0000000501", QuoteSide(px(1.99), 1), QuoteSide(px(2.01), 1))
    desk.receive(EnterQuotes("SLE01", "q", (), "00000001", (entry,), False))
    changed = venue_with("nsc-vw", instrument={"provider": "00000002"})
    assert desk.restart(changed) == ["q cancelled: supervision"] * 2
