"""The undoing of a lost tail, as further events.

A *synchronized* session's member takes back all that it was told in the tail, so its orders go
back to what they were, without a report. So do the exchange's own. Any other session cannot be
told that, and keeps to its own terms: a fill is busted, an order that was entered or changed is
cancelled, and one that has ended stays ended.
"""

from collections.abc import Iterable, Sequence
from datetime import date
from enum import StrEnum, auto

from msgspec.structs import replace

from simvenue.actors.trading_unit import ledger, phases, supervision
from simvenue.actors.trading_unit.book import CALL_PHASES, Book
from simvenue.actors.trading_unit.carrying import carriers
from simvenue.actors.trading_unit.jobs import job
from simvenue.actors.trading_unit.tail import PhaseMove, Tail
from simvenue.actors.trading_unit.unit import Unit
from simvenue.codecs.events import unit as events
from simvenue.codecs.market import EXCHANGE, UNIT_NUMBERS, Cause, Order, Phase, Status, Trade

BUSTED_TEXT = "Trade lost in a fail-over"
CANCELLED_TEXT = "Cancelled after a fail-over"
RESTATED_TEXT = "Restored after a fail-over"

_IDS_IN_A_JOB = 500


class Stage(StrEnum):
    """In the order in which they are done, each for some ids."""

    AMEND_AGAIN = auto()
    CANCEL_CHANGED = auto()
    BUST = auto()
    TAKE_BACK = auto()


def undo(unit: Unit) -> None:
    state, tail = unit.state, _tail(unit)
    unit.emit(events.FailedOver(unit.name, tail.kept_ns, lost=True), *unit.synchronized)
    orders = [*_ids_after(unit, tail.order_count, state.order_count), *tail.orders]
    trades = _ids_after(unit, tail.trade_count, state.trade_count)
    stages = zip(Stage, (list(tail.trades), orders, trades[::-1], orders), strict=True)
    for stage, ids in stages:
        for start in range(0, len(ids), _IDS_IN_A_JOB):
            _undo_some(unit, stage, ids[start : start + _IDS_IN_A_JOB])
    _conclude(unit)


@job("undo-some")
def _undo_some(unit: Unit, stage: Stage, ids: list[int]) -> None:
    state = unit.state
    for each in ids:
        if stage is Stage.CANCEL_CHANGED:
            _cancel_if_changed(unit, state.orders[each])
        elif stage is Stage.TAKE_BACK:
            _take_back(unit, state.orders[each])
        elif stage is Stage.AMEND_AGAIN:
            _amend_again(unit, state.trades[each])
        elif each in state.trades:  # a correction takes a number, and makes no trade
            _bust(unit, state.trades[each])


def _cancel_if_changed(unit: Unit, order: Order) -> None:
    if not order.open or _goes_back(unit, order):
        return
    before = _tail(unit).orders.get(order.id)
    if before is None or _asked(before) != _asked(order):
        ledger.end(unit, order, Cause.FAIL_OVER, CANCELLED_TEXT)
    elif before.status is Status.PARKED:  # its call will be made again, and nobody was told of it
        unit.emit(
            events.OrderUndone(replace(order, status=before.status, priority=before.priority))
        )


def _bust(unit: Unit, trade: Trade) -> None:
    if trade.busted:
        return
    busted = replace(trade, busted=True, undone=True, version=trade.version + 1)
    buy, sell = (supervision.refilled(each, trade, busted) for each in _sides(unit, trade))
    told = _unsynchronized(unit, unit.recipients_of_both(buy.session, sell.session))
    amended = events.TradeAmended(busted, buy, sell, trade, BUSTED_TEXT)
    unit.emit(amended, *carriers(unit.venue, trade, told))


