"""A member's request as it was written on Optiq, where numbers stand for symbols and prices."""

from simvenue.actors.optiq import ids
from simvenue.actors.optiq.specs import OPTIQ, optiq_of
from simvenue.codecs.optiq.values import OrderType, Side, TimeInForce
from simvenue.codecs.prices import parse_price
from simvenue.ops.certification.cases.order_steps import Ticket
from simvenue.ops.certification.matches import Match
from simvenue.ops.certification.trial import Trial
from simvenue.ops.inspection.lines import Line


def is_optiq(line: Line) -> bool:
    return getattr(line.event, "protocol", "") == OPTIQ


def on_optiq(match: Match) -> Match:
    """For a message whose name FIX has too."""
    return lambda line: is_optiq(line) and match(line)


def has_terms(trial: Trial, line: Line, order: Ticket) -> bool:
    listed = optiq_of(trial.venue).listed(order.symbol)
    wanted = {
        "symbolIndex": listed.index,
        "orderSide": Side[order.side.upper()],
        "orderType": OrderType.LIMIT,
        "timeInForce": TimeInForce[order.validity.upper()],
        "orderQty": order.quantity,
        "orderPx": parse_price(order.price) // listed.price_factor,
    }
    return all(line.get(name) == value for name, value in wanted.items())


def order_id(line: Line) -> int:
    """The trading unit's, of the order that the message names by its orderID."""
    return ids.order_named(int(line.get("orderID")))[0]


def names(line: Line, unit_id: int, first_reference: str) -> bool:
    if line.get("orderID") != "":
        return order_id(line) == unit_id
    return str(line.get("origClientOrderID")) == first_reference
