"""The venue's side of a case that a user wrote.

The venue never has its file or its code. A program outside conducts the case, by moves that are
only data, and the venue gives it the steps, the audit and the report that any case has.
"""

import secrets
import time
from collections.abc import Sequence
from typing import Annotated, Any

import msgspec
from msgspec import Meta, Struct

from simvenue.codecs.operations import RefusedError
from simvenue.ops.actions.parameters import BadRequestError
from simvenue.ops.certification.cases.registry import is_taken
from simvenue.ops.certification.results import Observation, Turn, UserCase, Verdict
from simvenue.ops.certification.trial import NotRunError, Trial

MAX_CASES, MAX_MOVES = 200, 5000  # in a run, and in a case
_CLAIM_S = 15  # for the program to take a case up
_Text = Annotated[str, Meta(max_length=4000)]


class _Move(Struct, tag_field="move", tag=str.lower, forbid_unknown_fields=True):
    pass


class Claim(_Move):
    """Take up the case in progress."""


class Look(_Move):
    """Only hear how the case stands."""


class Tell(_Move):
    action: _Text
    text: _Text
    parameters: dict[str, Any]


class Ask(_Move):
    question: _Text
    text: _Text
    expected: _Text | int | float | list[_Text]
    parameters: dict[str, Any]


class Observe(_Move):
    fact: _Text
    message: _Text = ""


class Allow(_Move):
    rejects: bool = False
    rules: tuple[str, ...] = ()  # of the auditor


class End(_Move):
    verdict: Verdict
    expected: _Text = ""
    came: _Text = ""  # or why it was not run


Move = Claim | Look | Tell | Ask | Observe | Allow | End
# What a step's own parameters cannot be called
RESERVED = ("self", "action", "question", "text", "expected", "within", "or_by_then")


def checked(given: object, kind: Any) -> Any:
    try:
        return msgspec.convert(given, kind)
    except msgspec.ValidationError as error:
        raise BadRequestError(str(error)) from None


def by_id(cases: Sequence[UserCase], protocol: str) -> dict[str, UserCase]:
    found = {each.id: each for each in cases}
    if not len(found) == len(cases) <= MAX_CASES:
        raise RefusedError(f"a run can have {MAX_CASES} cases of yours, each with its own id")
    for each in cases:
        if is_taken(each.id):
            raise RefusedError(f"{each.id} already names a case, a cycle or a block")
        if not each.suits(protocol):
            raise RefusedError(f"{each.id} needs a session of {' or '.join(each.protocols)}")
    return found


class Conducted:
    """One sitting of one such case. Its `ticket` tells it from an earlier one."""

    def __init__(self, trial: Trial) -> None:
        self._trial, self._ticket = trial, ""
        self._due: Ask | End | None = None
        self._moves, self._heard = 0, time.monotonic()

    async def steps(self) -> None:
        trial = self._trial
        while not isinstance(due := self._due, End):
            if due is not None:
                await self._ask(due)
            elif not await trial.watch_for(lambda: self._due is not None, 1):
                self._require_conductor()
        if due.verdict is Verdict.NOT_RUN:
            raise NotRunError(due.came)
        if due.verdict is Verdict.FAIL:
            await trial.watch_for(lambda: True)  # a reject or a finding is the better reason
            trial.fail(due.expected, due.came)

    async def _ask(self, ask: Ask) -> None:
        """The program may end the case meanwhile, at a message that it has forbidden."""
        try:
            await self._trial.ask(ask.question, ask.text, ask.expected, **ask.parameters)
        except NotRunError:
            if self._due is ask:
                raise
        if self._due is ask:
            self._due, self._heard = None, time.monotonic()

    def take(self, move: Move, ticket: str) -> Turn:
        """A move that is not for this sitting gets a turn without a case."""
        trial, seed = self._trial, 0
        if isinstance(move, Claim) and not self._ticket:
            ticket = self._ticket = secrets.token_hex(8)
            seed = trial.random.getrandbits(48)
        if not ticket or ticket != self._ticket:
            return Turn()
        self._heard = time.monotonic()
        if not isinstance(move, Claim | Look):
            self._make(move)
        return Turn(trial.result.id, ticket, seed, trial.run.timeout_s, self._due is not None)

    def _make(self, move: Move) -> None:
        trial, self._moves = self._trial, self._moves + 1
        if isinstance(self._due, End) or (self._due and not isinstance(move, End | Observe)):
            raise RefusedError("the case is waiting for an answer, or has ended")
        if self._moves > MAX_MOVES and not isinstance(move, End):
            raise RefusedError(f"a case can make at most {MAX_MOVES} moves")
        if taken := sorted(set(getattr(move, "parameters", ())) & set(RESERVED)):
            raise BadRequestError(f"a step's parameter cannot be called {taken[0]!r}")
        match move:
            case Tell(action="answer"):
                raise BadRequestError("the action `answer` is for questions")
            case Tell():
                trial.tell(move.action, move.text, **move.parameters)
            case Observe():
                messages = [move.message] * bool(move.message)
                trial.result.observed.append(Observation(move.fact, messages, [""] * len(messages)))
            case Allow():
                try:
                    trial.excuse(*move.rules)
                except ValueError as error:
                    raise BadRequestError(str(error)) from None
                if move.rejects:
                    trial.allow_rejects()
            case End() if self._due is not None:
                self._due = move
                trial.reply(None, skip=True)
            case Ask() | End():
                self._due = move

    def _require_conductor(self) -> None:
        patience_s = _CLAIM_S + self._trial.run.timeout_s * bool(self._ticket)
        if time.monotonic() - self._heard > patience_s:
            raise NotRunError("no `simvenue certify --cases FILE` is running to conduct it")
