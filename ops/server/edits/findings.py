"""What is found out about an edit, and the words for it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import IntEnum

from simvenue.ops.server.edits.amendment import Amendment

Remedy = Callable[[Amendment], None]

_NAMES_SHOWN = 3


class Weight(IntEnum):
    NOTE = 0  # the start says so
    INTENDED = 1  # the edit asks for just this. Only a start without its --config is refused.
    LOSS = 2  # refused, unless it is accepted
    CONFLICT = 3  # always refused


@dataclass(frozen=True)
class Finding:
    weight: Weight
    objection: str  # as a refusal gives it
    outcome: str  # as the start gives it, if at all
    remedy: Remedy | None = None  # leaves a state on which the new config can run


def note(text: str, remedy: Remedy | None = None) -> Finding:
    return Finding(Weight.NOTE, text, text, remedy)


def loss(
    holder: str,
    things: Sequence[str],
    change: str,
    remedy: Remedy | None = None,
    *,
    place: str = "",
    orders: int = 0,
    weight: Weight = Weight.LOSS,
) -> Finding:
    """`change` is what the config does, and `orders` counts those that end."""
    what = listed(things, len(things)) + (f" on {place}" if place else "")
    ending = counted(orders, "order")
    objection = f"{holder} has {what}, but the config {change}"
    outcome = f"{holder} lost {what}, as the config {change}"
    if orders:
        objection, outcome = f"{objection} ({ending} would end)", f"{outcome} ({ending} ended)"
    return Finding(weight, objection, outcome, remedy)


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"


def listed(names: Sequence[str], shown: int = _NAMES_SHOWN) -> str:
    parts = [*names[:shown], f"{len(names) - shown} more"] if len(names) > shown else names
    return " and ".join(filter(None, (", ".join(parts[:-1]), parts[-1])))
