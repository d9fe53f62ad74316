"""A unit's standby: the fault that makes it lag, and what members are told when it takes over.

A member takes a message for void if its time is later than the one that the fail-over names. So
that this is exact, a lag begins between two steps, no earlier record of the unit is later than
that time, and every record of the tail is, whatever the wall clock does.
"""

from simvenue.actors.specs import Engine
from simvenue.actors.trading_unit import supervision, undoing
from simvenue.actors.trading_unit.book import Book
from simvenue.actors.trading_unit.jobs import job
from simvenue.actors.trading_unit.unit import Unit
from simvenue.codecs.events import unit as events
from simvenue.codecs.instants import Instant
from simvenue.codecs.market import Cause
from simvenue.codecs.operations import RefusedError
from simvenue.codecs.value import Value

MAX_TAIL = 50_000  # orders, trades and changes of phase


class StandbyView(Value, frozen=True):
    unit: str
    lagging: bool
    since_ns: Instant | None
    orders: int  # that are new or changed in the tail
    trades: int


def view(unit: Unit) -> StandbyView:
    state, tail = unit.state, unit.state.tail
    if tail is None:
        return StandbyView(unit.name, False, None, 0, 0)
    orders = state.order_count - tail.order_count + len(tail.orders)
    trades = state.trade_count - tail.trade_count + len(tail.trades)
    return StandbyView(unit.name, True, tail.kept_ns, orders, trades)


def lag(unit: Unit) -> StandbyView:
    if unit.spec.engine is not Engine.LIT:
        text = f"only a lit unit's standby can lag, and {unit.name}'s engine is {unit.spec.engine}"
        raise RefusedError(text)
    if unit.state.tail is not None:
        raise RefusedError(f"the standby of {unit.name} already lags")
    begin_lag(unit)
    return view(unit)


def catch_up(unit: Unit) -> StandbyView:
    if not keep_tail(unit, "the operator asked"):
        raise RefusedError(f"the standby of {unit.name} does not lag")
    return view(unit)


def keep_tail(unit: Unit, why: str) -> bool:
    """The standby gets all that it lacked. False if it did not lag."""
    if unit.state.tail is None:
        return False
    unit.emit(events.StandbyCaughtUp(why))
    return True


@job("begin-lag")
def begin_lag(unit: Unit) -> None:
    if unit.output.events:  # all the events of a step have one time
        unit.put_off("begin-lag", ())
        return
    kept_ns = max(unit.latest_ns, unit.state.latest_ns, unit.now_ns - 1)
    unit.emit(events.StandbyLagged(kept_ns, unit.synchronized))
    keep_time_in_tail(unit)


def keep_time_in_tail(unit: Unit) -> None:
    """If the wall clock has gone back, the unit's stands still. Steady time is left as it is."""
    if unit.state.tail is not None and (behind_ns := unit.state.tail.kept_ns + 1 - unit.now_ns) > 0:
        unit.now_ns += behind_ns
        unit.stepped_ns += behind_ns


def finish_step(unit: Unit) -> None:
    tail = unit.state.tail
    if unit.now_ns >= unit.latest_ns:
        unit.latest_ns = unit.now_ns
    elif unit.latest_ns > unit.state.latest_ns and unit.synchronized:
        unit.emit(events.ClockWentBack(unit.latest_ns))
    if tail is not None and not tail.undoing:
        shown = view(unit)
        if shown.orders + shown.trades + len(tail.moves) >= MAX_TAIL:
            keep_tail(unit, f"the tail reached its limit of {MAX_TAIL}")
            begin_lag(unit)


def start(unit: Unit) -> None:
    """Each start but the first is a fail-over."""
    if unit.state.business_day() is not None or unit.state.tail is not None:
        # As the wall clock would be, had it taken no step since the unit last heard the time.
        unit.latest_ns = unit.steady_ns + unit.state.clock.stepped_ns
        _take_over(unit)


@job("take-over")
def _take_over(unit: Unit) -> None:
    """Work that the death interrupted has been finished by now."""
    state = unit.state
    if state.number != unit.spec.number:
        keep_tail(unit, "the config has changed")
    if state.tail is not None:
        undoing.undo(unit)
    elif unit.synchronized:
        kept_ns = max(unit.latest_ns, state.latest_ns, unit.now_ns)
        failed_over = events.FailedOver(unit.name, kept_ns, lost=False, day=state.clock.day)
        unit.emit(failed_over, *unit.synchronized)


def clear_book(unit: Unit, book: Book) -> list[int]:
    """Its announcement has no time, and so cannot be void: no tail may reach back past it."""
    lagged = keep_tail(unit, f"the book of {book.instrument.symbol} was cleared")
    found = supervision.live_orders(unit, book.instrument.symbol, "")
    removed = supervision.remove(unit, found, Cause.BOOK_CLEARED)
    _announce_clearing(unit, book)
    if lagged:
        begin_lag(unit)
    return removed


@job("announce-clearing")
def _announce_clearing(unit: Unit, book: Book) -> None:
    unit.emit(events.BookCleared(book.instrument.symbol), *unit.synchronized)
