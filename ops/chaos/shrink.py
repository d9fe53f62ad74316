"""Looks for the fewest rounds and features with which a seed still breaks its invariant."""

from collections.abc import Callable
from dataclasses import replace

from simvenue.ops.chaos.plan import Plan
from simvenue.ops.chaos.run import Outcome

_MOST_TRIALS = 300


class Shrinker:
    """Any change shifts the run's timing, so it goes over everything again while that helps."""

    def __init__(self, plan: Plan, outcome: Outcome, run: Callable[[Plan], Outcome]) -> None:
        self.plan, self.outcome, self._run = plan, outcome, run
        self._trials_left = _MOST_TRIALS

    def shrink(self) -> None:
        before = None
        while before != self.plan and self._trials_left:
            before = self.plan
            self._drop_rounds()
            for feature in filter(self.plan.has, self.plan.drawn_rates):
                self._try(replace(self.plan, without=self.plan.without | {feature}))

    def _drop_rounds(self) -> None:
        """Halves, then quarters, and so on, from the end. One round always stays."""
        size = len(self.plan.rounds)
        while size := size // 2:
            for end in range(len(self.plan.rounds), 0, -size):
                rounds = self.plan.rounds
                if fewer := rounds[: max(end - size, 0)] + rounds[end:]:
                    self._try(replace(self.plan, rounds=fewer))

    def _try(self, plan: Plan) -> None:
        if self._trials_left:
            self._trials_left -= 1
            if (outcome := self._run(plan)).invariant is self.outcome.invariant:
                self.plan, self.outcome = plan, outcome
