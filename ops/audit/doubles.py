"""An order that is entered again under a fresh id, because its acknowledgement did not come.

A member may also mean to send the same order twice. So a twin is a finding only if it has the
very time of the first, or if this member repeats itself too seldom for it to be chance.
"""

import math
from collections import Counter, deque
from collections.abc import Hashable

from simvenue.codecs.instants import MILLISECOND_NS, SECOND_NS
from simvenue.ops.audit.casebook import Casebook
from simvenue.ops.audit.orders import Request

_CHANCE, _OFTEN = 0.0003, 0.05
# A member that retries does so as a rule. Twins of fewer of its orders in doubt need more proof.
_AS_A_RULE, _SLIGHT_CHANCE = 0.25, 1e-6
_LATE_NS = 250 * MILLISECOND_NS  # an acknowledgement that a member may have stopped waiting for
_CROSSING_NS = 500 * MILLISECOND_NS  # a retry and the acknowledgement may cross
_APART_NS = 50 * MILLISECOND_NS
_MOST_WAITING = 64
_MOST_COMPARED = 2000


class Doubles:
    def __init__(self, book: Casebook) -> None:
        self._book = book
        self._waiting: deque[Request] = deque(maxlen=_MOST_WAITING)  # for an acknowledgement
        self._doubted: dict[str, int] = {}  # by id: until when a retry may come, or 0 for any time
        self._twins: deque[tuple[Request, Request]] = deque(maxlen=_MOST_WAITING)
        self._occasions = 0  # pairs of an order in doubt and a new one
        self._could_be_retried = 0  # orders that were in doubt on any such occasion
        self._last_in_doubt: set[str] = set()
        self._contents: Counter[Hashable] = Counter()  # of the first orders that were no twins
        self._compared = 0
        self._last: Request | None = None
        self._stamps_tell = True

    def on_disconnection(self) -> None:
        self._doubted = {each.id: 0 for each in self._waiting if not each.answered}
        if self._doubted:
            self._book.exercise("order-sent-again")

    def on_order(self, order: Request) -> None:
        now_ns = order.entry.at_ns
        doubted = self._in_doubt(now_ns)
        self._occasions += len(doubted)
        if doubted:
            earlier, self._last_in_doubt = self._last_in_doubt, {each.id for each in doubted}
            self._could_be_retried += len(self._last_in_doubt - earlier)
        if first := next((each for each in doubted if each.content == order.content), None):
            self._twins.append((first, order))
            self._waiting.remove(first)
        else:
            if self._compared < _MOST_COMPARED:
                self._contents[order.content] += 1
                self._compared += 1
            if (last := self._last) and now_ns - last.entry.at_ns > _APART_NS:
                self._stamps_tell &= last.stamp != order.stamp
            self._last = order
        self._waiting.append(order)

    def on_answered(self, request: Request, at_ns: int) -> None:
        if request.id in self._doubted and not self._doubted[request.id]:
            self._doubted[request.id] = at_ns + _CROSSING_NS

    def conclude(self, draft: Casebook) -> None:
        twins = [pair for pair in self._twins if pair[0].accepted and pair[1].accepted]
        if not twins:
            return
        chance = self._chance_of(len(twins))
        is_rule = len(self._twins) > _AS_A_RULE * self._could_be_retried
        is_no_chance = chance < (_CHANCE if is_rule else _SLIGHT_CHANCE)
        repeats_itself = len(self._contents) < self._compared and chance > _OFTEN
        for first, second in twins:
            timed = self._stamps_tell and "." in first.stamp.rstrip("0").rstrip(".")
            apart = second.entry.at_ns - first.entry.at_ns > _APART_NS
            summary = (
                f"The order {first.id!a} had not been acknowledged, and the member entered it"
                f" again as {second.id!a}. The venue accepted both."
            )
            if is_no_chance or (timed and apart and first.stamp == second.stamp):
                draft.charge("order-sent-again", summary, first.entry, second.entry)
            elif not repeats_itself:
                draft.charge("possible-double-order", summary, first.entry, second.entry)

    def _in_doubt(self, now_ns: int) -> list[Request]:
        waiting, doubted = self._waiting, self._doubted
        while waiting and waiting[0].answered and doubted.get(waiting[0].id, 0) < now_ns:
            doubted.pop(waiting.popleft().id, None)
        if not waiting or (not doubted and now_ns - waiting[0].entry.at_ns < _LATE_NS):
            return []
        return [
            each
            for each in waiting
            if doubted.get(each.id, 0) >= now_ns
            or (not each.answered and each.id in doubted)
            or (not each.answered and _LATE_NS <= now_ns - each.entry.at_ns <= 60 * SECOND_NS)
        ]

    def _chance_of(self, twins: int) -> float:
        """At most this, if the twins came as often as this member's other orders are alike."""
        alike = sum(math.comb(each, 2) for each in self._contents.values())
        expected = self._occasions * (alike + 1) / (math.comb(self._compared, 2) + 1)
        return min(expected, twins) ** twins / math.factorial(twins)
