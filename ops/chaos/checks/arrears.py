"""Exactly the reports that have waited too long are dropped, and the member is told.

What was dropped is then entered in the member's account from the journal. So every other check
still asks for all that was not dropped, and for nothing twice.
"""

from collections import defaultdict
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from simvenue.actors.core import State
from simvenue.actors.specs import SUPERVISOR
from simvenue.codecs.events import unit as events
from simvenue.codecs.events.supervisor import ClockSet
from simvenue.codecs.market import UNIT_NUMBERS, Order, Trade
from simvenue.codecs.records import Record
from simvenue.codecs.value import Event
from simvenue.ops.chaos.account import Account, Fill
from simvenue.ops.chaos.names import OWED_DAYS

_REPORTS = events.Traded | events.TradeAmended | events.OrderModified | events.OrderEnded


class _Owed(NamedTuple):
    position: int
    rolls: int  # before it was made
    report: Event


class Arrears:
    """What waits in the journal for some sessions."""

    def __init__(self, sessions: list[str]) -> None:
        self._owed = {each: defaultdict[str, list[_Owed]](list) for each in sessions}  # by sender
        self._day: date | None = None
        self._rolls = 0

    def read(self, position: int, record: Record, state: State) -> None:
        for event in record.events if record.actor == SUPERVISOR else ():
            if type(event) is ClockSet and event.day != self._day:
                self._day, self._rolls = event.day, self._rolls + 1
        for session in self._owed.keys() & record.routes.keys():
            self._owed[session][record.actor] += (
                _Owed(position, self._rolls, each)
                for each in record.delivery(position, session).events
                if _is_report(each)
            )
        if owed := self._owed.get(record.actor):
            for sender, taken in record.consumed.items():
                owed[sender] = [each for each in owed[sender] if each.position > taken]

    def too_old(self, session: str) -> list[Event]:
        owed = (each for of_sender in self._owed[session].values() for each in of_sender)
        return [each.report for each in owed if self._rolls - each.rolls >= OWED_DAYS]


def _is_report(event: Event) -> bool:
    if isinstance(event, events.MassCancelFinished):
        return not event.command.on_disconnect
    return isinstance(event, _REPORTS | events.Rejected)


def enter_dropped(account: Account, report: Event) -> None:
    """Its requests had their answers before it left, but for cancels."""
    match report:
        case events.Traded(trade):
            for order, _ in events.sides_of(report, account.session):
                account.filled(_first_id(order), _fill(trade, order))
        case events.TradeAmended(trade):
            for order, _ in events.sides_of(report, account.session):
                account.busted(_fill(trade, order))
        case events.OrderModified(order):
            account.restated(_first_id(order), order.open)
        case events.OrderEnded(order):
            account.ended(_first_id(order))


def _fill(trade: Trade, order: Order) -> Fill:
    price, number = Decimal(trade.scale.format_price(trade.price)), trade.id // UNIT_NUMBERS
    return Fill(trade.symbol, number, order.terms.side, trade.quantity, price, order.open)


def _first_id(order: Order) -> int:
    """A cancel gives an order its own id."""
    return int((*order.earlier_ids, order.client_id)[0])
