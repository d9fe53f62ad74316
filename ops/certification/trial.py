"""One case in progress: what the member is told, what the exchange does, and what is seen."""

import asyncio
import random
import time
from collections.abc import Callable, Iterable
from typing import Any, NoReturn, TypeVar, cast

from simvenue.actors.specs import SUPERVISOR
from simvenue.actors.supervisor.state import Life
from simvenue.codecs import operations as ops
from simvenue.codecs.events.session import Disconnected, PathEnded
from simvenue.codecs.events.supervisor import Direction, LinkChanged, LinkState
from simvenue.codecs.instants import SECOND_NS
from simvenue.codecs.value import Event
from simvenue.ops.certification.answers import agrees, said
from simvenue.ops.certification.auditing import RunAudit
from simvenue.ops.certification.guards import Guard, Guards
from simvenue.ops.certification.matches import Match, event
from simvenue.ops.certification.reading import Exchange, Reading
from simvenue.ops.certification.results import Attestation, CaseResult, Run, Step
from simvenue.ops.certification.stops import FailedError, NotRunError
from simvenue.ops.inspection.lines import Line

__all__ = ["Exchange", "FailedError", "NotRunError", "Trial"]

E = TypeVar("E", bound=Event)

_POLL_S = 0.01
_UNTIL_STARTED_NS = 86_400 * SECOND_NS


