"""A case that is a scenario file, with instructions and expectations among its steps."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Any, Literal

import msgspec
from msgspec import Meta, Struct, field

from simvenue.codecs.faults.trigger import APPLICATION
from simvenue.ops.audit.rules import RULES
from simvenue.ops.cases.declaring import Case, heading_of
from simvenue.ops.cases.messages import Message, Pattern
from simvenue.ops.cases.sitting import Sitting
from simvenue.ops.certification.user_cases import RESERVED
from simvenue.ops.config.source import Source
from simvenue.ops.errors import UserError
from simvenue.ops.scenarios import reading
from simvenue.ops.scenarios.player import Player
from simvenue.ops.scenarios.reading import MistakeError, ScenarioFile, blaming, naming_the_key
from simvenue.ops.scenarios.steps import PLACEHOLDERS, Step

_HEAD_KEYS = ("id", "protocols", "mandatory", "draws")
_NO_WAIT = "0ms"  # makes a scenario's step of one that has only a case's keys
_NAME = re.compile(r"\$([a-z_]+)(?:\.(\w+))?")
_Text = Annotated[str, Meta(min_length=1, max_length=2000)]


class _Forbidden(Struct, forbid_unknown_fields=True, kw_only=True):
    what: _Text
    direction: Literal["in", "out"]
    type: str = APPLICATION
    fields: dict[str, str | int] = {}


class _Expected(_Forbidden, kw_only=True):
    has: dict[str, Any] = {}
    name: Annotated[str, Meta(pattern="^[a-z_]+$")] | None = None


class _Additions(Struct):
    """What a case adds to a scenario's step, in the order in which it is done."""

    allow_rejects: bool = False
    excuse: list[str] = field(default_factory=list)
    forbid: Any = None
    log_on: bool = False
    tell: _Text | None = None
    action: _Text | None = None
    expect: Any = None
    ask: _Text | None = None
    question: _Text | None = None
    answer: str | int | float | list[str] | None = None
    parameters: dict[str, Any] | None = None


_STEP_KEYS = _Additions.__struct_fields__
_NEEDS = {  # a key, and those of which the step must then have one
    "action": ("tell",),
    "question": ("ask",),
    "answer": ("ask",),
    "ask": ("answer",),
    "parameters": ("tell", "ask"),
}


class _Step:
    """One step's table, with the names in it replaced by their values."""

    def __init__(self, given: dict[str, Any], known: Mapping[str, Any]) -> None:
        table = {key: _filled(each, known, key) for key, each in given.items()}
        reading.refuse_unknown([] if "do" in table else table, (*reading.STEP_KEYS, *_STEP_KEYS))
        with naming_the_key():
            self.own = msgspec.convert(table, _Additions)
        self.expected = _table(self.own.expect, _Expected, "expect.")
        self.forbidden = _table(self.own.forbid, _Forbidden, "forbid.")
        self._check(table)
        self.scenario = {key: each for key, each in table.items() if key not in _STEP_KEYS}
        self.timeout = reading.duration_of(table, "timeout")
        if self.expected and "when" not in table:
            self.scenario.pop("timeout", None)
        if table and not self.scenario.keys() & {"do", "when", "wait"}:
            self.scenario["wait"] = _NO_WAIT

    def _check(self, table: dict[str, Any]) -> None:
        for key, needed in _NEEDS.items():
            if key in table and not table.keys() & set(needed):
                raise MistakeError(key, f"needs `{'` or `'.join(needed)}` in the same step")
        if self.own.tell and self.own.ask:
            raise MistakeError("ask", "needs a step of its own, after the one with `tell`")
        if self.own.action == "answer":
            raise MistakeError("action", "`answer` is for questions: use `ask`")
        for rule in set(self.own.excuse) - set(RULES):
            raise MistakeError("excuse", f"the auditor has no rule {rule!r}")
        for name in set(self.own.parameters or ()) & set(RESERVED):
            raise MistakeError("parameters", f"none can be called {name!r}")


def read_toml_case(path: Path) -> Case:
    source = Source(path)
    tables = source.tables
    with blaming(source, ""):
        reading.refuse_unknown(tables, (*_HEAD_KEYS, "title", "go_on", "steps"))
        heading = heading_of(
            tables.get("id"),
            tables.get("title"),
            tables.get("protocols", ()),
            tables.get("mandatory", True),
        )
        draws, listed = _draws(tables.get("draws", {})), reading.listed_steps(tables)
    file = _File(source, draws, listed)
    return Case(heading, file.play, file.check)


