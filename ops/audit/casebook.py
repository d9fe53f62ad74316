"""What the rules have found so far, and what they share."""

from collections import Counter, deque
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self, TypeVar

from simvenue.codecs.events.faults import FaultStruck
from simvenue.codecs.instants import SECOND_NS
from simvenue.ops.audit.results import Interruption
from simvenue.ops.audit.transcript import Entry, Step

K = TypeVar("K")
V = TypeVar("V")

WINDOW = 20_000

_MOST_CAUSES = 4
_DYING_NS = 6 * SECOND_NS  # from a signal to the end of the connection


@dataclass(frozen=True, slots=True)
class Charge:
    summary: str
    proof: list[Entry]
    count: int = 1


def _explains(strike: Entry, frames: set[bytes]) -> bool:
    """Whether a fault that struck in the same step as these frames has to do with them."""
    assert isinstance(strike.event, FaultStruck)
    fault = strike.event.fault
    is_of_business = fault.kind in ("fill", "reject", "late-ack", "overtake")
    return not is_of_business or (fault.kind != "fill" and strike.event.frame in frames)


class Casebook:
    """`interruptions` is None if it is not known when the client was killed or stopped."""

    def __init__(self, interruptions: Sequence[Interruption] | None, window: int = WINDOW) -> None:
        self.window = window
        self.knows_kills = interruptions is not None
        self.charges: dict[str, Charge] = {}
        self.exercised: set[str] = set()
        self.out_of_reach: set[str] = set()  # of this member, by what it has chosen
        self.renamed: Mapping[str, str] = {}  # the rule that this protocol has in another's place
        self.limits: dict[str, None] = {}
        self.counts: Counter[str] = Counter()
        self.strikes: deque[Entry] = deque(maxlen=256)
        self._interruptions = [
            Entry(Step.NOTE, 0, each.at_ns, text=each.description) for each in interruptions or ()
        ]

    def charge(self, rule: str, summary: str, *proof: Entry | None) -> None:
        rule = self.renamed.get(rule, rule)
        self.exercised.add(rule)
        if earlier := self.charges.get(rule):
            self.charges[rule] = replace(earlier, count=earlier.count + 1)
            return
        entries = list(dict.fromkeys(filter(None, proof)))
        positions = {each.position for each in entries}
        times = [each.at_ns for each in entries]
        frames = {each.frame for each in entries}
        causes = [e for e in self.strikes if e.position in positions and _explains(e, frames)]
        causes = [each for each in causes if each not in entries][:_MOST_CAUSES]
        causes += self._between(min(times), max(times))[-2:]
        self.charges[rule] = Charge(summary, sorted([*causes, *entries], key=lambda e: e.at_ns))

    def exercise(self, *rules: str) -> None:
        self.exercised.update(rules)

    def was_interrupted(self, line_began_ns: int, at_ns: int) -> bool:
        """Whether a signal that we know of may have ended, at this time, a connection."""
        return bool(self._between(min(line_began_ns, at_ns - _DYING_NS), at_ns))

    def has_run_since(self, since_ns: int, at_ns: int) -> bool:
        """Whether one process of the client is known to have run all this time."""
        return self.knows_kills and not self.was_interrupted(since_ns, at_ns)

    def keep(self, table: dict[K, V], key: K, value: V, what: str) -> None:
        """The oldest half goes when the table is full."""
        table[key] = value
        if len(table) > 2 * self.window:
            for old in list(table)[: self.window]:
                del table[old]
            self.limits[f"Only the last {self.window:,} {what} were kept for comparison."] = None

    def draft(self) -> Self:
        """A copy, for the charges that hold only if nothing more happens."""
        other = object.__new__(type(self))
        other.__dict__ = self.__dict__ | {"charges": dict(self.charges)}
        return other

    def _between(self, first_ns: int, last_ns: int) -> list[Entry]:
        return [each for each in self._interruptions if first_ns <= each.at_ns <= last_ns]
