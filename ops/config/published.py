"""Lists of instruments as exchanges publish them, with columns of their own."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from simvenue.codecs.symbols import is_symbol
from simvenue.ops.userfiles.header import Columns, Header, folded
from simvenue.ops.userfiles.notes import Notes
from simvenue.ops.userfiles.row import NOTHING, Row, bare
from simvenue.ops.userfiles.text import LineError

_PRICES = ("reference_price", "last_price", "closing_price")  # the first that has a value counts
# A round lot is no lot here: odd lots trade at Nasdaq, and an order for 100 must be possible.
_ALIASES = {
    "symbol": "actsymbol|ticker|tickersymbol|symbole|symbool|simbolo|mnemo|mnemonic|mnemonique",
    "isin": "isincode|codeisin",
    "currency": "tradingcurrency|devise|valuta|ccy",
    "tick": "ticksize",
    "lot": "lotsize",
    "last_price": "last|lastsale|lastsaleprice|price|dernier|derniercours|dernierprix|laatste",
    "closing_price": "close|closeprice|cloture|coursdecloture|slotkoers",
}
_SECURITY_ID = "given id"  # the cell is kept from the reader, as no value in it stops a start
_NASDAQ_HEADINGS = frozenset(("roundlotsize", "lastsale", "lastsaleprice"))


def with_their_columns(ours: Columns) -> Columns:
    return replace(
        ours,
        names=[*ours.names, "isin", *_PRICES[1:]],
        numbers=[*ours.numbers, *_PRICES[1:]],
        aliases=_ALIASES,
        substitutes={"symbol": "isin"},
    )


def is_published(header: Header) -> bool:
    """A list that has a `unit` and no unknown column was written for this venue."""
    return "unit" not in header.titles or bool(header.others)


def has_prices(header: Header) -> bool:
    return any(column in header.titles for column in _PRICES)


def in_our_columns(row: Row, *, by_isin: bool) -> Row:
    """Gives the row the symbol, the price and the currency that its other columns stand for."""
    cells, isin = row.cells, _isin(row)
    cells[_SECURITY_ID] = cells.pop("security_id", "")
    if isin and (by_isin or cells.get("symbol", "") in ("", "-")):
        cells["symbol"] = isin
    if is_published(row.header) or "reference_price" not in cells:
        prices = (cells.get(column, "") for column in _PRICES)
        cells["reference_price"] = next(filter(_is_price, prices), "")
    if is_published(row.header) and (currency := cells.get("currency")):
        cells["currency"] = currency.upper() if currency.isalpha() else ""  # a bond has %
    return row


def implied_currency(header: Header) -> str | None:
    """Nasdaq's lists have no column for it."""
    headings = map(folded, (*header.titles.values(), *header.others))
    return None if _NASDAQ_HEADINGS.isdisjoint(headings) else "USD"


def without_repeats(
    entries: Iterable[tuple[Row, dict[str, Any]]], notes: Notes
) -> Iterator[tuple[Row, dict[str, Any]]]:
    """An exchange lists a share once for each market, and may give two shares one symbol."""
    firsts: dict[str, tuple[str, dict[str, Any]]] = {}
    taken: set[str] = set()  # security ids
    for row, entry in entries:
        symbol, isin = entry.get("symbol", ""), _isin(row)
        if is_published(row.header) and symbol in firsts:
            if isin and isin != firsts[symbol][0]:
                if isin not in firsts:
                    notes.add("named by ISIN, as the symbol is taken", f"{isin} ({symbol})")
                entry["symbol"] = symbol = isin
            if symbol in firsts:
                notes.add("listed once, though on several rows", symbol)
                if "reference_price" in entry:
                    firsts[symbol][1].setdefault("reference_price", entry["reference_price"])
                continue
        firsts[symbol] = (isin, entry)
        if (given := _security_id(row, notes)) in taken:
            notes.add("no security id, as an earlier row has the same", symbol)
        elif given:
            entry["security_id"] = given
            taken.add(given)
        yield row, entry


def _security_id(row: Row, notes: Notes) -> str:
    """Its own, or else its ISIN."""
    if row.cells[_SECURITY_ID].lower() in ("", *NOTHING):
        return _isin(row)
    with suppress(LineError):
        if is_symbol(given := row.text(_SECURITY_ID)):
            return given
    notes.add_line("security id not read, as it is damaged or not ASCII", row.line)
    return ""


def _isin(row: Row) -> str:
    isin = row.cells.get("isin", "")
    return isin if isin.isalnum() and len(isin) == 12 else ""


def _is_price(text: str) -> bool:
    """What has never traded has a dash, or 0."""
    return text.lower() not in NOTHING and bool(bare("price", text).strip("0.,"))