class _File:
    """It is read once with sample values, to find its mistakes, and again as it is played."""

    def __init__(self, source: Source, draws: dict[str, range], listed: list[Any]) -> None:
        self._source, self._draws, self._listed = source, draws, listed
        known: dict[str, Any] = {name: each[0] for name, each in draws.items()}
        self._samples: list[_Step] = []
        self._fields: list[tuple[str, str]] = []  # those read from messages, and where
        for number, given in enumerate(listed, 1):
            with blaming(source, place := f"steps[{number}]"):
                self._samples.append(step := _Step(given, known))
                if step.expected and (name := step.expected.name):
                    if name in draws or f"${name}" in PLACEHOLDERS:
                        raise MistakeError("expect.name", f"${name} already stands for something")
                    known[name] = _Sample()
            self._fields += ((place, e[2]) for e in _NAME.finditer(str(given)) if e[2])
        if not any(
            each.expected or each.own.ask or "when" in each.scenario for each in self._samples
        ):
            raise source.blame("steps", "no step has `expect`, `ask` or `when`: nobody could fail")
        tables = {key: each for key, each in source.tables.items() if key not in _HEAD_KEYS}
        tables["steps"] = [each.scenario for each in self._samples]
        self._scenario: ScenarioFile = reading.scenario_in(source, tables)

    def check(self, player: Player) -> None:
        player.check(self._scenario)
        frames = player.watch.frames
        for number, step in enumerate(self._samples, 1):
            for key, each in (("expect", step.expected), ("forbid", step.forbidden)):
                with blaming(self._source, f"steps[{number}].{key}"):
                    if each is not None:
                        Pattern(frames, each.direction, each.type, each.fields)
                    if isinstance(each, _Expected):
                        with _under("has"):
                            Pattern(frames, each.direction, each.type, each.has)
        for place, name in self._fields:
            with blaming(self._source, place), _under(""):
                Pattern(frames, "in", APPLICATION, {name: ""})

    def play(self, sitting: Sitting) -> None:
        known: dict[str, Any] = {n: sitting.random.choice(e) for n, e in self._draws.items()}
        for given, sample in zip(self._listed, self._scenario.scenario.steps, strict=True):
            with blaming(self._source, sample.place):
                step = _Step(given, known)
                try:
                    _take(sitting, step, reading.step_in(step.scenario, sample.go_on), known)
                except UserError as error:
                    raise MistakeError("do" if sample.do else "", str(error)) from None


def _take(sitting: Sitting, step: _Step, scenario: Step, known: dict[str, Any]) -> None:
    own, parameters = step.own, step.own.parameters or {}
    if own.allow_rejects:
        sitting.allow_rejects()
    if own.excuse:
        sitting.excuse(*own.excuse)
    if banned := step.forbidden:
        sitting.forbid(banned.what, banned.direction, banned.type, fields=banned.fields)
    if own.log_on:
        sitting.log_on()
    if scenario.do or scenario.when or scenario.wait != _NO_WAIT:
        sitting.play(scenario)
    if own.tell:
        sitting.tell(own.tell, own.action or "wait", **parameters)
    if wanted := step.expected:
        how: dict[str, Any] = {"fields": wanted.fields, "has": wanted.has}
        message = sitting.expect(
            wanted.what, wanted.direction, wanted.type, timeout_s=step.timeout, **how
        )
        known[wanted.name or ""] = message
    if own.ask:
        sitting.ask(own.ask, _as_answer(own.answer), own.question or "", **parameters)


class _Sample:
    """A message that has not yet come."""

    def __getitem__(self, name: str) -> str:
        return "1"


def _as_answer(answer: object) -> object:
    """A quantity from a message is the same however its decimals are written."""
    if isinstance(answer, str) and re.fullmatch(r"-?(0|[1-9]\d{0,8})(\.\d+)?", answer):
        return Decimal(answer) if "." in answer else int(answer)
    return answer


def _filled(given: Any, known: Mapping[str, Any], key: str) -> Any:
    def value_of(match: re.Match[str]) -> object:
        name, part = match[1], match[2]
        if name not in known:
            if match[0] in PLACEHOLDERS and key not in _STEP_KEYS:
                return match[0]  # for the scenario's player
            names = ", ".join(f"${each}" for each in known if each) or "none"
            raise MistakeError(
                key, f"${name} is no draw and no earlier message; there are: {names}"
            )
        if isinstance(known[name], Message | _Sample) != bool(part):
            raise MistakeError(key, "a message takes a field, as in $sale.LastQty, and a draw none")
        return known[name][part] if part else known[name]

    match given:
        case dict():
            return {name: _filled(each, known, key) for name, each in given.items()}
        case list():
            return [_filled(each, known, key) for each in given]
        case str() if whole := _NAME.fullmatch(given):
            return value_of(whole)
        case str():
            return _NAME.sub(lambda match: str(value_of(match)), given)
    return given


def _draws(given: object) -> dict[str, range]:
    if not isinstance(given, dict):
        raise MistakeError("draws", "must be a table")
    for name, ends in given.items():
        if not re.fullmatch("[a-z_]+", name) or f"${name}" in PLACEHOLDERS:
            cause = "a name has small letters and '_', and is none of a scenario's own"
            raise MistakeError(f"draws.{name}", cause)
        is_pair = isinstance(ends, list) and list(map(type, ends)) == [int, int]
        if not is_pair or not -(2**53) < ends[0] <= ends[1] < 2**53:
            cause = "must be the least and the greatest whole number, such as [10, 90]"
            raise MistakeError(f"draws.{name}", cause)
    return {name: range(least, most + 1) for name, (least, most) in given.items()}


def _table(given: object, kind: type[Any], prefix: str) -> Any:
    if isinstance(given, dict):
        reading.refuse_unknown(given, kind.__struct_fields__, prefix)
    with naming_the_key(prefix):
        return None if given is None else msgspec.convert(given, kind)


@contextmanager
def _under(key: str) -> Iterator[None]:
    try:
        yield
    except MistakeError as error:
        raise MistakeError(key, error.cause) from None
