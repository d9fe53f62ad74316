"""The part of a unit's state that says what the business faults have yet to do."""

import msgspec
from msgspec import field
from sortedcontainers import SortedList

from simvenue.codecs.business_faults import ActKind, Plan, PlanEnded, Planned
from simvenue.codecs.value import Event

_ON_ORDERS = (ActKind.FILL, ActKind.CANCEL, ActKind.RESTATE)


class Plans(msgspec.Struct, dict=True):
    pending: dict[str, Plan] = field(default_factory=dict)  # by kind and subject

    def __post_init__(self) -> None:
        timed = ((plan.due_ns, key) for key, plan in self.pending.items() if plan.due_ns)
        self._timers: SortedList[tuple[int, str]] = SortedList(timed)

    def find(self, kind: ActKind, subject: int) -> Plan | None:
        return self.pending.get(_key(kind, subject))

    def first(self) -> Plan | None:
        """The one that is due soonest."""
        return self.pending[self._timers[0][1]] if self._timers else None

    def apply(self, event: Event) -> None:
        match event:
            case Planned(plan):
                key = _key(plan.act.kind, plan.subject)
                self._remove(key)
                self.pending[key] = plan
                if plan.due_ns:
                    self._timers.add((plan.due_ns, key))
            case PlanEnded(kind, subject):
                self._remove(_key(kind, subject))

    def forget_order(self, order_id: int) -> None:
        """It has ended."""
        for kind in _ON_ORDERS:
            self._remove(_key(kind, order_id))

    def _remove(self, key: str) -> None:
        if (plan := self.pending.pop(key, None)) and plan.due_ns:
            self._timers.remove((plan.due_ns, key))


def _key(kind: ActKind, subject: int) -> str:
    """Of two plans that are due together, the fill comes first, and then the older order's."""
    return f"{kind is not ActKind.FILL:d} {subject:019} {kind}"
