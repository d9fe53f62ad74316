"""A plain CSV of orders, which match as any others do."""

from collections import Counter
from collections.abc import Iterator
from typing import TypeVar

from simvenue.codecs.market import Side
from simvenue.codecs.prices import written_out
from simvenue.codecs.scales import Scale
from simvenue.ops.feed.cells import ALIASES, SIDES, quantity, timed
from simvenue.ops.feed.steps import Event, Step
from simvenue.ops.userfiles.row import NOTHING
from simvenue.ops.userfiles.sheet import Columns, Row, Sheet

_ACTIONS = {"new": "new orders", "modify": "modifications", "cancel": "cancellations"}
_VALIDITIES = {each: each for each in ("day", "gtc", "ioc", "fok")}
COLUMNS = Columns(
    names=("time", "action", "id", "side", "quantity", "price", "validity", "date"),
    required=("side", "quantity", "price"),
    numbers=("time", "quantity", "price"),
    aliases={
        **ALIASES,
        "side": "direction|buysell",
        "quantity": "qty|orderqty|size|shares|volume",
        "price": "limit|limitprice|px",
        "validity": "tif|timeinforce",
    },
    words={*SIDES, *_ACTIONS},
)

T = TypeVar("T")


class Orders:
    needs_continuous = False

    def __init__(self, sheet: Sheet, scale: Scale) -> None:
        self.counts = Counter[str]()
        self._sheet, self._scale = sheet, scale
        self._sides: dict[str, Side] = {}  # of the orders that a later row can name

    def notes(self) -> list[str]:
        return self._sheet.notes.lines()

    def __iter__(self) -> Iterator[Event]:
        for row, time_s in timed(self._sheet):
            _clear_marks_of_nothing(row)
            action = row.cells.get("action", "new").lower()
            self.counts[_choice(row, "action", _ACTIONS, action)] += 1
            step = self._new(row) if action == "new" else self._change(row, action)
            yield Event(row.line, time_s, [step])

    def _new(self, row: Row) -> Step:
        name, side, price = row.text("id"), _choice(row, "side", SIDES), _price(row, self._scale)
        validity = _choice(row, "validity", _VALIDITIES, "day")
        if name in self._sides:
            raise row.wrong("id", f"{name!r} is taken by an order that has not been cancelled")
        if price is None or validity in ("ioc", "fok"):
            name = ""  # it never rests
        if name:
            self._sides[name] = side
        return Step("enter", name, side, quantity(row, "quantity", self._scale), price, validity)

    def _change(self, row: Row, action: str) -> Step:
        if (name := row.text("id")) not in self._sides:
            cause = f"no row above leaves an order {name!r} in the book" if name else "is required"
            raise row.wrong("id", cause)
        side = self._sides[name]
        if _choice(row, "side", SIDES, side) is not side:
            raise row.wrong("side", f"the order {name!r} is to {side}")
        if action == "cancel":
            del self._sides[name]
            return Step("cancel", name)
        total = quantity(row, "quantity", self._scale) if row.cells["quantity"] else None
        price = _price(row, self._scale)
        if total is None and price is None:
            raise row.wrong("action", "modify needs a new quantity, a new price or both")
        return Step("modify", name, side, total, price)


def _clear_marks_of_nothing(row: Row) -> None:
    """A new order keeps one in its price, where an empty cell would make it a market order."""
    is_new = row.cells.get("action", "new").lower() == "new"
    for column, text in row.cells.items():
        if text.lower() in NOTHING and not (is_new and column == "price"):
            row.cells[column] = ""


def _choice(row: Row, column: str, choices: dict[str, T], default: str = "") -> T:
    if (word := row.cells.get(column, "").lower() or default) not in choices:
        raise row.wrong(column, f"must be one of: {', '.join(choices)}")
    return choices[word]


def _price(row: Row, scale: Scale) -> int | None:
    if (text := row.cells["price"].lower()) in ("", "market", "mkt"):
        return None
    if text in NOTHING:
        raise row.wrong("price", "may be missing, or mean a market order: write a price, or market")
    try:
        price = scale.parse_price(written_out(row.number("price")))
    except ValueError as error:
        raise row.wrong("price", str(error)) from None
    if price <= 0:
        raise row.wrong("price", "must be above 0")
    return price
