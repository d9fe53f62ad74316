"""The checkers bite: each of these bugs, planted in the real code, breaks its invariant."""

import re
from datetime import date

import pytest
from msgspec.structs import replace

from simvenue.actors.driver import Driver
from simvenue.actors.persist_file.core import PersistFile
from simvenue.actors.session.core import Session
from simvenue.actors.session.outbox import Filing
from simvenue.actors.trading_unit import ledger, matching, orders
from simvenue.actors.trading_unit.state import UnitState
from simvenue.codecs.market import Side
from simvenue.codecs.records import encode
from simvenue.ops.chaos import names
from simvenue.ops.chaos.simulation.world import simulate
from simvenue.ops.chaos.trace import Invariant
from simvenue.ops.cli.chaos import chaos
from simvenue.ops.config import load_config
from simvenue.ops.errors import UserError
from simvenue.store.group_commit import GroupCommit


def send_before_commit(plant):
    def submit(sound, writer, actor, epoch, entry, held, awaited):
        early = [each for each in held if type(each).__name__ == "Write"]
        position = sound(writer, actor, epoch, entry, [e for e in held if e not in early], awaited)
        writer._release(early)
        return position

    plant(GroupCommit, "submit", submit)


def skip_the_duplicate_check(plant):
    def deliver(sound, driver, delivery):
        driver._consumed[delivery.sender] = delivery.position - 1
        sound(driver, delivery)

    plant(Driver, "_deliver", deliver)


def drop_the_epoch_fence(plant):
    plant(GroupCommit, "fence", lambda *_: None)


def leave_a_field_out_of_a_snapshot(plant):
    def dump(sound, state):
        without = UnitState.load(b"".join(sound(state)))
        without.links = {}
        return iter([encode(without)])

    plant(UnitState, "dump_in_parts", dump)


def cancel_an_earlier_day_s_order(plant):
    def mass_cancel(sound, unit, command):
        sound(unit, replace(command, sweeps_from=command.sweeps_from and date.min))

    plant(orders, "mass_cancel", mass_cancel)


def forget_to_sweep_after_a_fail_over(plant):
    plant(Session, "on_gateway_lost", lambda _, session: session.hang_up("the gateway failed"))


def number_a_message_twice(plant):
    def add(sound, filing, frame):
        if b"\x0135=r\x01" not in frame:
            sound(filing, frame)

    plant(Filing, "add", add)


def let_the_book_cross(plant):
    def enter(sound, unit, book, order):
        if order.terms.quantity < 12:
            sound(unit, book, order)

    plant(matching, "enter", enter)


def fill_the_seller_short(plant):
    def filled(sound, order, price, quantity):
        return sound(order, price, quantity - (order.terms.side is Side.SELL and quantity == 7))

    plant(ledger, "filled", filled)


def lose_a_resend(plant):
    plant(PersistFile, "_replay", lambda *_: None)


BUGS = {
    send_before_commit: (Invariant.NUMBERED, Invariant.NOTHING_LOST),
    skip_the_duplicate_check: (Invariant.NOTHING_LOST, Invariant.NUMBERED, Invariant.CONSERVED),
    drop_the_epoch_fence: (Invariant.RESTORED,),
    leave_a_field_out_of_a_snapshot: (Invariant.RESTORED,),
    cancel_an_earlier_day_s_order: (Invariant.SWEPT,),
    forget_to_sweep_after_a_fail_over: (Invariant.SWEPT,),
    number_a_message_twice: (Invariant.NUMBERED,),
    let_the_book_cross: (Invariant.CONSERVED,),
    fill_the_seller_short: (Invariant.CONSERVED,),
    lose_a_resend: (Invariant.CAUGHT_UP,),
}


@pytest.fixture
def plant(monkeypatch):
    def plant(owner, name, faulty):
        sound = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *given: faulty(sound, *given))

    return plant


def test_a_failure_prints_the_seed_the_invariant_and_the_events(plant, capsys):
    leave_a_field_out_of_a_snapshot(plant)
    with pytest.raises(UserError, match="an invariant broke with seed"):
        chaos(seed=1, runs=2)
    printed = capsys.readouterr().out
    [seed, *_] = re.findall(rf"seed (\d) BROKE: {Invariant.RESTORED}", printed)
    assert re.search(r"^> +\d+\.\d{6}  \S+", printed, re.MULTILINE)
    assert f"simvenue chaos --seed {seed} --faults 60" in printed


@pytest.mark.parametrize("bug", BUGS)
def test_a_planted_bug_is_caught(bug, plant, tmp_path_factory):
    venue = load_config(names.CONFIG).venue
    bug(plant)
    outcomes = (
        simulate(venue, tmp_path_factory.mktemp("chaos"), seed, 60) for seed in range(1, 20)
    )
    broken = next((each for each in outcomes if each.invariant in BUGS[bug]), None)
    assert broken is not None
    assert any(line.startswith(">") for line in broken.events)