class Trial(Reading):
    """Each step, and each act of the exchange, moves `mark` to the end of `lines`.

    Whatever the case draws comes from `random`. Whatever it waits for, it fails at once on a
    reject that it has not allowed, on what it has forbidden, and on a finding of the auditor.
    """

    def __init__(
        self,
        exchange: Exchange,
        run: Run,
        result: CaseResult,
        save: Callable[[], None],
        audit: RunAudit,
        seed: int,
    ) -> None:
        super().__init__(exchange, run.session, result)
        self.run, self.endpoints, self._save = run, exchange.endpoints, save
        self.random = random.Random(f"{seed} {result.id}")
        self._audit, self._guards = audit, Guards()
        audit.begin_case(run.session)
        self._answers: list[object] = []
        self._skipped = False

    def watch(self, sessions: Iterable[str], *, judged: bool = True) -> None:
        """Other sessions of the member. Those that are not `judged` may be somebody else's."""
        for name in sessions:
            self._watched.add(name)
            if judged:
                self._audit.include(name)
            else:
                self._guards.strangers.add(name)

    def look_back(self, position: int) -> None:
        """Take in the journal from an earlier case on."""
        self.lines, self._position = [], position
        self._guards.checked = self._set_mark()

    # The member's side

    def tell(self, action: str, text: str, **parameters: object) -> int:
        self.run.steps += 1
        self.run.step = Step(self.run.steps, self.result.id, action, text, parameters)
        self._audit.on_step(action)
        mark = self._set_mark()
        self._save()
        return mark

    def reply(self, value: object, *, skip: bool) -> None:
        self._skipped |= skip
        if not skip:
            self._answers.append(value)

    async def ask(
        self,
        question: str,
        text: str,
        expected: object,
        *,
        within: float = 0,
        or_by_then: Callable[[], Iterable[object]] = tuple,
        **parameters: object,
    ) -> None:
        """`or_by_then` gives other answers that have become true while the member thought."""
        self._answers = []
        self.tell("answer", text, question=question, **parameters)
        if not await self._until(lambda: bool(self._answers), self.run.timeout_s):
            self.fail(f"an answer to: {text}", f"none within {self.run.timeout_s:g} s")
        answer = self._answers[0]
        right = [each for each in (expected, *or_by_then()) if agrees(answer, each, within)]
        correct, expected = bool(right), right[0] if right else expected
        self.result.attested.append(Attestation(text, said(answer), said(expected), correct))
        if not correct:
            self.fail(f"the answer {said(expected)} to: {text}", f"the answer {said(answer)}")

    # The exchange's side

    async def do(self, operation: ops.Operation, actor: str = "") -> Any:
        """Ask an actor, by default the member's session."""
        self._set_mark()
        return await self.look(operation, actor)

    async def look(self, operation: ops.Operation, actor: str = "") -> Any:
        return await self._exchange.runtime.ask(actor or self.session.name, operation)

    async def is_logged_on(self) -> bool:
        """It moves the mark, so that a logon or a disconnection after the answer is after that."""
        return bool((await self.do(ops.ShowSession())).logged_on)

    def unit_of(self, symbol: str) -> str:
        """A MEFF session has one unit, whose contracts are not in the config."""
        return (self.venue.unit_of.get(symbol) or self.venue.units_of(self.session)[0]).name

    async def supervise(self, operation: ops.Operation, symbol: str) -> Any:
        return await self.do(operation, self.unit_of(symbol))

    async def change_book(self, change: ops.SetPhase | ops.SetHalted) -> None:
        """Until the case ends, however it ends."""
        [book] = await self.look(ops.ShowBooks(change.symbol, 1), self.unit_of(change.symbol))
        before = (book.unit, book.phase, book.halted)
        self.run.notes.setdefault("books", {}).setdefault(book.symbol, before)
        self._save()
        await self.supervise(change, change.symbol)

    async def set_link(
        self, unit: str, state: LinkState, direction: Direction = Direction.BOTH, gateway: str = ""
    ) -> None:
        link = LinkChanged(gateway or self.session.gateway, unit, state, direction)
        await self.do(ops.ChangeLink(link), SUPERVISOR)

    async def fail_over(self) -> None:
        await self.do(ops.KillActor(self.session.gateway), SUPERVISOR)

    async def kill(self, actor: str) -> None:
        """It stays down until it is started again, or the case ends."""
        await self.do(ops.KillActor(actor, _UNTIL_STARTED_NS), SUPERVISOR)

    async def start_again(self, actor: str) -> None:
        await self.do(ops.StartActor(actor), SUPERVISOR)
        while any(
            each.name == actor and each.state is Life.RESTORING
            for each in await self.look(ops.ShowActors(), SUPERVISOR)
        ):
            await self.watch_for(lambda: False, _POLL_S)

    # Judging

    def allow_rejects(self, match: Match = lambda _: True) -> None:
        """From now on: rejects and refused logons whose record has a line that matches."""
        self._guards.allowed.append(match)

    def forbid(self, expected: str, match: Match) -> None:
        """From now on, a line that matches fails the case. It is shown each line once."""
        self._read()
        self._guards.standing.append(Guard(expected, match, len(self.lines)))

    def excuse(self, *rules: str) -> None:
        """The auditor's rules that this case itself tells the member to break."""
        self._audit.excuse(rules)

    async def expect(self, what: str, match: Match, **how: Any) -> Line:
        [line] = await self.expect_all(what, match, 1, **how)
        return line

    async def expect_event(
        self, what: str, kind: type[E], /, *, extra_s: float = 0, **fields: object
    ) -> E:
        line = await self.expect(what, event(kind, **fields), extra_s=extra_s)
        return cast(E, line.event)

    async def expect_all(
        self,
        what: str,
        match: Match,
        count: int,
        *,
        since: int | None = None,
        extra_s: float = 0,
        limit_s: float | None = None,
        unless: Match = lambda _: False,
    ) -> list[Line]:
        """It fails if an `unless` line comes first. `limit_s` is for what needs no person."""
        start = self.mark if since is None else since
        timeout_s = min(self.run.timeout_s, limit_s or self.run.timeout_s) + extra_s
        found: list[Line] = []
        unread = start

        def has_come() -> bool:
            nonlocal unread
            for line in self.lines[unread:]:
                if match(line):
                    found.append(line)
                elif len(found) < count and unless(line):
                    self.observe("what came instead", [line])
                    self.fail(what, line.words())
            unread = len(self.lines)
            return len(found) >= count

        if not await self._until(has_come, timeout_s):
            lines = self.lines[start:]
            instead = [e.words() for e in lines if _shows_the_member(e)]
            came = f"only: {'; '.join(instead[-5:])}" if instead else "nothing from the member"
            self.fail(what, f"within {timeout_s:g} s, {came}")
        self.observe(what, found[:count])
        return found[:count]

    async def watch_for(self, condition: Callable[[], bool], for_s: float = 0) -> bool:
        """Whether something happens, by default within the run's `watch_s`."""
        return await self._until(condition, for_s or self.run.watch_s)

    def require(self, line: Line, name: str, expected: object, meaning: str) -> None:
        if line.get(name) != expected:
            self.fail(f"{name} {expected!r}, {meaning}", line.words())

    def fail(self, expected: str, came: str) -> NoReturn:
        raise FailedError(expected, came)

    async def conclude(self) -> None:
        """What the member sent with its last step counts too."""
        await self.look(ops.ShowSession())  # answered once the session's last step is committed
        self._check()
        self.observe("the auditor found nothing", [])

    def note_findings(self) -> None:
        self.result.findings = self._audit.findings()
        for each in self.result.findings:
            self.observe_finding(each)

    def _check(self) -> None:
        self._read()
        if breach := self._guards.breach(self.lines):
            self.observe(breach.fact, breach.proof)
            self.fail(breach.expected, breach.came)
        for found in self._audit.findings():
            self.fail("no finding of the auditor", f"{found.rule}: {found.summary}")

    async def _until(self, condition: Callable[[], bool], timeout_s: float) -> bool:
        give_up = time.monotonic() + timeout_s
        while True:
            self._check()
            if condition():
                return True
            if self._skipped:
                raise NotRunError("the member skipped it")
            if time.monotonic() >= give_up:
                return False
            await asyncio.sleep(_POLL_S)


def _shows_the_member(line: Line) -> bool:
    ended = isinstance(line.event, Disconnected | PathEnded)
    return bool((line.wire and line.inbound) or line.refusal or ended)
