"""The audit of one session: a single pass over its records."""

from collections.abc import Iterator, Sequence
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import msgspec

from simvenue.actors.history import History
from simvenue.actors.session.state import SessionState
from simvenue.actors.specs import Reset
from simvenue.codecs.fix.framer import FixFramer
from simvenue.codecs.fixed.catalog import Catalogs
from simvenue.codecs.instants import SECOND_NS
from simvenue.codecs.records import Record, Snapshot
from simvenue.ops.audit.casebook import Casebook
from simvenue.ops.audit.evidence import printable, shown
from simvenue.ops.audit.fix.panel import fix_panel
from simvenue.ops.audit.fixed.panel import fixed_panel
from simvenue.ops.audit.panel import Panel
from simvenue.ops.audit.results import Audit, Finding, Interruption, Severity, Unexercised
from simvenue.ops.audit.rules import RULES, finding
from simvenue.ops.audit.transcript import Entry, Step, Transcript, gateway_nodes, records_of
from simvenue.ops.config.layouts import kept_layouts
from simvenue.ops.errors import UserError
from simvenue.ops.folder import DataFolder
from simvenue.ops.inspection.wire import Wire
from simvenue.ops.protocols import PROTOCOLS
from simvenue.store.journal import Journal

# What is not worth saying beside another finding, which is its cause or its graver form
_OUTGROWN = {
    "logon-gap-ignored": "gap-ignored",
    "garbled-frame-accepted": "gap-ignored",
    "logon-loop": "good-message-refused",
    "orders-gap-filled": "gap-fill-wrong",
    "number-skipped": "gap-fill-wrong",
    "throttle-reached": "throttle-ignored",
    "possible-double-order": "order-sent-again",
    "reset-risks-reports": "reset-discards-reports",
}


def audit(folder: Path, session: str, interruptions: Sequence[Interruption] | None = None) -> Audit:
    """Of a running venue or a stopped one. Give `interruptions` only if you know them all."""
    data = DataFolder(folder)
    catalogs = kept_layouts(data)
    with Journal(data.journal, readonly=True) as journal:
        return audit_journal(journal, catalogs, session, interruptions)


def audit_journal(
    journal: Journal,
    catalogs: Catalogs,
    session: str,
    interruptions: Sequence[Interruption] | None = None,
) -> Audit:
    resets = _resets_by_session(DataFolder(journal.path.parent))
    if not journal.has_stream(session):
        alike = get_close_matches(session, resets, n=5, cutoff=0)
        hint = f". Its sessions include {', '.join(alike)}" * bool(alike)
        raise UserError(f"the journal has no session {session!r}{hint}")
    horizon, bases = journal.bases()
    base, book = bases.get(session), Casebook(interruptions)
    if horizon.position:
        book.limits[f"The records up to position {horizon.position} have been pruned."] = None
    forced = resets.get(session) is Reset.LOGON
    watched = base is not None and was_watched(base.snapshot)
    auditor = Auditor(session, catalogs, book, resets_at_logon=forced, watched=watched)
    index = base.snapshot.index if base else 0
    for position, record in records_of(journal, [session, *gateway_nodes(journal)]):
        if record.actor == session and record.index != (index := index + 1):
            book.limits["The venue pruned its journal during the audit, which ends there."] = None
            break
        for _ in auditor.follow(position, record):
            pass
    return auditor.result()


class Auditor:
    def __init__(
        self,
        session: str,
        catalogs: Catalogs,
        book: Casebook,
        *,
        resets_at_logon: bool,
        watched: bool = False,
    ) -> None:
        self._catalogs, self._book, self._resets_at_logon = catalogs, book, resets_at_logon
        self._transcript = Transcript(session, watched=watched)
        self._panel: Panel[Any] | None = None
        self._early: list[Entry] = []  # faults that struck before the protocol was known
        self._refusal = ""

    def follow(self, position: int, record: Record) -> Iterator[None]:
        """Take the record, and yield after each message, so that the caller may pause."""
        for entry in self._transcript.entries(position, record):
            if entry.step is Step.REFUSAL:
                self._refusal = entry.text or self._refusal
            if self._panel is None and self._transcript.protocol in PROTOCOLS:
                self._panel = self._choose_panel(self._transcript.protocol)
                for each in self._early:
                    self._panel.take(each)
            if self._panel:
                self._panel.take(entry)
            elif entry.step is Step.NOTE:
                self._early = [*self._early[-100:], entry]
            yield

    def counts(self) -> dict[str, int]:
        """How often each rule has been broken."""
        return {rule: charge.count for rule, charge in self._concluded().charges.items()}

    def result(self) -> Audit:
        book, panel, protocol = self._concluded(), self._panel, self._transcript.protocol
        wire = Wire(self._catalogs)
        found: list[Finding] = [
            finding(
                rule, printable(c.summary), [shown(e, protocol, wire) for e in c.proof], c.count
            )
            for rule, c in book.charges.items()
            if _OUTGROWN.get(rule) not in book.charges
        ]
        found.sort(key=lambda each: list(Severity).index(each.severity))
        rules = {
            name: rule
            for name, rule in RULES.items()
            if panel
            and name in panel.rules
            and rule.needs
            and not rule.drill
            and (name in book.exercised or name not in book.out_of_reach)
        }
        undecided = {rule for judge in panel.judges for rule in judge.undecided()} if panel else ()
        counts = book.counts
        return Audit(
            session=self._transcript.name,
            protocol=protocol,
            judged=counts["logons"] > 0,
            reason="" if counts["logons"] else self._why_not(),
            findings=[each for each in found if each.severity is not Severity.ADVICE],
            advice=[each for each in found if each.severity is Severity.ADVICE],
            exercised=[name for name in rules if name in book.exercised],
            not_exercised=[
                Unexercised(name, f"It needs {rule.needs}.")
                for name, rule in rules.items()
                if name not in book.exercised
            ],
            undecided=sorted({*undecided} - {*self._book.charges, *book.renamed}),
            limits=list(book.limits),
            heartbeat_s=panel.heartbeat_ns / SECOND_NS if panel else 0.0,
            logons=counts["logons"],
            received=counts["received"],
            sent=counts["sent"],
            orders=counts["orders"],
        )

    def _concluded(self) -> Casebook:
        draft = self._book.draft()
        for judge in self._panel.judges if self._panel else ():
            judge.conclude(draft)
        return draft

    def _why_not(self) -> str:
        last = f" Its last attempt was refused: {printable(self._refusal)}." * bool(self._refusal)
        return f"The member never logged on.{last}"

    def _choose_panel(self, protocol: str) -> Panel[Any]:
        if PROTOCOLS[protocol].framer is FixFramer:
            return fix_panel(self._book, protocol, resets_at_logon=self._resets_at_logon)
        return fixed_panel(self._book, protocol, self._catalogs, self._resets_at_logon)


class _Kept(msgspec.Struct):
    reset: Reset


class _LastRun(msgspec.Struct):
    sessions: dict[str, _Kept]


def _resets_by_session(folder: DataFolder) -> dict[str, Reset]:
    """The journal cannot tell a reset that the member chose from one that it had no say in."""
    try:
        last_run = msgspec.json.decode(folder.last_run_file.read_bytes(), type=_LastRun)
    except (OSError, msgspec.DecodeError):
        return {}
    return {name: each.reset for name, each in last_run.sessions.items()}


def was_watched(snapshot: Snapshot) -> bool:
    try:
        state = History.of(SessionState, snapshot).state
    except msgspec.DecodeError:  # it is no session
        return False
    return state.faults.watched
