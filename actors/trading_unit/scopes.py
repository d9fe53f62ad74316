"""Which orders a mass cancel selects."""

from operator import attrgetter

from msgspec.structs import asdict

from simvenue.actors.trading_unit.state import UnitState
from simvenue.codecs.commands import Scope
from simvenue.codecs.market import Instrument, Order


def in_scope(state: UnitState, orders: list[Order], scope: Scope) -> list[Order]:
    wanted = {"terms.symbol": scope.symbol, "terms.side": scope.side, "member": scope.member}
    wanted |= {f"terms.labels.{label}": value for label, value in asdict(scope.labels).items()}
    for path, value in wanted.items():
        if value:
            value_of = attrgetter(path)
            orders = [order for order in orders if value_of(order) == value]
    if scope.quotes is not None:
        orders = [order for order in orders if bool(order.quote) == scope.quotes]
    if scope.group or scope.kind:
        orders = [o for o in orders if _selects(scope, state.books[o.terms.symbol].instrument)]
    return orders


def _selects(scope: Scope, instrument: Instrument) -> bool:
    kind = instrument.contract and instrument.contract.kind
    return scope.group in ("", instrument.group) and scope.kind in (None, kind)
