"""A fault as people are told of it."""

import json

from simvenue.codecs.faults.fault import Fault
from simvenue.codecs.faults.kinds import KINDS
from simvenue.codecs.faults.trigger import ANY, CLASSES, Direction, Trigger


def own_settings(fault: Fault) -> dict[str, object]:
    """Those of its kind that are set."""
    values = {name: getattr(fault.settings, name) for name in KINDS[fault.kind].parameters}
    return {name: value for name, value in values.items() if value}


def what(fault: Fault) -> str:
    """Such as `latency (ms 200)`."""
    settings = ", ".join(f"{name} {json.dumps(each)}" for name, each in own_settings(fault).items())
    return f"{fault.kind} ({settings})" if settings else fault.kind


def when(trigger: Trigger) -> str:
    """Such as `at the next application message from the venue, 3 times`."""
    on_path = f" on the {trigger.path.upper()} path" if trigger.path else ""
    if trigger.now:
        return f"now{on_path}"
    noun = f"{trigger.type} message" if trigger.type != ANY else "message"
    noun = noun if trigger.type in CLASSES else f"message of type {trigger.type}"
    noun = f"resent {noun}" if trigger.resent else noun
    words = f"at the {_ordinal(trigger.nth)} {noun} {sender(trigger.direction)}{on_path}"
    if trigger.fields:
        words += " with " + " and ".join(f"{k}={json.dumps(v)[1:-1]}" for k, v in trigger.fields)
    if trigger.rate < 1:
        words += f", at a rate of {trigger.rate:g} with the seed {trigger.seed}"
    if trigger.times != 1:
        words += f", {trigger.times} times" if trigger.times else ", until it is cleared"
    return words


def sender(direction: Direction) -> str:
    return "from the member" if direction is Direction.IN else "from the venue"


def _ordinal(number: int) -> str:
    ending = {1: "st", 2: "nd", 3: "rd"}.get(0 if 10 < number % 100 < 14 else number % 10, "th")
    return "next" if number == 1 else f"{number}{ending}"
