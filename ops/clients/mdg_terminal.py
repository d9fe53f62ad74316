"""Prints what a listener to Optiq's market data hears."""

import json
import queue
import signal
import time
from collections.abc import Iterator
from contextlib import suppress
from enum import IntEnum
from pathlib import Path
from typing import Any

from simvenue.codecs.fixed.layout import Message
from simvenue.codecs.optiq import mdg_values, values
from simvenue.ops.clients.base import ClientError
from simvenue.ops.clients.mdg import MdgListener
from simvenue.ops.errors import UserError
from simvenue.ops.members.mdg_books import MdgBook

_MAX_UNPRINTED = 10_000  # past it the listener waits for the printing
_POLL_S = 0.2
_WORDS: dict[str, type[IntEnum]] = {
    "updateType": mdg_values.Update,
    "actionType": mdg_values.Action,
    "bookState": mdg_values.BookState,
    "technicalNotificationType": mdg_values.Notice,
    "tradeType": mdg_values.TradeType,
    "orderSide": values.Side,
}
_SHOWN = (  # in a line of text. JSON has every field.
    *("symbolIndex", "iSINCode", "priceDecimals", "quantityDecimals", "sessionTradingDay"),
    *_WORDS,
    *("price", "quantity", "numberOfOrders", "orderPx", "orderQuantity", "orderPriority"),
    *("previousPriority", "mifidPrice", "mifidQuantity", "mifidExecutionID", "lastMDSeqNum"),
    *("priceType", "phaseId", "phaseTime"),
)


def listen(
    data: Path, symbol: str, seconds: float | None, *, books: bool, compare: bool, as_json: bool
) -> bool:
    """False if the listener's books differ from the venue's."""
    heard = queue.Queue[Message](_MAX_UNPRINTED)
    is_quiet = books or compare
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that its ports are closed

    def keep(message: Message) -> None:
        with suppress(queue.Full):
            heard.put(message, timeout=_POLL_S)

    try:
        with MdgListener(data, on_message=(lambda _: None) if is_quiet else keep) as listener:
            index = listener.book(symbol).index if symbol else None
            with suppress(KeyboardInterrupt):
                for message in _until(heard, (seconds or 0) if is_quiet else seconds):
                    for line in _lines(message, index, as_json):
                        print(line, flush=heard.empty())
            if books:
                _print_books(listener, symbol, as_json)
            return not compare or _compare(listener, symbol, as_json)
    except ClientError as error:
        raise UserError(str(error)) from None


def _until(heard: queue.Queue[Message], seconds: float | None) -> Iterator[Message]:
    began_s = time.monotonic()
    while seconds is None or time.monotonic() - began_s < seconds:
        with suppress(queue.Empty):
            yield heard.get(timeout=_POLL_S)


def _lines(message: Message, index: int | None, as_json: bool) -> Iterator[str]:
    """One for each entry of its group."""
    fields = message.fields
    head = {name: each for name, each in fields.items() if not isinstance(each, list | tuple)}
    entries = [entry for each in fields.values() if isinstance(each, list) for entry in each]
    for entry in entries or [{}]:
        row = {name: each for name, each in (entry | head).items() if each is not None}
        if index is not None and row.get("symbolIndex", index) != index:
            continue
        if as_json:
            yield json.dumps({"message": message.name, **row})
        else:
            shown = " ".join(f"{name}={_word(name, row[name])}" for name in _SHOWN if name in row)
            yield f"{row.get('mDSeqNum', '-'):>6} {message.name} {shown}".rstrip()


def _word(name: str, value: Any) -> str:
    with suppress(KeyError, ValueError):
        return f"{value}({_WORDS[name](value).name.lower().replace('_', '-')})"
    return str(value)


def _print_books(listener: MdgListener, symbol: str, as_json: bool) -> None:
    listener.catch_up()
    with listener.changed:
        rows = [_row(each) for each in listener.books.values() if symbol in ("", each.symbol)]
    for row in rows:
        if as_json:
            print(json.dumps(row))
            continue
        print(f"{row['symbol']}, symbol index {row['index']}: {row['state']}")
        for name in ("bids", "asks", "orders", "trades"):
            for each in row[name]:
                print(f"  {name[:-1]:5}", *(f"{key}={value}" for key, value in each.items()))


def _row(book: MdgBook) -> dict[str, Any]:
    row: dict[str, Any] = {"symbol": book.symbol, "index": book.index}
    row["state"] = book.state.name.lower()
    for name in ("bids", "asks", "orders", "trades"):
        items = [each._asdict() for each in getattr(book, name)]
        row[name] = json.loads(json.dumps(items, default="{:f}".format))
    return row


def _compare(listener: MdgListener, symbol: str, as_json: bool) -> bool:
    found = [each for each in listener.differences() if not symbol or each.startswith(f"{symbol}:")]
    if as_json:
        print(json.dumps({"differences": found, **vars(listener.counts)}))
    else:
        print("\n".join(found) or "The listener has the venue's books and trades.")
        print(", ".join(f"{name} {count}" for name, count in vars(listener.counts).items()))
    return not found
