"""The client during one run: it is started, killed and stopped, and watched for giving up."""

import os
import signal
import subprocess
import time
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

from simvenue.actors.session.line import NO_REPLY
from simvenue.ops.audit.results import Evidence, Finding, Interruption
from simvenue.ops.audit.rules import finding
from simvenue.ops.drill.client import Client
from simvenue.ops.drill.plan import Lessons
from simvenue.ops.drill.setup import HOST, Setup
from simvenue.ops.errors import UserError
from simvenue.ops.folder import DataFolder
from simvenue.ops.scenarios.watch import Watch

PROCESS_RULES = ("client-crashed", "client-hung", "never-reconnected")
EXIT_S = 5  # after SIGTERM
MAX_MESSAGES = 50_000  # from the client, in one run

_NOTICED_S = 2
_LEAST_PATIENCE_S = 15
_BRIEF_PATIENCE_S = 4  # where nothing is held against a client that stays away
_REFUSALS = 5
_TOLD_TO_GO = ("logout", "refuse-logon")


class EndedError(Exception):
    """The run cannot go on. The text says why."""


class Subject:
    def __init__(self, setup: Setup, folder: Path, data: DataFolder, lessons: Lessons) -> None:
        self.book_file, work = folder / "book.csv", folder / "work"
        self.findings: list[Finding] = []
        self.notes: list[str] = []
        self.interruptions: list[Interruption] = []
        self.started = False
        self.may_give_up = False
        self._setup, self._lessons = setup, lessons
        work.mkdir()
        self._variables = os.environ | {
            "SIMVENUE_HOST": HOST,
            "SIMVENUE_PORT": str(data.endpoints()[setup.spec.endpoint][0]),
            "SIMVENUE_DATA": str(data.path),
            "SIMVENUE_WORK": str(work),
            "SIMVENUE_BOOK": str(self.book_file),
        }
        self.client = Client(setup.command, self._variables, folder / "output.txt")
        self._away_since = time.monotonic()
        self._refusals = 0  # by then
        self._is_new = True  # this process has yet to log on
        self._partings = 0  # faults that told it to go, by its last logon
        self._logon_at = 0

    def prepare(self) -> None:
        if before := self._setup.before:
            done = subprocess.run(before, shell=True, env=self._variables, stdin=subprocess.DEVNULL)
            if done.returncode:
                raise UserError(f"the command of --before ended with status {done.returncode}")

    def start(self) -> None:
        self.client.start()
        self.started = self._is_new = True
        self._away_since = time.monotonic()

    def restart(self, watch: Watch, down_s: float = 0) -> None:
        self.interruptions.append(Interruption(time.time_ns()))
        self.client.kill()
        killed = time.monotonic()
        while watch.logged_on and time.monotonic() < killed + _NOTICED_S:
            time.sleep(0.01)
            watch.update()
        self._setup.stopping.wait(killed + down_s - time.monotonic())
        self._partings = _partings(watch)
        self.start()

    def stop(self) -> bool:
        """True if it ended by itself, and so had the chance to write its book."""
        if self.client.running:
            self.interruptions.append(Interruption(time.time_ns(), "The client was told to stop"))
            self.client.terminate()
            if not self.client.wait(EXIT_S) and self.client.status is None:
                self.notes.append(f"The client was killed, {EXIT_S} s after SIGTERM.")
        ended = self.client.status is not None and self.client.status >= 0
        self.client.kill()
        return ended

    def check(self, watch: Watch, is_venue_whole: Callable[[], bool]) -> None:
        """Raises EndedError."""
        if not self.started:
            return
        if not self.client.running and _partings(watch) > self._partings and watch.logon_at:
            self.notes.append("The client ended when it was told to go, and was started again.")
            self.restart(watch)
        elif not self.client.running:
            raise EndedError(self._on_exit(watch))
        if watch.received > MAX_MESSAGES:
            raise EndedError(f"the client sent more than {MAX_MESSAGES:,} messages")
        if self._is_new and watch.logon_at and _partings(watch) > self._partings:
            self._is_new, self._away_since = False, time.monotonic()  # it came, and was refused
        away_s = time.monotonic() - self._away_since
        if watch.logon_at != self._logon_at:
            if not self._is_new:
                self._lessons.reconnects_in_s = max(self._lessons.reconnects_in_s, away_s)
            self._logon_at, self._is_new, self._partings = watch.logon_at, False, _partings(watch)
        if watch.logged_on or watch.in_force or not watch.logon_at or self.may_give_up:
            self._away_since, self._refusals = time.monotonic(), watch.refusals
        elif watch.refusals - self._refusals >= _REFUSALS and away_s > _BRIEF_PATIENCE_S:
            raise EndedError(f"the venue keeps refusing the client's logon: {watch.ending}")
        elif away_s > self._patience_s(watch):
            if is_venue_whole():
                self._on_absence(watch, away_s)
            self._away_since = time.monotonic()

    def _is_excused(self, watch: Watch) -> bool:
        return self._lessons.stays_away or _partings(watch) > self._partings

    def _patience_s(self, watch: Watch) -> float:
        known_s = self._lessons.reconnects_in_s
        if self._is_new:
            return self._setup.patience_s
        if self._is_excused(watch):
            return _BRIEF_PATIENCE_S + 2 * known_s
        expected_s = max(_LEAST_PATIENCE_S, 5 * known_s)
        return min(expected_s, self._setup.patience_s) if known_s else self._setup.patience_s

    def _on_absence(self, watch: Watch, away_s: float) -> None:
        ending = f"The connection ended: {watch.ending}"
        if self._is_excused(watch) and not self._is_new:
            was = "was not let in again" if watch.refusals > self._refusals else "stayed away"
            self.notes.append(f"{ending}. The client {was}, so the drill restarted it.")
        else:
            rule = "client-hung" if watch.ending == NO_REPLY else "never-reconnected"
            what = "was started again, and" if self._is_new else "lost its connection, and"
            summary = f"The client {what} was not logged on {away_s:.0f} s later."
            self._find(rule, summary, _event(ending, watch.disconnection_at))
            self._lessons.stays_away = True
        if self._is_new:
            raise EndedError("the client did not log on again after its restart")
        self.restart(watch)

    def _on_exit(self, watch: Watch) -> str:
        self.client.wait(0.2)  # for the last of its output
        status = self.client.status or 0
        how = f"with status {status}"
        with suppress(ValueError):
            how = f"by {signal.Signals(-status).name}"
        self.interruptions.append(Interruption(time.time_ns(), f"The client ended {how}"))
        if status and watch.logon_at and not self.may_give_up:
            self._find("client-crashed", f"The client ended {how}.", _event(f"It ended {how}", 0))
        return f"the client ended by itself, {how}"

    def _find(self, rule: str, summary: str, *evidence: Evidence) -> None:
        output = self.client.last_words()
        said = [_event("Its output ends with this", 0, output)] if output else []
        if rule not in (each.rule for each in self.findings):
            self.findings.append(finding(rule, summary, [*evidence, *said]))


def _partings(watch: Watch) -> int:
    """A client may take a logout or a refusal as the venue's last word."""
    return sum(watch.kinds[kind] for kind in _TOLD_TO_GO)


def _event(description: str, position: int, text: str = "") -> Evidence:
    printable = "".join(each if each.isprintable() or each == "\n" else "|" for each in text)
    return Evidence(datetime.now(UTC), position, "event", description, printable)
