"""Prints the API's answers for people."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import zip_longest
from typing import Any

Row = Mapping[str, Any]
Printer = Callable[[Any], None]


def table(*columns: str, flat: Callable[[Row], Row] = dict) -> Printer:
    """Of a list, or of one thing. `flat` brings what is nested in each up to its columns.

    Without columns, it shows every field.
    """

    def show(answer: Any) -> None:
        rows = [flat(each) for each in (answer if isinstance(answer, list) else [answer])]
        print_table(rows, columns or list({name: None for row in rows for name in row}))

    return show


def print_table(rows: Iterable[Row], columns: Sequence[str]) -> None:
    """Plain columns, never wrapped or cut, so that grep and awk can read them."""
    lines = [[name.upper() for name in columns]]
    lines += [[_cell(row.get(name)) for name in columns] for row in rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        print("  ".join(map(str.ljust, line, widths)).rstrip())


def print_books(books: Iterable[Row]) -> None:
    rows = [
        {
            **book,
            "bid": _price(book["bids"][0]) if book["bids"] else None,
            "ask": _price(book["asks"][0]) if book["asks"] else None,
        }
        for book in books
    ]
    columns = ["symbol", "unit", "phase", "halted", "reference_price", "last_price", "bid", "ask"]
    print_table(rows, columns)


def print_book(book: Row) -> None:
    facts = [book["phase"], *(["halted"] if book["halted"] else [])]
    facts.append(f"reference {book['reference_price']}")
    if book["low_price"]:
        facts.append(f"collars {book['low_price']} to {book['high_price']}")
    if book["last_price"]:
        facts.append(f"last {book['last_price']}")
    if book["midpoint_price"]:
        facts.append(f"dark, crossing at {book['midpoint_price']}")
    if book["one_side"]:
        facts.append(f"the provider only {book['one_side']}s")
    if book["waiting"]:
        facts.append(f"{book['waiting']} waiting outside the book")
    if crossing := book["indicative"]:
        facts.append(f"the auction would trade {crossing['quantity']} at {crossing['price']}")
    print(f"{book['symbol']} on {book['unit']}: {', '.join(facts)}")
    pairs = zip_longest(book["bids"], book["asks"])
    rows = [_side("bid", bid) | _side("ask", ask) for bid, ask in pairs]
    print_table(rows, ["bid_orders", "bid_size", "bid", "ask", "ask_size", "ask_orders"])


def _side(name: str, level: Row | None) -> dict[str, Any]:
    if level is None:
        return {}
    size = f"{level['quantity']}+{level['hidden']}" if level["hidden"] else level["quantity"]
    return {name: _price(level), f"{name}_size": size, f"{name}_orders": level["orders"]}


def _price(level: Row) -> str:
    return str(level["price"] or "market")


def _cell(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.3f}"
    if isinstance(value, list):
        value = ",".join(map(str, value))
    text = "" if value is None else str(value)
    # A member's text must not steer the terminal.
    return (text if text.isascii() and text.isprintable() else ascii(text)) or "-"
