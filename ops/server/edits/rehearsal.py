"""What a unit would do with its new instruments, found by letting it work on a copy."""

import sys
from dataclasses import dataclass

from msgspec.structs import replace

from simvenue.actors.factory import make_core
from simvenue.actors.trading_unit.book import Book
from simvenue.actors.trading_unit.core import TradingUnit
from simvenue.actors.trading_unit.state import UnitState
from simvenue.codecs.events.unit import OrderEnded
from simvenue.codecs.market import Order
from simvenue.codecs.records import encode
from simvenue.ops.server.edits.situation import Situation


@dataclass(frozen=True)
class Rehearsal:
    books: dict[str, Book]
    endings: list[OrderEnded]


def rehearse(situation: Situation, name: str, orders: list[Order]) -> Rehearsal:
    """The copy has only these orders, since a unit may hold millions."""
    by_id = {each.id: each for each in orders}
    part = replace(situation.units[name], orders=by_id, finished=[], trades={}, jobs=[])
    core = make_core(situation.venue, name, UnitState.load(encode(part)), situation.journal)
    assert isinstance(core, TradingUnit)
    core.now_ns, core.step_events = situation.now_ns, sys.maxsize
    core.list_instruments()
    endings = [each for each in core.output.events if isinstance(each, OrderEnded)]
    return Rehearsal(core.state.books, endings)
