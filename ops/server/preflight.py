"""Restores every actor before anything is written, so that a refusal leaves the data as it was."""

import time
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import msgspec

from simvenue.actors.core import S
from simvenue.actors.factory import STATE_TYPES
from simvenue.actors.history import BrokenStreamError, History, restore
from simvenue.actors.retention import size_to_keep
from simvenue.actors.specs import SUPERVISOR
from simvenue.actors.supervisor.state import SupervisorState
from simvenue.codecs.events.supervisor import Kind
from simvenue.ops.config import Config
from simvenue.ops.errors import UserError
from simvenue.ops.folder import DataFolder, replace_file
from simvenue.ops.server.edits import books, history, sessions, units, wire_names
from simvenue.ops.server.edits.amendment import Amendment
from simvenue.ops.server.edits.clock import Calendars
from simvenue.ops.server.edits.findings import Finding, Weight
from simvenue.ops.server.edits.last_run import LastRun, file_of
from simvenue.ops.server.edits.situation import Situation
from simvenue.store.errors import DamagedError
from simvenue.store.journal import Journal

_CAUSES_SHOWN = 5


class Preflight:
    """Holds a config against a folder. Only `amend` and `record` write."""

    def __init__(
        self, journal: Journal, config: Config, folder: DataFolder, now_ns: int | None = None
    ) -> None:
        journal.check_newest()
        supervisor = _restore(journal, SUPERVISOR, SupervisorState)
        actors, starts = supervisor.state.actors, supervisor.state.starts
        histories: dict[str, History[Any]] = {SUPERVISOR: supervisor}
        histories |= {
            name: _restore(journal, name, STATE_TYPES[w.kind]) for name, w in actors.items()
        }
        kept = LastRun.read(folder.last_run_file)
        situation = Situation(config, folder, journal, histories, None, _now_ns(journal, now_ns))
        if kept and kept.is_of(starts, situation.units.keys(), situation.sessions.keys()):
            situation.last = kept
        self._situation, self._config, self._folder = situation, config, folder
        self._forgotten_file = kept.file if kept and not file_of(config) else ""
        conflicts = list(_conflicts(situation))
        self._findings = conflicts or list(_findings(situation))
        self._findings[:0] = list(_interruptions(situation, self._findings))
        lapsed = [] if conflicts else sessions.lapsed_passwords(situation)
        keep_bytes = size_to_keep(journal, config.venue.retention)
        self._run = LastRun.of(config, starts + 1, keep_bytes, lapsed)
        self.former_units = tuple(
            name
            for name, supervised in actors.items()
            if supervised.kind is Kind.TRADING_UNIT and name not in config.venue.units
        )
        gravest_first = sorted(self._findings, key=lambda each: -each.weight)
        self.notes = (*self._reminder(), *(each.outcome for each in gravest_first if each.outcome))

    def describe(self) -> Iterator[str]:
        """Every finding, for a start that has yet to be made."""
        yield from (f"note: {each}" for each in self._reminder())
        for each in self._findings:
            if each.objection:
                yield f"{'loss' if self._objects(each) else 'note'}: {each.objection}"

    def judge(self, *, accept_loss: bool = False) -> None:
        """Raises UserError."""
        causes = [each.objection for each in self._findings if self._objects(each)]
        conflict = any(each.weight is Weight.CONFLICT for each in self._findings)
        if not causes or (accept_loss and not conflict):
            return
        if (more := len(causes) - _CAUSES_SHOWN) > 0:
            causes[_CAUSES_SHOWN:] = [f"and {more} more, which --check lists"]
        advice = "Use the config that it last ran with"
        if self._forgotten_file:
            advice = f"It last ran with --config {self._forgotten_file}. Use that"
        otherwise = "" if conflict else ", or pass --accept-loss to start all the same"
        raise UserError(
            f"{self._config.source} does not fit the data folder: {'; '.join(causes)}."
            f" {advice}, or a new folder{otherwise}"
        )

    def amend(self) -> None:
        """End, with reports, what the config leaves no place for."""
        amendment = Amendment(self._situation)
        for each in self._findings:
            if each.remedy:
                each.remedy(amendment)
        amendment.commit()

    def histories(self) -> dict[str, History[Any]]:
        """Of the config's actors. They are the caller's from here on."""
        restored, kinds = self._situation.histories, self._config.venue.kinds
        self._findings = []
        del self._situation  # or it would keep the state of a killed actor in memory
        return {name: restored[name] for name in (SUPERVISOR, *kinds) if name in restored}

    def record(self) -> None:
        """Once the start is in the journal. A folder without the record is protected less."""
        with suppress(OSError):
            replace_file(self._folder.last_run_file, self._run.text())

    def _objects(self, finding: Finding) -> bool:
        return finding.weight >= (Weight.INTENDED if self._forgotten_file else Weight.LOSS)

    def _reminder(self) -> list[str]:
        file = self._forgotten_file
        text = f"this is the default config; the folder last ran with --config {file}"
        return [text] if file else []


def check_folder(config: Config, folder: DataFolder, *, accept_loss: bool) -> Iterator[str]:
    """Lines for the user, and then any refusal. It only reads, so a venue may be running."""
    yield from (f"note: {each}" for each in config.notes)
    if folder.journal.exists():
        try:
            with Journal(
                folder.journal, readonly=True, max_bytes=config.max_journal_bytes
            ) as journal:
                preflight = Preflight(journal, config, folder)
        except OSError as error:
            raise UserError(f"cannot use the folder {folder.path}: {error.strerror}") from None
        yield from preflight.describe()
        preflight.judge(accept_loss=accept_loss)
    yield f"{config.source} can start on {folder.path}"


def _restore(journal: Journal, name: str, state_type: type[S]) -> History[S]:
    try:
        return restore(journal, name, state_type)
    except (BrokenStreamError, msgspec.DecodeError, LookupError) as error:
        raise DamagedError(journal.path, f"{name} cannot be restored: {error}") from None


def _now_ns(journal: Journal, wall_ns: int | None) -> int:
    """After a step back of the wall clock, a venue goes on from where it stood."""
    newest = journal.records(journal.head() - 1)
    return max([wall_ns or time.time_ns(), *(record.at_ns for _, record in newest)])


def _conflicts(situation: Situation) -> Iterator[Finding]:
    """A name's records are of one kind of actor for good."""
    for name, supervised in situation.supervisor.actors.items():
        if (kind := situation.venue.kinds.get(name, supervised.kind)) is not supervised.kind:
            cause = f"{name} is a {supervised.kind} there, so the {kind} needs another name"
            yield Finding(Weight.CONFLICT, cause, "")


def _interruptions(situation: Situation, findings: list[Finding]) -> Iterator[Finding]:
    """Work that a kill has left half done counts on the orders that it began with."""
    if any(each.remedy and each.weight is Weight.LOSS for each in findings):
        for name in (name for name, state in situation.units.items() if state.jobs):
            cause = f"{name} was stopped amid a long command, which it must first finish unchanged"
            yield Finding(Weight.CONFLICT, cause, "")


def _findings(situation: Situation) -> Iterator[Finding]:
    if (clock := situation.supervisor.clock) is None:
        return
    calendars = Calendars(situation, clock)
    yield from units.findings(situation, day_ends=calendars.day_ends)
    yield from books.findings(situation, day_ends=calendars.day_ends)
    yield from calendars.findings()
    yield from sessions.findings(situation)
    yield from wire_names.findings(situation)
    yield from history.findings(situation, day_ends=calendars.day_ends)
