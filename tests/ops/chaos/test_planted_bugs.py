"""The checkers bite: each of these bugs, planted in the real code, breaks its invariant."""

import dataclasses
import re
from datetime import date

import pytest
from msgspec.structs import replace

from simvenue.actors.arrears import Arrears
from simvenue.actors.driver import Driver
from simvenue.actors.persist_file.core import PersistFile
from simvenue.actors.session import feed
from simvenue.actors.session.core import Session
from simvenue.actors.session.outbox import Filing
from simvenue.actors.session.standard.drop_copy import DropCopy
from simvenue.actors.trading_unit import ledger, matching, orders, phases
from simvenue.actors.trading_unit.state import UnitState
from simvenue.codecs.events import unit as events
from simvenue.codecs.market import Side
from simvenue.codecs.records import encode
from simvenue.ops.chaos.batch import run_one
from simvenue.ops.chaos.faults import Faults
from simvenue.ops.chaos.members.line import Line
from simvenue.ops.chaos.plan import draw_plan, features
from simvenue.ops.chaos.session_faults import SessionFaults
from simvenue.ops.chaos.simulation import process
from simvenue.ops.chaos.trace import Invariant
from simvenue.ops.cli.chaos import chaos
from simvenue.ops.errors import UserError
from simvenue.ops.members.fix_orders import OrderMember
from simvenue.store.group_commit import GroupCommit
from simvenue.store.retrying import RetryingCommit
from tests.ops.chaos.optiq_bugs import OPTIQ_BUGS
from tests.ops.chaos.plans import plan_with

SEED_WITH_MASS_CANCELS = next(n for n in range(99) if draw_plan(n, 0).rate("mass-cancels") > 1)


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


def keep_priority_at_a_larger_size(plant):
    plant(orders, "keeps_priority", lambda _, old, new: old.terms.price == new.terms.price)


def forget_to_delete_a_level(plant):
    def changes(sound, *given):
        return [each for each in sound(*given) if each[0] is not feed.Action.DELETE]

    plant(feed, "_changes", changes)


def copy_no_cancellation(plant):
    def report(sound, copy, event, at_ns):
        if not isinstance(event, events.OrderEnded):
            sound(copy, event, at_ns)

    plant(DropCopy, "report", report)


def spare_an_order_in_a_mass_cancel(plant):
    plant(orders, "in_scope", lambda sound, *given: sound(*given)[1:])


def tell_one_side_of_a_bust(plant):
    def sides_of(sound, event, session):
        is_bust = isinstance(event, events.TradeAmended)
        return [each for each in sound(event, session) if not is_bust or each[0] is event.buy]

    plant(events, "sides_of", sides_of)


def give_every_cancel_one_id(plant):
    """In the member, where only the auditor looks."""
    plant(OrderMember, "cancel", lambda sound, member, _, *given: sound(member, "C", *given))


def stay_halted(plant):
    plant(phases, "resume", lambda *_: None)


def report_a_trade_without_its_price(plant):
    def decode(sound, member, frame):
        return sound(member, frame.replace(b"\x0131=", b"\x0130="))

    plant(OrderMember, "decode", decode)


def release_what_a_failed_commit_held(plant):
    def stall(sound, writer, cause):
        sound(writer, cause)
        writer._release(writer._in_hand[1][:])
        writer._in_hand[1].clear()

    plant(RetryingCommit, "_stall", stall)


def drop_reports_a_day_early(plant):
    def prunings(sound, journal, retention):
        return sound(journal, dataclasses.replace(retention, owed_days=retention.owed_days - 1))

    plant(process, "prunings", prunings)


def drop_reports_without_a_notice(plant):
    plant(Arrears, "_last_report", lambda *_: 0)


def retry_at_once(plant):
    """In the member, where only the auditor looks."""

    def keep_up(sound, member):
        member.backs_off = False
        sound(member)

    def arm_an_outage(sound, faults, recipes, counted):
        sound(faults, {"refuse-connections": recipes["refuse-connections"]}, counted)

    plant(Line, "keep_up", keep_up)
    plant(SessionFaults, "_arm", arm_an_outage)


