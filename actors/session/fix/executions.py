"""The parts of reports that every dialect spells alike. They are encoded, unless they are codes."""

from simvenue.actors.session.fix.codes import NO_ORDER
from simvenue.codecs.fix.encoder import fields, prefixes
from simvenue.codecs.fix.tags import Tag
from simvenue.codecs.fix.timestamps import format_timestamp
from simvenue.codecs.market import BUY, Order, Side, Status, Terms, Trade
from simvenue.codecs.prices import format_price

# As OrdStatus, and as ExecType
NEW, PARTLY_FILLED, FILLED, CANCELLED, REPLACED, REJECTED, EXPIRED, RESTATED = "012458CD"
REPRICED = 3  # ExecRestatementReason
STATUS_EXEC_ID = "0"
BY_SUPERVISION = "Modified by market supervision"
NO_PROGRESS = fields((Tag.LeavesQty, 0), (Tag.CumQty, 0), (Tag.AvgPx, 0))

_FINISHED_STATUS_CODES = {
    Status.FILLED: FILLED,
    Status.CANCELLED: CANCELLED,
    Status.REJECTED: REJECTED,
    Status.EXPIRED: EXPIRED,
}
_ORDER_ID, _EXEC_ID, _CLIENT_ID, _PRICE = prefixes(Tag.OrderID, Tag.ExecID, Tag.ClOrdID, Tag.Price)
_OPEN, _FILLED, _AVERAGE, _TIME = prefixes(Tag.LeavesQty, Tag.CumQty, Tag.AvgPx, Tag.TransactTime)
_LAST_QUANTITY, _LAST_PRICE = prefixes(Tag.LastQty, Tag.LastPx)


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


def fill_ids(trade: Trade, side: Side) -> tuple[str, str]:
    """The ExecID, and the ExecRefID that names the version before, if the trade was amended."""
    first, version = f"T{trade.id}{'B' if side is BUY else 'S'}", trade.version
    if version <= 1:
        return first, ""
    return f"{first}.{version}", first if version == 2 else f"{first}.{version - 1}"


def last_fill(trade: Trade) -> str:
    return f"{_LAST_QUANTITY}{trade.quantity}\x01{_LAST_PRICE}{format_price(trade.price)}\x01"


def client_id_and_price(order: Order) -> str:
    named, limit = order.client_id and f"{_CLIENT_ID}{order.client_id}\x01", order.terms.price
    return named if limit is None else f"{named}{_PRICE}{format_price(limit)}\x01"


def original_id(order: Order) -> str:
    return fields((Tag.OrigClOrdID, "".join(order.earlier_ids[-1:])))


def special_quantities(terms: Terms) -> str:
    minimum, displayed = terms.min_quantity or None, terms.display_quantity or None
    return fields((Tag.MinQty, minimum), (Tag.MaxFloor, displayed))


def progress(order: Order, at_ns: int, no_average: str = "0") -> str:
    average = format_price(order.average_price) if order.filled else no_average
    return (
        f"{_OPEN}{order.open}\x01{_FILLED}{order.filled}\x01{_AVERAGE}{average}\x01"
        f"{_TIME}{format_timestamp(at_ns)}\x01"
    )


def time_and_text(at_ns: int, text: str = "") -> str:
    return fields((Tag.TransactTime, format_timestamp(at_ns)), (Tag.Text, text))


def price(value: int | None) -> str | None:
    """For `fields`, which leaves out what is None."""
    return None if value is None else format_price(value)
