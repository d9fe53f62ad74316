"""One run: a storm of requests and faults, then calm, and then the checks."""

from collections import Counter
from dataclasses import dataclass, field
from random import Random
from typing import Any

from simvenue.actors.specs import VenueSpec
from simvenue.codecs import operations as ops
from simvenue.codecs.instants import MILLISECOND_NS, SECOND_NS
from simvenue.codecs.market import Side
from simvenue.ops.chaos import names
from simvenue.ops.chaos.account import Order
from simvenue.ops.chaos.checks.books import check_live, check_uncrossed
from simvenue.ops.chaos.checks.orders import check_answered, check_orders
from simvenue.ops.chaos.checks.sweeps import check_quote_gone, check_sweeps
from simvenue.ops.chaos.checks.trades import check_trades
from simvenue.ops.chaos.faults import Faults
from simvenue.ops.chaos.members.group import Members
from simvenue.ops.chaos.trace import Invariant, Trace, ViolationError
from simvenue.ops.chaos.world import World

_PACES_US = (100, 500, 500, 5000)  # the longest wait between two requests
_PAUSES_MS = (0, 0, 0, 5, 30, 30, 300)  # after a fault
_MOST_REQUESTS = 12  # between two faults
_LISTED = 10_000
_SETTLING_NS = 10 * SECOND_NS


@dataclass
class Outcome:
    seed: int
    counts: Counter[str] = field(default_factory=Counter)
    invariant: Invariant | None = None  # the one that broke
    text: str = ""
    events: list[str] = field(default_factory=list)
    journal: str = ""  # its digest, in a simulation


def play(venue: VenueSpec, world: World, seed: int, fault_count: int) -> Outcome:
    trace, outcome = Trace(world), Outcome(seed)
    run = _Run(venue, Members(venue, world, trace, Random(f"members {seed}")), Random(seed))
    try:
        run.storm(fault_count)
        run.calm()
        world.conclude()
    except ViolationError as error:
        outcome.invariant, outcome.text = error.invariant, str(error)
        outcome.events = trace.around(error.moments)
    outcome.counts = run.counts()
    return outcome


class _Run:
    def __init__(self, venue: VenueSpec, group: Members, random: Random) -> None:
        self._group, self._random = group, random
        self._faults = Faults(venue, group, random)
        self._accounts = [member.account for member in group.members]

    def storm(self, fault_count: int) -> None:
        group, random = self._group, self._random
        self._faults.mend()
        self._faults.roll()  # to a midnight, so that the next is far off
        group.until(lambda: all(each.ready for each in group.members), "the logons")
        for _ in range(fault_count):
            pace_ns = random.choice(_PACES_US) * 1000
            for _ in range(random.randint(0, _MOST_REQUESTS)):
                if (member := random.choice(group.members)).ready:
                    member.act()
                group.pause(random.randrange(pace_ns))
            self._faults.inflict()
            if pause_ms := random.choice(_PAUSES_MS):
                group.pause(random.randrange(pause_ms * MILLISECOND_NS))
            if pause_ms and random.random() < 0.3:
                self._check_book(random.choice(names.BOOKS))

    def calm(self) -> None:
        for member in self._group.members:
            member.calm = True
        self._group.trace.note("chaos", "stops")
        self._faults.mend()
        self._probe()
        give_up_ns = self._group.world.now_ns + _SETTLING_NS
        while True:  # a last report may be on its way
            self._group.pause(SECOND_NS // 4)
            try:
                return self._check()
            except ViolationError:
                if self._group.world.now_ns > give_up_ns:
                    raise

    def counts(self) -> Counter[str]:
        counts = Counter(self._faults.counts)
        for account in self._accounts:
            counts.update(f"{order.kind}s" for order in account.orders.values() if order.acks)
            counts["trades"] += sum(fill.side is Side.BUY for _, fill in account.fills)
        return counts

    def _probe(self) -> None:
        """Every member gets an order through to each of its books, and the reports back."""
        group = self._group
        probes: dict[tuple[str, str], Order] = {}

        def all_through() -> bool:
            for member in (each for each in group.members if each.ready):
                for symbol in member.symbols:
                    key = (member.spec.name, symbol)
                    probe = probes.get(key)
                    if probe is None or (not probe.acks and (probe.rejected or probe.may_vanish)):
                        probes[key] = member.probe(symbol)
            wanted = sum(len(member.symbols) for member in group.members)
            return sum(bool(probe.ends) for probe in probes.values()) == wanted

        group.until(all_through, "every member to trade")

    def _check(self) -> None:
        asked = {symbol: ops.ShowOrders(symbol, "", _LISTED) for symbol in names.BOOKS}
        orders = [o for s, each in asked.items() for o in self._list(names.UNITS[s], each)]
        declarations = self._list(names.UNITS[names.DECLARED], ops.ShowDeclarations(_LISTED))
        rfqs = self._list(names.MEFF_UNIT, ops.ShowDerivatives("rfqs"))
        check_orders(self._accounts)
        check_trades(self._accounts)
        for member in self._group.members:
            check_live(member.account, orders, declarations, rfqs)
            check_sweeps(member.account, self._group.trace.day)
            if member.quote_was_swept:
                check_quote_gone(member.account)
        check_answered(self._accounts)
        for symbol in names.BOOKS:
            self._check_book(symbol)

    def _check_book(self, symbol: str) -> None:
        check_uncrossed(self._list(names.UNITS[symbol], ops.ShowBooks(symbol)))

    def _list(self, unit: str, operation: ops.Operation) -> list[dict[str, Any]]:
        return self._group.world.ask(unit, operation) or []
