"""Reads a scenario's file. Every complaint names the file, the line, the key and the cause."""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path
from typing import Any, TypeVar

import msgspec

from simvenue.codecs.faults.checks import fault_from
from simvenue.codecs.faults.fault import BadFaultError, Fault
from simvenue.ops.actions.action import Action
from simvenue.ops.actions.parameters import BadRequestError
from simvenue.ops.catalog import ACTIONS
from simvenue.ops.config.complaints import in_plain_words
from simvenue.ops.config.source import Source
from simvenue.ops.errors import UserError
from simvenue.ops.scenarios import steps
from simvenue.ops.scenarios.steps import Awaited, Message, Scenario, Step

MAX_STEPS = 1000

SHIPPED = Path(__file__).with_name("shipped")
STEP_KEYS = ("when", "timeout", "wait", "go_on", "do")

_KEYS = ("title", "session", "go_on", "steps")
_SPELLINGS = {  # as `ctl` has them, and as the fixture does
    **{each.command.replace(" ", "."): name for name, each in ACTIONS.items() if each.command},
    **{name.replace("_", "-"): name for name in (*ACTIONS, *steps.PROCESS_ACTIONS)},
    **{name: name for name in (*ACTIONS, *steps.PROCESS_ACTIONS)},
}

T = TypeVar("T")


class MistakeError(Exception):
    """In the value of one key of a step."""

    def __init__(self, key: str, cause: str) -> None:
        self.key, self.cause = key, cause


@dataclass(frozen=True)
class ScenarioFile:
    scenario: Scenario
    path: Path
    source: Source

    def check(self, check_step: Callable[[Step], None]) -> None:
        """`check_step` raises MistakeError."""
        for step in self.scenario.steps:
            with blaming(self.source, step.place):
                check_step(step)


def shipped() -> dict[str, Path]:
    return {each.stem: each for each in sorted(SHIPPED.glob("*.toml"))}


def read_scenario(name: str | Path) -> ScenarioFile:
    """A file, or else one of the shipped scenarios. This checks all that needs no venue."""
    path = Path(name)
    if not path.exists() and not path.suffix:
        if str(name) not in shipped():
            hint = _hint(str(name), shipped())
            raise UserError(f"{name} is neither a file nor a shipped scenario; {hint}")
        path = shipped()[str(name)]
    source = Source(path)
    return scenario_in(source, source.tables)


def scenario_in(source: Source, tables: dict[str, Any]) -> ScenarioFile:
    """The tables are the source's, or what a certification case leaves of them."""
    path = Path(source.name)
    with blaming(source, ""):
        refuse_unknown(tables, _KEYS)
        title, session = _typed(tables, "title", path.stem), _typed(tables, "session", "")
        go_on, listed = _typed(tables, "go_on", False), listed_steps(tables)
        if not tables:
            raise MistakeError("steps", "the file is empty")
    found: list[Step] = []
    for number, given in enumerate(listed, 1):
        with blaming(source, place := f"steps[{number}]"):
            found.append(step_in(given, go_on, place))
            if steps.awaits_no_fault(found):
                raise MistakeError("when", "no step before this one arms a fault without `now`")
    return ScenarioFile(Scenario(title, tuple(found), session), path, source)


def listed_steps(tables: dict[str, Any]) -> list[dict[str, Any]]:
    listed = tables.get("steps", [])
    if not isinstance(listed, list) or not all(isinstance(each, dict) for each in listed):
        raise MistakeError("steps", "begin each step with a line that reads [[steps]]")
    if len(listed) > MAX_STEPS:
        raise MistakeError("steps", f"a scenario can have at most {MAX_STEPS}")
    return listed


def with_session(action: Action, values: dict[str, Any], session: str) -> dict[str, Any]:
    """An action that needs a session is for the scenario's, unless the step names one."""
    needed = (e.name for e in action.offered if e.required and e.name in ("session", "name"))
    is_about_one = "sessions/{name}" in action.route
    return {name: session for name in needed if name == "session" or is_about_one} | values


def fault_in(step: Step) -> Fault:
    values = {name: each for name, each in step.values.items() if name not in ("session", "kind")}
    with naming_the_key():
        return fault_from(step.fault_kind, values)