LOST = (Invariant.NOTHING_LOST, Invariant.NUMBERED)
# The features that each needs, and the invariants that may catch it
BUGS = {
    send_before_commit: ("disk crashes", *LOST),
    skip_the_duplicate_check: ("kills links", *LOST, Invariant.CONSERVED),
    drop_the_epoch_fence: ("kills", Invariant.RESTORED),
    leave_a_field_out_of_a_snapshot: ("kills links", Invariant.RESTORED),
    cancel_an_earlier_day_s_order: ("rolls crashes", Invariant.SWEPT),
    forget_to_sweep_after_a_fail_over: ("kills", Invariant.SWEPT),
    number_a_message_twice: ("kills", Invariant.NUMBERED),
    let_the_book_cross: ("", Invariant.CONSERVED, Invariant.MATCHED),
    fill_the_seller_short: ("", Invariant.CONSERVED, Invariant.MATCHED),
    lose_a_resend: ("hang-ups kills", Invariant.CAUGHT_UP),
    keep_priority_at_a_larger_size: ("replaces", Invariant.MATCHED),
    forget_to_delete_a_level: ("standard-fix market-data", Invariant.PUBLISHED),
    copy_no_cancellation: ("standard-fix drop-copy", Invariant.COPIED),
    spare_an_order_in_a_mass_cancel: ("mass-cancels", Invariant.NOTHING_LOST),
    tell_one_side_of_a_bust: ("busts", Invariant.NOTHING_LOST),
    give_every_cancel_one_id: ("audit", Invariant.NOT_BLAMED),
    report_a_trade_without_its_price: ("", Invariant.FINISHED),
    release_what_a_failed_commit_held: ("disk crashes", *LOST),
    drop_reports_a_day_early: ("absences pruning", *LOST),
    drop_reports_without_a_notice: ("absences pruning", Invariant.CAUGHT_UP),
    retry_at_once: ("audit wire-faults", Invariant.NOT_BLAMED),
    **OPTIQ_BUGS,
    stay_halted: ("halts", Invariant.CAUGHT_UP),
}


@pytest.fixture
def plant(monkeypatch):
    def plant(owner, name, faulty):
        sound = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *given: faulty(sound, *given))

    return plant


def test_a_failure_is_shrunk_and_printed_with_the_command_that_repeats_it(plant, capsys):
    spare_an_order_in_a_mass_cancel(plant)
    without = ",".join(each for each in features() if each not in ("mass-cancels", "halts"))
    given = {"seed": SEED_WITH_MASS_CANCELS, "faults": 12, "without": without}
    with pytest.raises(UserError, match="an invariant broke with seed"):
        chaos(**given, shrink=True)
    printed = capsys.readouterr().out
    assert f"seed {SEED_WITH_MASS_CANCELS} BROKE: {Invariant.NOTHING_LOST}" in printed
    assert re.search(r"^> +\d+\.\d{6}  \S+", printed, re.MULTILINE)
    assert "Its features: mass-cancels\n" in printed
    [(rounds, without)] = re.findall(r"--faults 12 --rounds (\S+) --without (\S+)", printed)
    assert len(rounds.split(",")) <= 3
    with pytest.raises(UserError):
        chaos(**given | {"rounds": rounds, "without": without})
    assert capsys.readouterr().out == printed


def test_a_send_before_the_commit_is_caught_by_the_power_cut_of_a_failing_disk(plant, monkeypatch):
    """The disk's fault alone shows nothing, since all is committed in the end."""
    send_before_commit(plant)
    monkeypatch.setattr(Faults, "draw", lambda faults: faults._break_disk)
    assert run_one(plan_with("disk", faults=6)).invariant is None
    assert run_one(plan_with("disk crashes", faults=6)).invariant in LOST


@pytest.mark.parametrize("bug", BUGS)
def test_a_planted_bug_is_caught(bug, plant):
    needed, *invariants = BUGS[bug]
    bug(plant)
    outcomes = (run_one(plan_with(needed, seed, 30)) for seed in range(1, 20))
    broken = next((each for each in outcomes if each.invariant in invariants), None)
    assert broken is not None
    assert any(line.startswith(">") for line in broken.events)
