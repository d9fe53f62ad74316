"""A member's request as it was written, whether or not the venue took it."""

from decimal import Decimal, InvalidOperation

from simvenue.ops.certification.cases import wire_optiq
from simvenue.ops.certification.cases.order_steps import Ticket
from simvenue.ops.certification.matches import received
from simvenue.ops.certification.trial import Trial
from simvenue.ops.inspection.lines import Line

NEW_ORDER = received("NewOrderSingle", "new-order", "NewOrder")
CANCEL = received("OrderCancelRequest", "cancel", "CancelRequest")
REPLACE = received("OrderCancelReplaceRequest", "replace", "CancelReplace")

_UTP_NAMES = {
    **{"ClOrdID": "client_id", "OrigClOrdID": "original_id", "OrderID": "order_id"},
    **{"Symbol": "symbol", "Side": "side", "OrderQty": "quantity", "Price": "price"},
    **{"OrdType": "order_type", "TimeInForce": "validity", "Text": "text"},
}
_CODES = {"buy": "1", "sell": "2", "day": "0", "gtc": "1", "ioc": "3"}  # the same in both
_LIMIT = "2"


def field(line: Line, name: str) -> str:
    """By its name in FIX. Blank if the message lacks it."""
    return str(line.get(name) or line.get(_UTP_NAMES[name]) or "")


def client_id(line: Line) -> str:
    return str(line.get("clientOrderID")) if wire_optiq.is_optiq(line) else field(line, "ClOrdID")


def order_id(line: Line) -> int:
    """The trading unit's."""
    return wire_optiq.order_id(line) if wire_optiq.is_optiq(line) else int(field(line, "OrderID"))


def require_order(trial: Trial, line: Line, order: Ticket) -> None:
    """The ticket takes the reference that the member gave it."""
    is_for_it = wire_optiq.is_optiq(line) or _has_book_and_side(trial, line, order)
    if not (is_for_it and has_terms(trial, line, order)):
        trial.observe("what came instead", [line])
        trial.fail(f"a limit order to {order.words()}", line.words())
    order.reference = client_id(line)


def _has_book_and_side(trial: Trial, line: Line, order: Ticket) -> bool:
    instruments = trial.venue.unit_of[order.symbol].instruments
    names = {order.symbol, *(e.security_id for e in instruments if e.symbol == order.symbol)} - {""}
    is_named = not names.isdisjoint((field(line, "Symbol"), line.get("SecurityID")))
    return is_named and field(line, "Side") == _CODES[order.side]


def has_terms(trial: Trial, line: Line, order: Ticket) -> bool:
    """Those that a replace states too."""
    if wire_optiq.is_optiq(line):
        return wire_optiq.has_terms(trial, line, order)
    try:
        price = Decimal(field(line, "Price")).scaleb(-int(line.get("scale") or 0))
        amounts = Decimal(field(line, "OrderQty")), price
    except (InvalidOperation, ValueError):
        return False
    codes = field(line, "OrdType"), field(line, "TimeInForce") or _CODES["day"]
    wanted = Decimal(order.quantity), Decimal(order.price), _LIMIT, _CODES[order.validity]
    return (*amounts, *codes) == wanted