def _take_back(unit: Unit, seen: Order) -> None:
    """A drop copy knows the order as `seen`, with the tail's fills busted."""
    if not _goes_back(unit, seen):
        return
    before = _tail(unit).orders.get(seen.id)
    order = before or replace(seen, status=Status.CANCELLED, open=0, shown=0)
    order = replace(order, version=seen.version + 1)
    copies = _unsynchronized(unit, unit.recipients(seen.session))
    owner = [seen.session] * (seen.session in unit.synchronized)
    unit.emit(events.OrderUndone(order, vanished=before is None), *owner)
    if copies and seen.open and not order.open:
        unit.emit(events.OrderEnded(order, Cause.FAIL_OVER, CANCELLED_TEXT), *copies)
    elif copies and order.open and not seen.open:
        ended = ledger.ended(order, Cause.FAIL_OVER)
        unit.emit(events.OrderEnded(ended, Cause.FAIL_OVER, CANCELLED_TEXT), *owner)
    elif copies and order.open and (order.terms, order.open) != (seen.terms, seen.open):
        restated = events.OrderModified(order, seen.open, True, seen.terms.price, RESTATED_TEXT)
        unit.emit(restated, *copies)


def _amend_again(unit: Unit, trade: Trade) -> None:
    """Supervision's bust or correction of a trade from before the tail stands."""
    tail = _tail(unit)
    before, sides = tail.trades[trade.id], (trade.buy_order, trade.sell_order)
    buy, sell = (supervision.refilled(tail.orders[each], before, trade) for each in sides)
    owners = [each for each in dict.fromkeys((buy.session, sell.session)) if _voids(unit, each)]
    unit.emit(events.AmendmentRepeated(events.TradeAmended(trade, buy, sell, before)), *owners)


@job("conclude-undoing")
def _conclude(unit: Unit) -> None:
    """What the clock, the operator and disconnections did in the tail has its effects again."""
    state, tail = unit.state, _tail(unit)
    for symbol, prices in tail.prices.items():
        book, last = state.books[symbol], (prices.last, prices.carried, prices.last_trade)
        if book.reference_price != prices.reference:
            unit.emit(events.ReferencePriceSet(symbol, prices.reference, book.instrument.scale))
        unit.emit(events.PricesUndone(symbol, *last, book.instrument.scale))
    unit.emit(events.TailUndone(tail.kept_ns, unit.now_ns))
    unit.indexes = state.indexes()
    phases.expire_by_time(unit, unit.market_ns)
    for session, day in tail.sweeps.items():
        _sweep_again(unit, session, day)
    for move in tail.moves:
        _move_again(unit, move)
    for symbol in dict.fromkeys(each.symbol for each in tail.moves):
        _trade_again(unit, state.books[symbol])


@job("sweep-again")
def _sweep_again(unit: Unit, session: str, day: date) -> None:
    """Whatever it has left is from before the tail, and so from before the disconnection."""
    live = unit.state.live_orders(session)
    swept = (each for each in live if each.cancel_on_disconnect and each.entry_day >= day)
    ledger.end_each(unit, swept, Cause.DISCONNECTION, "Cancelled on disconnect")


@job("move-again")
def _move_again(unit: Unit, move: PhaseMove) -> None:
    book = unit.state.books[move.symbol]
    if move.left in CALL_PHASES:
        phases.run_auction(unit, book)
    phases.call_parked(unit, book, move.entered)


@job("trade-again")
def _trade_again(unit: Unit, book: Book) -> None:
    if book.phase is Phase.CONTINUOUS and not book.halted:
        unit.begin_trading(book)


def _tail(unit: Unit) -> Tail:
    assert unit.state.tail is not None
    return unit.state.tail


def _ids_after(unit: Unit, first_count: int, last_count: int) -> list[int]:
    return [n * UNIT_NUMBERS + unit.state.number for n in range(first_count + 1, last_count + 1)]


def _sides(unit: Unit, trade: Trade) -> tuple[Order, Order]:
    return unit.state.orders[trade.buy_order], unit.state.orders[trade.sell_order]


def _voids(unit: Unit, session: str) -> bool:
    """Whether its member takes back what it was told. The config may have changed since."""
    return session in _tail(unit).sessions and session in unit.synchronized


def _goes_back(unit: Unit, order: Order) -> bool:
    return order.session == EXCHANGE or _voids(unit, order.session)


def _unsynchronized(unit: Unit, sessions: Iterable[str]) -> Sequence[str]:
    return [each for each in sessions if not _voids(unit, each)]


def _asked(order: Order) -> tuple[object, ...]:
    return order.client_id, order.terms
