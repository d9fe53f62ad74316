"""Plans with chosen features, in place of those that a seed would draw."""

from simvenue.ops.chaos.plan import Plan, features


def plan_with(names, seed=1, faults=20):
    return Plan(seed, tuple(range(1, faults + 1)), dict.fromkeys(names.split(), 2.5))


def whole_plan(seed=1, faults=60):
    return Plan(seed, tuple(range(1, faults + 1)), dict.fromkeys(features(), 1))
