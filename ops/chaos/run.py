"""One run: a storm of requests and faults, then calm, and then the checks."""

import traceback
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from random import Random

from simvenue.codecs.instants import MILLISECOND_NS, SECOND_NS
from simvenue.ops.chaos import names
from simvenue.ops.chaos.account import Order
from simvenue.ops.chaos.faults import Faults
from simvenue.ops.chaos.members.group import Members
from simvenue.ops.chaos.paths import count_paths
from simvenue.ops.chaos.plan import Plan
from simvenue.ops.chaos.trace import Invariant, Trace, ViolationError
from simvenue.ops.chaos.verdict import Verdict
from simvenue.ops.chaos.world import World

_PACES_US = (100, 500, 500, 5000)  # the longest wait between two requests
_PAUSES_MS = (0, 0, 0, 5, 30, 30, 300)  # after a fault
_MOST_REQUESTS = 12  # between two faults
_SETTLING_NS = 10 * SECOND_NS


@dataclass
class Outcome:
    seed: int
    counts: Counter[str] = field(default_factory=Counter)
    invariant: Invariant | None = None  # the one that broke
    text: str = ""
    events: list[str] = field(default_factory=list)
    journal: str = ""  # its digest, in a simulation


def play(world: World, plan: Plan, folder: Path) -> Outcome:
    trace, outcome = Trace(lambda: world.now_ns), Outcome(plan.seed)
    run = _Run(Members(world, trace, plan), plan, folder, outcome.counts)
    try:
        run.storm()
        run.calm()
        world.conclude()
    except ViolationError as error:
        outcome.invariant, outcome.text = error.invariant, str(error)
        outcome.events = trace.around(error.moments)
    except Exception:  # in a member or an action, and a long batch must still name the seed
        outcome.invariant, outcome.text = Invariant.FINISHED, traceback.format_exc()
        outcome.events = trace.around(())
    run.count_answers()
    return outcome


class _Run:
    def __init__(self, group: Members, plan: Plan, folder: Path, counts: Counter[str]) -> None:
        self._group, self._plan, self._counts = group, plan, counts
        self._random = Random(plan.seed)
        self._faults = Faults(group, plan, folder, self._random, counts)
        self._verdict = Verdict(group, plan, counts, self._faults.listener)
        group.world.replay.readers.append(lambda _, record, __: count_paths(record, counts))

    def storm(self) -> None:
        """Each round draws afresh, so that it is much the same if others are left out."""
        group, random, seed = self._group, self._random, self._plan.seed
        self._faults.mend()
        self._faults.roll()  # to a midnight, so that the next is far off
        group.until(lambda: all(each.ready for each in group.members), "the logons")
        for number in self._plan.rounds:
            random.seed(f"round {number} of {seed}")
            group.random.seed(f"members in round {number} of {seed}")
            fault, pace_ns = self._faults.draw(), random.choice(_PACES_US) * 1000
            group.trace.note("chaos", f"begins round {number}")
            group.trade(random.randint(0, _MOST_REQUESTS), pace_ns)
            fault()
            if pause_ms := random.choice(_PAUSES_MS):
                group.pause(random.randrange(pause_ms * MILLISECOND_NS))
            if pause_ms and random.random() < 0.3:
                self._verdict.check_book(random.choice(self._verdict.books))

    def calm(self) -> None:
        for member in self._group.members:
            member.calm = True
        self._group.trace.note("chaos", "stops")
        self._faults.mend()
        self._probe()
        give_up_ns = self._group.world.now_ns + _SETTLING_NS
        while True:  # a last report may be on its way
            self._group.pause(SECOND_NS // 4)
            self._group.world.follow_journal()
            try:
                self._verdict.check()
                break
            except ViolationError:
                if self._group.world.now_ns > give_up_ns:
                    raise
        self._verdict.check_blames()

    def count_answers(self) -> None:
        accounts = [member.account for member in self._group.members]
        if self._faults.listener:
            self._faults.listener.count_paths()
        for member in self._group.members:
            self._counts.update(member.counts)
        self._counts.update(f"{o.kind}s" for a in accounts for o in a.orders.values() if o.acks)
        self._counts["trades"] = len({(f.symbol, f.trade) for a in accounts for _, f in a.fills})

    def _probe(self) -> None:
        """Every member gets an order through to each of its books, and the reports back."""
        group = self._group
        wanted = [(m, s) for m in group.members for s in m.symbols if s != names.LISTED]
        probes: dict[tuple[str, str], Order] = {}

        def all_through() -> bool:
            for member, symbol in wanted:
                probe = probes.get(key := (member.spec.name, symbol))
                is_due = not probe or (not probe.acks and (probe.rejected or probe.may_vanish))
                if is_due and member.ready and not member.is_throttled:
                    probes[key] = member.probe(symbol, probe)
            return sum(bool(e.acks) and not e.open for e in probes.values()) == len(wanted)

        group.until(all_through, "every member to trade")