@contextmanager
def naming_the_key(prefix: str = "") -> Iterator[None]:
    """A fault's complaint begins with its parameter, and msgspec's ends with it."""
    try:
        yield
    except BadFaultError as error:
        match = re.fullmatch(r"(\w+): (.*)", str(error))
        key, cause = (match[1], match[2]) if match else ("kind", str(error))
        raise MistakeError(prefix + key, cause) from None
    except (BadRequestError, msgspec.ValidationError) as error:
        cause, _, key = str(error).partition(" - at `")
        if match := re.fullmatch(r"Object missing required field `(.*)`", cause):
            key, cause = match[1], "is required"
        key = re.sub(r"\[.*", "", key.strip("`").removeprefix("$."))
        raise MistakeError(prefix + key, in_plain_words(cause)) from None


def step_in(given: dict[str, Any], go_on: bool = False, place: str = "") -> Step:
    values = {key: each for key, each in given.items() if key not in STEP_KEYS}
    name, when = _typed(given, "do", ""), _when(given.get("when"))
    wait, timeout = duration_of(given, "wait"), duration_of(given, "timeout")
    if timeout and when is None:
        raise MistakeError("timeout", "it is how long to await `when`, which the step lacks")
    if name and name not in _SPELLINGS:
        raise MistakeError(
            "do", f"there is no action {name!r}; {_hint(name, _SPELLINGS, 'actions')}"
        )
    name = _SPELLINGS.get(name, "")
    step = Step(name, values, when, wait, timeout, _typed(given, "go_on", go_on), place)
    if name in ACTIONS:
        _check_action(step, ACTIONS[name])
    else:
        refuse_unknown(values, (*STEP_KEYS, *steps.PROCESS_ACTIONS.get(name, ())))
        down_s = values.get("down_s", 0)
        if type(down_s) not in (int, float) or not 0 <= down_s <= 3600:
            raise MistakeError("down_s", "must be a number of seconds, up to 3600")
        if not (name or when or wait):
            raise MistakeError("do", "a step needs `do`, `when` or `wait`")
    return step


def _check_action(step: Step, action: Action) -> None:
    refuse_unknown(step.values, (*STEP_KEYS, *(each.name for each in action.offered)))
    samples = {}
    for key, value in step.values.items():
        is_placeholder = isinstance(value, str) and re.fullmatch(r"\$[a-z_]+", value)
        if is_placeholder and value not in steps.PLACEHOLDERS:
            hint = _hint(value, steps.PLACEHOLDERS)
            raise MistakeError(key, f"{value} stands for nothing; {hint}")
        samples[key] = steps.PLACEHOLDERS[value] if is_placeholder else value
    with naming_the_key():
        action.check(with_session(action, samples, "X"))
    if step.do == "fault":
        fault_in(step)


def _when(given: object) -> Awaited | Message | None:
    if isinstance(given, dict):
        refuse_unknown(given, Message.__struct_fields__, "when.")
        with naming_the_key("when."):
            return msgspec.convert(given, Message)
    if given is not None and given not in list(Awaited):
        raise MistakeError("when", f"must be a message's table, or one of: {', '.join(Awaited)}")
    return Awaited(str(given)) if given else None


def duration_of(given: dict[str, Any], key: str) -> str:
    """A number is of seconds."""
    text = str(given.get(key, ""))
    try:
        if text and steps.duration_in(text).in_seconds(1) > 86_400:
            raise MistakeError(key, "must be a day at most")
    except UserError:
        raise MistakeError(key, "must be a duration, such as '500ms' or '3 heartbeats'") from None
    return text


def _typed(given: dict[str, Any], key: str, default: T) -> T:
    value = given.get(key, default)
    if not isinstance(value, type(default)):
        raise MistakeError(
            key, "must be " + ("text" if default != bool(default) else "true or false")
        )
    return value


def refuse_unknown(given: Iterable[str], known: Iterable[str], prefix: str = "") -> None:
    known = list(known)
    for key in given:
        if key not in known:
            raise MistakeError(prefix + key, f"unknown key; {_hint(key, known)}")


def _hint(word: str, known: Iterable[str], page: str = "") -> str:
    if close := get_close_matches(word.lower(), list(known), n=1):
        return f"did you mean {close[0]!r}?"
    return f"see docs/{page}.md" if page else f"there are: {', '.join(known)}"


@contextmanager
def blaming(source: Source, place: str) -> Iterator[None]:
    try:
        yield
    except MistakeError as error:
        raise source.blame(f"{place}.{error.key}".strip("."), error.cause) from None
