"""What a scenario is made of, and how it is written down."""

import json
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Annotated, Any, NamedTuple

import msgspec
from msgspec import Meta

from simvenue.codecs.faults.trigger import APPLICATION, Direction, Trigger
from simvenue.ops.actions.parameters import seconds_in

# Only the drill can do these, since it owns the processes. Each has these parameters.
PROCESS_ACTIONS = {"kill_client": ("down_s",), "kill_venue": ()}
# What a parameter can be given as, and a value of the right type to check it with.
PLACEHOLDERS = {
    **dict.fromkeys(("$session", "$persist_file", "$gateway", "$unit", "$symbol"), "X"),
    **dict.fromkeys(("$order", "$trade", "$fault", "$partition"), 1),
}
DEFAULT_SESSION = "CLIENT1"
DEFAULT_TIMEOUT = "60s"


class Awaited(StrEnum):
    """A state holds or not. The last two must happen after the step before."""

    LOGGED_ON = "logged-on"
    LOGGED_OFF = "logged-off"
    LIVE_ORDER = "live-order"
    TRADED = "traded"
    STRUCK = "struck"
    CAUGHT_UP = "caught-up"
    LOGON = "logon"
    DISCONNECTION = "disconnection"


class Message(msgspec.Struct, frozen=True, omit_defaults=True):
    """The `nth` message that matches, counted from the step before."""

    direction: Direction
    type: str = APPLICATION
    fields: dict[str, str | int] = msgspec.field(default_factory=dict)
    nth: Annotated[int, Meta(ge=1)] = 1

    @property
    def trigger(self) -> Trigger:
        fields = tuple((name, str(value)) for name, value in self.fields.items())
        return Trigger(direction=self.direction, type=self.type, fields=fields, nth=self.nth)


class Duration(NamedTuple):
    seconds: float = 0
    heartbeats: float = 0

    def in_seconds(self, heartbeat_s: float) -> float:
        return self.seconds + self.heartbeats * heartbeat_s


def duration_in(text: str) -> Duration:
    """Such as `500ms`, `3 heartbeats`, or the two joined by a plus sign."""
    seconds = heartbeats = 0.0
    for part in map(str.strip, text.split("+")):
        if match := re.fullmatch(r"(\d+(?:\.\d+)?) ?heartbeats?", part):
            heartbeats += float(match[1])
        else:
            seconds += seconds_in(part)
    return Duration(seconds, heartbeats)


@dataclass(frozen=True)
class Step:
    """It awaits `when` for at most `timeout`, waits for `wait`, and then does the action."""

    do: str = ""
    values: Mapping[str, Any] = field(default_factory=dict)
    when: Awaited | Message | None = None
    wait: str = ""
    timeout: str = ""
    go_on: bool = False  # although the trigger does not come, or the action is refused
    place: str = field(default="", compare=False)  # in its file

    @property
    def waits(self) -> bool:
        return bool(self.when or self.wait)

    @property
    def fault_kind(self) -> str:
        return str(self.values.get("kind", "")) if self.do == "fault" else ""

    def __str__(self) -> str:
        values = (f"{name}={_toml(value)}" for name, value in self.values.items())
        when = self.when if isinstance(self.when, str | None) else _toml(self.when)
        clauses = (when and f"when {when}", self.wait and f"after {self.wait}")
        trigger, action = ", ".join(filter(None, clauses)), " ".join([self.do, *values]).strip()
        return ": ".join(filter(None, (trigger, action)))


def awaits_no_fault(steps: Iterable[Step]) -> bool:
    """A step waits for a fault to strike, and none before it has armed one."""
    for step in steps:
        if step.when is Awaited.STRUCK:
            return True
        if step.fault_kind and not step.values.get("now"):
            break
    return False


@dataclass(frozen=True)
class Scenario:
    title: str
    steps: tuple[Step, ...]
    session: str = ""  # unless whoever plays it names another

    def as_toml(self) -> str:
        go_on = all(each.go_on for each in self.steps) and bool(self.steps)
        head = {"title": self.title, "session": self.session, "go_on": go_on}
        parts = [_lines(each for each in head.items() if each[1])]
        for step in self.steps:
            own = {"when": step.when, "timeout": step.timeout, "wait": step.wait, "do": step.do}
            given = [e for e in (*own.items(), ("go_on", step.go_on and not go_on)) if e[1]]
            parts.append("[[steps]]\n" + _lines([*given, *step.values.items()]))
        return "\n".join(parts)


def _lines(pairs: Iterable[tuple[str, object]]) -> str:
    return "".join(f"{name} = {_toml(value)}\n" for name, value in pairs)


def _toml(value: object) -> str:
    """On one line, which no library's writer promises. JSON's scalars are also TOML's."""
    match msgspec.to_builtins(value):
        case dict() as table:
            keys = (k if re.fullmatch(r"[\w-]+", k, re.ASCII) else _toml(k) for k in table)
            pairs = (
                f"{key} = {_toml(each)}" for key, each in zip(keys, table.values(), strict=True)
            )
            return f"{{ {', '.join(pairs)} }}"
        case list() as items:
            return f"[{', '.join(map(_toml, items))}]"
        case scalar:
            return json.dumps(scalar, ensure_ascii=False)
