"""The comparison of the client's book with the venue's."""

from decimal import Decimal

import pytest

from simvenue.codecs.faults.trigger import Gist
from simvenue.codecs.operations import BustTrade
from simvenue.codecs.records import Delivery
from simvenue.ops.drill.book import (
    History,
    View,
    add_request_ids,
    allow_busts_in_totals,
    differences,
    histories,
    not_compared,
    read_book,
)
from simvenue.ops.errors import UserError
from tests.rig.desk import Desk


def view(filled, open):
    return View(Decimal(filled), Decimal(open))


def order(names, *fair, busted=0):
    return History(dict.fromkeys(names), [view(*each) for each in fair], Decimal(busted))


@pytest.mark.parametrize(
    ("rows", "orders", "rules"),
    [
        ({"A": (30, 70)}, [order("AB", (30, 70))], []),
        ({"B": (30, 70)}, [order("AB", (30, 70))], []),
        ({"A": (10, 0), "B": (20, 70)}, [order("AB", (30, 70))], []),
        ({"A": ("0.30000000000000004", 0)}, [order("A", ("0.3", 0))], []),
        ({}, [order("A", (0, 0))], []),
        ({}, [order("A", (0, 0), (0, 100))], []),  # it came during the calm
        ({"A": (0, 100)}, [order("A", (0, 100), (0, 0))], []),  # it went during the calm
        ({"A": (60, 70)}, [order("A", (30, 70))], ["fill-counted-twice"]),
        ({"A": ("0.30000001", 0)}, [order("A", ("0.3", 0))], ["fill-counted-twice"]),
        ({"A": (0, 100)}, [order("A", (30, 70))], ["fill-lost"]),
        ({}, [order("A", (30, 0))], ["fill-lost"]),
        ({"A": (30, 70)}, [order("A", (30, 0))], ["order-state-wrong"]),
        ({}, [order("A", (0, 100))], ["order-state-wrong"]),
        ({"A": (0, 100)}, [], ["order-state-wrong"]),
        ({"A": (0, 0)}, [], []),
        ({"Z": (0, 100)}, [], []),  # it may still be on its way
        ({"A": (5, 0)}, [order("A", (5, 0)), order("A", (0, 9))], []),
    ],
)
def test_only_a_view_that_was_never_true_during_the_calm_differs(rows, orders, rules):
    book = {name: view(*each) for name, each in rows.items()}
    assert [each.rule for each in differences(book, orders, settled="AB")] == rules


def test_a_bust_that_was_ignored_is_named():
    [found] = differences({"A": view(50, 50)}, [order("A", (30, 50), busted=20)], ())
    assert found.summary == (
        "The client's book has 50 filled and 50 open for the order A, and the venue has 30 filled"
        " and 50 open. The difference is a fill that was busted."
    )


@pytest.mark.parametrize(
    "text",
    [
        "cl_ord_id,filled,open\n007,1.500,2\n",
        "\ufeffcl_ord_id,filled,open\r\n007,9,9\r\n007,1.5,2.0\r\n",
        '"open","cl_ord_id","filled","symbol"\n"2e0","007","1.5","X"',
    ],
)
def test_a_book_is_read_as_programs_write_it(tmp_path, text):
    (tmp_path / "book.csv").write_text(text, newline="")
    assert read_book(tmp_path / "book.csv") == {"007": view("1.5", 2)}


@pytest.mark.parametrize("row", ["A,,2", "A,nan,2", "A,1e999,2", "A,1"])
def test_a_bad_row_is_named_by_its_line(tmp_path, row):
    (tmp_path / "book.csv").write_text(f"cl_ord_id,filled,open\nB,1,1\n{row}\n")
    with pytest.raises(UserError, match=r"line 3"):
        read_book(tmp_path / "book.csv")


@pytest.mark.parametrize(("new_total", "fair"), [(None, [6]), (20, [16, 20]), (3, [0, 3])])
def test_a_busted_fill_may_be_counted_in_the_total_of_a_later_replace(new_total, fair):
    desk = Desk()
    desk.buy("A", 10, 99)
    desk.sell("B", 4, 99)
    desk.operate(BustTrade(101))
    if new_total:
        desk.modify("A", "C", quantity=new_total)
    orders = histories([Delivery("unit-1", 1, 0, desk.history)], "FIRM1", calm_from=1)
    allow_busts_in_totals(orders)
    assert [n for n in range(30) if not any(differences({"A": view(0, n)}, orders, ()))] == fair


def test_orders_that_share_an_id_are_counted_as_not_compared():
    assert not_compared([order("AB"), order("B"), order("C")]) == 2


def test_an_optiq_row_may_bear_the_id_of_a_replace_unless_that_is_another_orders():
    orders = [order("1", (0, 200)), order("2", (0, 50))]
    book = {"3": view(0, 200), "2": view(0, 50)}
    acks = [Gist(fields=(("clientOrderID", e), ("origClientOrderID", "1"))) for e in "234"]
    add_request_ids(orders, acks, book)
    assert [list(each.names) for each in orders] == [["1", "3"], ["2"]]
    assert list(differences(book, orders, settled="23")) == []
