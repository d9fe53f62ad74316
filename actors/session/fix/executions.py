"""The parts of reports that every dialect spells alike. They are encoded, unless they are codes."""

from functools import lru_cache

from simvenue.actors.session.fix.codes import NO_ORDER
from simvenue.codecs.fix.encoder import fields, prefixes
from simvenue.codecs.fix.tags import Tag
from simvenue.codecs.fix.timestamps import format_timestamp
from simvenue.codecs.market import BUY, Order, Side, Status, Terms, Trade, average_of
from simvenue.codecs.prices import format_price
from simvenue.codecs.scales import PLAIN, Scale

# As OrdStatus, and as ExecType
NEW, PARTLY_FILLED, FILLED, CANCELLED, REPLACED, REJECTED, EXPIRED, RESTATED = "012458CD"
REPRICED = 3  # ExecRestatementReason
STATUS_EXEC_ID = "0"
BY_SUPERVISION = "Modified by market supervision"
NO_FILL = fields((Tag.LastShares, 0), (Tag.LastPx, 0))
NO_PROGRESS = fields((Tag.LeavesQty, 0), (Tag.CumQty, 0), (Tag.AvgPx, 0))

_FINISHED_STATUS_CODES = {
    Status.FILLED: FILLED,
    Status.CANCELLED: CANCELLED,
    Status.REJECTED: REJECTED,
    Status.EXPIRED: EXPIRED,
}
_ORDER_ID, _EXEC_ID, _CLIENT_ID, _PRICE = prefixes(Tag.OrderID, Tag.ExecID, Tag.ClOrdID, Tag.Price)
_OPEN, _FILLED, _AVERAGE, _TIME = prefixes(Tag.LeavesQty, Tag.CumQty, Tag.AvgPx, Tag.TransactTime)
_LAST_QUANTITY, _LAST_PRICE, _ACCOUNT = prefixes(Tag.LastQty, Tag.LastPx, Tag.Account)
[_ORIGINAL_ID] = prefixes(Tag.OrigClOrdID)
_NONE_FILLED = f"\x01{_FILLED}0\x01{_AVERAGE}"


def status_code(order: Order) -> str:
    if order.open:
        return PARTLY_FILLED if order.filled else NEW
    return _FINISHED_STATUS_CODES[order.status]


def id_and_status(order: Order | None) -> tuple[int | str, str]:
    """The OrderID and the OrdStatus with which a cancel or a replace is rejected."""
    return (order.id, status_code(order)) if order else (NO_ORDER, REJECTED)


def ids(order: Order, exec_id: str) -> str:
    """Unless the report has an ExecID of its own, that names the order's version."""
    number = str(order.id)
    return f"{_ORDER_ID}{number}\x01{_EXEC_ID}{exec_id or f'E{number}.{order.version}'}\x01"


def reject_id(session: str, sent_count: int) -> str:
    """The ExecID of a reject, which has no order to be named after."""
    return f"R{sent_count}.{session}"


def fill_ids(trade: Trade, side: Side) -> tuple[str, str]:
    """The ExecID, and the ExecRefID that names the version before, if the trade was amended."""
    first, version = f"T{trade.id}{'B' if side is BUY else 'S'}", trade.version
    if version <= 1:
        return first, ""
    return f"{first}.{version}", first if version == 2 else f"{first}.{version - 1}"


def last_fill(trade: Trade) -> str:
    scale = trade.scale
    quantity = scale.format_quantity(trade.quantity) if scale.quantity_decimals else trade.quantity
    price = format_price(trade.price, scale.price_decimals)
    return f"{_LAST_QUANTITY}{quantity}\x01{_LAST_PRICE}{price}\x01"


def client_id(order: Order) -> str:
    return order.client_id and f"{_CLIENT_ID}{order.client_id}\x01"


def limit(terms: Terms) -> str:
    return "" if terms.price is None else f"{_PRICE}{terms.scale.format_price(terms.price)}\x01"


def account(terms: Terms) -> str:
    return terms.labels.account and f"{_ACCOUNT}{terms.labels.account}\x01"


def original_id(order: Order) -> str:
    earlier = order.earlier_ids[-1] if order.earlier_ids else ""
    return earlier and f"{_ORIGINAL_ID}{earlier}\x01"


def special_quantities(terms: Terms) -> str:
    given = (Tag.MinQty, terms.min_quantity), (Tag.MaxFloor, terms.display_quantity)
    return fields(*((tag, terms.scale.format_quantity(value)) for tag, value in given if value))


def rare_terms(terms: Terms) -> str:
    """The stop price, the special quantities and the expiry."""
    special = terms.stop_price or terms.min_quantity or terms.display_quantity
    if not (special or terms.expire_day or terms.expire_ns):
        return ""
    stop = fields((Tag.StopPx, terms.stop_price and terms.scale.format_price(terms.stop_price)))
    day = (Tag.ExpireDate, terms.expire_day and f"{terms.expire_day:%Y%m%d}")
    time = (Tag.ExpireTime, format_timestamp(terms.expire_ns) if terms.expire_ns else None)
    return stop + special_quantities(terms) + fields(day, time)


def progress(order: Order, at_ns: int) -> str:
    average, scale = order.average_text if order.filled else "0", order.terms.scale
    left, filled = scale.format_quantity(order.open), scale.format_quantity(order.filled)
    return f"{_OPEN}{left}\x01{_FILLED}{filled}\x01{_AVERAGE}{average}\x01{transact_time(at_ns)}"


def plain_progress(order: Order, no_average: str = "0") -> str:
    """The same at the PLAIN scale, without the time."""
    if not (filled := order.filled):
        return f"{_OPEN}{order.open}{_NONE_FILLED}{no_average}\x01"
    average = format_price(average_of(order.turnover, filled))
    return f"{_OPEN}{order.open or '0'}\x01{_FILLED}{filled}\x01{_AVERAGE}{average}\x01"


@lru_cache(maxsize=8)
def transact_time(at_ns: int) -> str:
    return f"{_TIME}{format_timestamp(at_ns)}\x01"


def time_and_text(at_ns: int, text: str = "") -> str:
    return fields((Tag.TransactTime, format_timestamp(at_ns)), (Tag.Text, text))


def price(value: int | None, scale: Scale = PLAIN) -> str | None:
    """For `fields`, which leaves out what is None."""
    return None if value is None else scale.format_price(value)
