"""Holds a listener's books against what the venue's API says of them."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from decimal import Decimal
from typing import Any, NamedTuple

from simvenue.codecs.instants import to_datetime
from simvenue.ops.launch.client import ApiClient
from simvenue.ops.members.mdg_books import MdgBook, MdgLevel, MdgOrder

_MOST = 10_000  # levels, orders or trades that the API gives of one instrument
_SHOWN = 3

_Row = Mapping[str, Any]


class Truth(NamedTuple):
    book: _Row
    orders: Sequence[_Row]
    trades: Sequence[_Row]


def ask_venue(api: ApiClient, symbols: Iterable[str]) -> dict[str, Truth]:
    with api.kept_alive():
        return {
            symbol: Truth(
                api.get("books", symbol, depth=_MOST),
                api.get("orders", symbol=symbol, limit=_MOST),
                api.get("trades", symbol=symbol, limit=_MOST),
            )
            for symbol in symbols
        }


def differences(books: Mapping[str, MdgBook], truth: Mapping[str, Truth]) -> list[str]:
    found = [] if books else ["the listener has no book"]
    for symbol in sorted(books.keys() & truth.keys()):
        found += (f"{symbol}: {each}" for each in _of_book(books[symbol], truth[symbol]))
    return found


def _of_book(book: MdgBook, truth: Truth) -> Iterator[str]:
    for name, levels, best in ("bid", book.bids, book.best_bid), ("ask", book.asks, book.best_ask):
        true = [
            MdgLevel(_price(each["price"]), Decimal(each["quantity"]), each["orders"])
            for each in truth.book[f"{name}s"]
        ]
        yield from _unlike(f"{name} levels", levels[:_MOST], true)
        market_is_best = best is not None and best.price is None  # as the config may have it
        true_best = [each for each in true if each.price is not None or market_is_best][:1]
        yield from _unlike(f"best {name}", [best] if best else [], true_best)
    orders = [
        MdgOrder(
            o["priority"], o["terms"]["side"], _price(o["terms"]["price"]), Decimal(o["shown"])
        )
        for o in truth.orders
        if o["status"] == "booked"
    ]
    heard = book.orders if len(truth.orders) < _MOST else set(book.orders) & set(orders)
    yield from _unlike("orders", heard, orders)
    yield from _of_trades(book, truth.trades)


def _of_trades(book: MdgBook, rows: Sequence[_Row]) -> Iterator[str]:
    """Only those that are later than any which either side has had to leave out."""
    true = [(datetime.fromisoformat(t["at"]), t["price"], t["quantity"], t["busted"]) for t in rows]
    since = to_datetime(book.trades_known_from_ns)
    since = max(since, true[0][0]) if len(rows) == _MOST else since
    yield from _unlike(
        "trades",
        [(t.price, t.quantity) for t in book.trades if to_datetime(t.time_ns) > since],
        [(Decimal(p), Decimal(q)) for at, p, q, busted in true if at > since and not busted],
    )


def _unlike(what: str, heard: Iterable[tuple[Any, ...]], true: Iterable[Any]) -> Iterator[str]:
    ours, theirs = Counter(heard), Counter(true)
    for words, extra in (("lacks", theirs - ours), ("wrongly has", ours - theirs)):
        if extra:
            shown = ", ".join(" ".join(map(_text, each)) for each in list(extra)[:_SHOWN])
            more = f" and {len(extra) - _SHOWN} more" if len(extra) > _SHOWN else ""
            yield f"the listener {words} these {what}: {shown}{more}"


def _price(text: str | None) -> Decimal | None:
    return None if text is None else Decimal(text)


def _text(value: object) -> str:
    if isinstance(value, Decimal):
        return f"{value.normalize():f}"
    return "market" if value is None else str(value)
