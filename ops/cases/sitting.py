"""What a user's case can do: tell the member, act as the operator, expect, and ask."""

import random
import time
from collections import deque
from collections.abc import Callable
from decimal import Decimal
from typing import Any, NoReturn

from simvenue.codecs.faults.trigger import APPLICATION
from simvenue.ops.cases.messages import (
    Message,
    Pattern,
    Values,
    messages_after,
    proof_of,
    shortfall,
)
from simvenue.ops.certification import user_cases as moves
from simvenue.ops.certification.results import Turn, Verdict
from simvenue.ops.errors import UserError
from simvenue.ops.inspection.wire import Wire
from simvenue.ops.scenarios.player import Player
from simvenue.ops.scenarios.reading import step_in
from simvenue.ops.scenarios.steps import Step

_LOOK_EVERY_S = 0.05
_MESSAGES_KEPT, _MESSAGES_SHOWN = 10_000, 5
_LONGEST = 4000


class Ended(BaseException):
    """Not an Exception, so that a case's own `except` cannot swallow a verdict.

    Without a move, the venue has ended the case.
    """

    def __init__(self, move: moves.End | None = None) -> None:
        self.move = move


def ending(verdict: Verdict, expected: str = "", came: str = "") -> moves.End:
    return moves.End(verdict, expected[:_LONGEST], came[:_LONGEST])


class Sitting:
    """One member's go at one case. Draw from `random` whatever the member must not foresee."""

    def __init__(
        self,
        turn: Turn,
        send: Callable[[moves.Move], Turn],
        player: Callable[[Callable[[], None]], Player],
        wire: Wire,
    ) -> None:
        self.random = random.Random(turn.seed)
        self._turn, self._send, self._wire, self._looked = turn, send, wire, 0.0
        self._player = player(self._on_poll)
        self.session, self.protocol = self._player.session, self._player.protocol
        self._position = self._player.watch.position
        self._unused: deque[Message] = deque(maxlen=_MESSAGES_KEPT)  # since the last instruction
        self._forbidden: list[tuple[str, Pattern]] = []

    def log_on(self) -> None:
        """Tells the member to log on, unless it is logged on."""
        self._read()
        if not self._player.watch.logged_on:
            self.tell("Log on.", "connect", **{"resend_gap": False} if self._has_paths else {})
            self.wait_until("logged-on")

    def tell(self, text: str, action: str = "wait", /, **parameters: object) -> None:
        """A person reads the text, and a script acts on the action and its parameters."""
        self._begin()
        self._move(moves.Tell(action, text, parameters))

    def do(self, action: str, /, **parameters: object) -> Any:
        """An operator action, as in a scenario's step. Gives its result as JSON would have it."""
        return self.play(step_in({"do": action, **parameters}))

    def wait_until(self, trigger: str, timeout_s: float | None = None) -> None:
        """One of a scenario's triggers, such as "caught-up"."""
        self.play(step_in({"when": trigger, "timeout": timeout_s or ""}))

    def play(self, step: Step) -> Any:
        """A step of a scenario."""
        timeout_s = self._seconds(step.timeout)
        outcome = self._player.take(step, timeout_s, before_acting=self._begin)
        if not step.go_on and not outcome.came:
            self.fail(str(Step(when=step.when)).removeprefix("when "), self._only(timeout_s))
        if not step.go_on and outcome.refusal:
            raise UserError(outcome.refusal)
        if step.when or step.do:
            self._move(moves.Observe(str(step)[:_LONGEST]))
        return outcome.answer

    def expect(
        self,
        what: str,
        direction: str,
        type: str = APPLICATION,
        *,
        fields: Values | None = None,
        has: Values | None = None,
        timeout_s: float | str | None = None,
    ) -> Message:
        """The first such message since the last `tell` or `do` that nothing has expected yet.

        `fields` pick the message out. If it then lacks anything in `has`, the case fails at once.
        """
        pattern = Pattern(self._player.watch.frames, direction, type, fields or {})
        patience_s = self._seconds(str(timeout_s or ""))
        if not self._player.until(lambda: any(map(pattern.matches, self._unused)), patience_s):
            self.fail(what, self._only(patience_s))
        message = next(filter(pattern.matches, self._unused))
        self._unused.remove(message)
        if lacking := shortfall(message, has or {}):
            self._breach(f"{what}, {lacking}", message)
        self._move(moves.Observe(what, proof_of(message)[:_LONGEST]))
        return message

    def forbid(
        self, what: str, direction: str, type: str = APPLICATION, *, fields: Values | None = None
    ) -> None:
        """From now on, such a message fails the case."""
        self._read()
        pattern = Pattern(self._player.watch.frames, direction, type, fields or {})
        self._forbidden.append((what, pattern))

    def ask(self, text: str, expected: object, question: str = "", /, **parameters: object) -> None:
        """The answer is text, a number, or a list of texts in any order. A wrong one fails."""
        answer: Any = float(expected) if isinstance(expected, Decimal) else expected
        self._move(moves.Ask(question, text, answer, parameters))
        self._player.until(lambda: not self._turn.is_waiting, float("inf"))

    def allow_rejects(self) -> None:
        """From now on, a reject or a refused logon does not fail the case."""
        self._move(moves.Allow(rejects=True))

    def excuse(self, *rules: str) -> None:
        """The auditor's rules that this case tells the member to break."""
        self._move(moves.Allow(rules=rules))

    def fail(self, expected: str, came: str) -> NoReturn:
        raise Ended(ending(Verdict.FAIL, expected, came))

    def skip(self, reason: str) -> NoReturn:
        """The case is not run, through no fault of the member's."""
        raise Ended(ending(Verdict.NOT_RUN, came=reason))

    def conclude(self) -> None:
        """What the member sent with the last step counts too. The certifier calls it."""
        self._player.ask("session", name=self.session)
        self._read()

    @property
    def _has_paths(self) -> bool:
        return self._player.watch.frames.has_paths

    def _seconds(self, duration: str) -> float:
        return self._player.seconds(duration) if duration else self._turn.timeout_s

    def _only(self, timeout_s: float) -> str:
        came = "; ".join(map(str, list(self._unused)[-_MESSAGES_SHOWN:]))
        return f"within {timeout_s:g} s, " + (f"only: {came}" if came else "nothing")

    def _breach(self, expected: str, message: Message) -> NoReturn:
        self._move(moves.Observe("what came instead", proof_of(message)[:_LONGEST]))
        self.fail(expected, str(message))

    def _begin(self) -> None:
        self._read()
        self._unused.clear()
        self._player.count_from_now()

    def _read(self) -> None:
        watch = self._player.watch
        watch.update()
        after, self._position = self._position, watch.position
        for message in list(messages_after(watch, self._wire, after)):
            self._unused.append(message)
            for what, pattern in self._forbidden:
                if pattern.matches(message):
                    self._breach(what, message)

    def _on_poll(self) -> None:
        self._read()
        if time.monotonic() - self._looked > _LOOK_EVERY_S:
            self._move(moves.Look())

    def _move(self, move: moves.Move) -> None:
        self._turn, self._looked = self._send(move), time.monotonic()
        if not self._turn.case:
            raise Ended
