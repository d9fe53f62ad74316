"""The numbers by which Optiq names orders and trades, in order entry and in market data alike.

An order's orderPriority is its `priority`, unchanged.
"""

import re
from collections.abc import Callable
from datetime import date
from zlib import crc32

from simvenue.actors.optiq.assumptions import Assumptions
from simvenue.codecs.market import UNIT_NUMBERS, Order, Trade

_EPOCH = date(1970, 1, 1).toordinal()
_DAY_BITS = 16
_EXECUTION_IDS = 2**32 - 1  # the last one is null
_EXECUTION = re.compile(r"\{execution:?(\w*)\}")
_DERIVED_INDEXES = range(10_000_000, 2**31)


def derived_index(symbol: str) -> int:
    """The symbolIndex of an instrument to which the config gives none. No edit changes it."""
    return _DERIVED_INDEXES[crc32(symbol.encode()) % len(_DERIVED_INDEXES)]


def day_number(day: date) -> int:
    return day.toordinal() - _EPOCH


def order_id(order: Order) -> int:
    """The unit's own id is the order number."""
    return (order.id << _DAY_BITS) + order.entry_day.toordinal() - _EPOCH


def wire_id(number: int, entry_day: date) -> int:
    return (number << _DAY_BITS) + day_number(entry_day)


def order_named(named: int) -> tuple[int, date]:
    """The unit's id of the order with this orderID, and the day of its entry."""
    number, days = divmod(named, 1 << _DAY_BITS)
    return number, date.fromordinal(_EPOCH + days)


def execution_id(trade: Trade) -> int:
    """The trade's own id. A corrected trade gets a new one, since Optiq can only bust."""
    return (trade.number * UNIT_NUMBERS + trade.id % UNIT_NUMBERS) % _EXECUTION_IDS


def trade_identifier(assumed: Assumptions, symbol_index: int, execution: int) -> str:
    """The tradeUniqueIdentifier of the trade with this executionID."""
    return trade_identifiers(assumed, symbol_index)(execution).decode()


def trade_identifiers(assumed: Assumptions, symbol_index: int) -> Callable[[int], bytes]:
    """The same for each of an instrument's trades, several times as fast as `format`."""
    form, count = _EXECUTION.subn(lambda found: f"%{found[1] or 'd'}", assumed.trade_identifier)
    filled = form.format(index=symbol_index).encode()
    return filled.__mod__ if count == 1 else lambda execution: filled % ((execution,) * count)
