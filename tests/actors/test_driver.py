"""One step, one record; and the mailbox as only the fast path."""

import gc
import weakref
from datetime import date

import pytest

from simvenue.actors.driver import Driver
from simvenue.actors.history import restore
from simvenue.actors.signals import Request
from simvenue.actors.trading_unit.core import TradingUnit
from simvenue.actors.trading_unit.state import UnitState
from simvenue.codecs.commands import NewOrder, sweep
from simvenue.codecs.events.supervisor import LinkChanged, LinkState
from simvenue.codecs.market import OrderType, Side, Terms
from simvenue.codecs.operations import BustTrade
from simvenue.codecs.records import Record
from simvenue.store.changes import Entry
from simvenue.store.drafts import Drafts
from simvenue.store.journal import Journal
from tests.rig.desk import DEFAULT_VENUE, SYMBOL, px


class Bench:
    def __init__(self, journal):
        self.journal = journal
        self.revive()

    def revive(self, snapshot_every=3):
        history = restore(self.journal, "unit-1", UnitState)
        core = TradingUnit(DEFAULT_VENUE, "unit-1", history.state)
        self.driver = Driver(core, history, self.journal, history.epoch + 1, snapshot_every)
        self.step()

    def post(self, sender, event):
        """Journals an event for the unit, and gives what its mailbox would get."""
        record = Record(sender, 1, 1, 0, {}, [event], {"unit-1": [0]}, 0)
        return record.delivery(self._append(Entry.of(record)), "unit-1")

    def order(self, session, client_id):
        terms = Terms(SYMBOL, Side.BUY, OrderType.LIMIT, 1, px(99))
        return self.post(session, NewOrder(session, client_id, (), terms, "M", False, 0))

    def step(self, *inputs):
        step = self.driver.step(inputs, 0)
        if step.record:
            position = self._append(Entry.of(step.record, step.snapshot))
        if step.draft:
            drafts = Drafts(self.journal, lambda: None)
            drafts.add("unit-1", position, step.draft)
            for upkeep in drafts.work():
                self.journal.keep_up(upkeep)
        return step.record

    @property
    def orders(self):
        return "".join(order.client_id for order in self.driver.core.state.live_orders())

    def _append(self, entry):
        self.journal.append(self.journal.head() + 1, [entry])
        return self.journal.head()


@pytest.fixture
def bench(tmp_path):
    with Journal(tmp_path / "journal", sync=False) as journal:
        yield Bench(journal)


def test_a_record_holds_the_events_and_the_positions_consumed(bench):
    first, second = bench.order("FIRM1", "a"), bench.order("FIRM2", "b")
    record = bench.step(first, second)
    assert record.consumed == {"FIRM1": first.position, "FIRM2": second.position}
    assert record.routes == {"FIRM1": [0], "FIRM2": [1]}


def test_a_restored_actor_reads_what_it_missed_and_drops_what_it_has_seen(bench):
    bench.step(bench.order("FIRM1", "a"))
    missed = [bench.order("FIRM2", "b"), bench.order("FIRM1", "c")]
    bench.revive()
    assert bench.orders == "abc"
    assert bench.step(*missed) is None


def test_a_restore_from_snapshot_and_tail_equals_the_actor_that_never_died(bench):
    for client_id in "abcde":
        bench.step(bench.order("FIRM1", client_id))
    position, _ = next(bench.journal.snapshots("unit-1"))
    assert list(bench.journal.stream("unit-1", position))
    assert (
        restore(bench.journal, "unit-1", UnitState).state.dump() == bench.driver.core.state.dump()
    )


def test_held_orders_do_not_overtake_a_sweep_that_is_still_in_the_mailbox(bench):
    def link(state):
        return bench.post("supervisor", LinkChanged("ccg", "unit-1", state))

    def covered(client_id):
        terms = Terms(SYMBOL, Side.BUY, OrderType.LIMIT, 1, px(99))
        return bench.post("FIRM1", NewOrder("FIRM1", client_id, (), terms, "M", True, 0))

    bench.step(link(LinkState.HELD), covered("a"))
    released = link(LinkState.UP)
    swept = bench.post("supervisor", sweep("FIRM1", "S1", ("unit-1",), date.min))
    later = covered("b")
    bench.step(released)
    bench.step(swept, later)
    assert bench.orders == "b"


def test_a_hold_outlives_a_kill_and_keeps_the_order(bench):
    bench.step(bench.post("supervisor", LinkChanged("ccg", "unit-1", LinkState.HELD)))
    bench.step(bench.order("FIRM1", "a"))
    bench.revive()
    assert (bench.orders, bench.driver.catching_up) == ("", False)
    restored = bench.post("supervisor", LinkChanged("ccg", "unit-1", LinkState.UP))
    bench.step(restored, bench.order("FIRM1", "b"))
    assert bench.orders == "ab"


def test_a_refused_operation_does_not_keep_its_actor_in_memory(tmp_path):
    with Journal(tmp_path / "journal") as journal:
        bench = Bench(journal)
        bench.step(Request(1, BustTrade(101)))
        killed = weakref.ref(bench.driver)
        bench.revive()
    gc.collect()
    assert killed() is None


def test_a_full_step_leaves_its_other_inputs_for_the_next_in_their_order(bench, monkeypatch):
    monkeypatch.setattr("simvenue.actors.driver._FULL_STEP_EVENTS", 2)
    senders = {"a": "FIRM1", "b": "FIRM2", "c": "FIRM1", "d": "FIRM2", "e": "FIRM3"}
    *first, late = (bench.order(session, client_id) for client_id, session in senders.items())
    bench.step(*first)
    assert (bench.orders, bench.driver.has_work_left) == ("ab", True)
    bench.step(late)
    bench.step()
    assert (bench.orders, bench.driver.has_work_left) == ("abcde", False)
