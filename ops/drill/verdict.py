"""Joins what the auditor, the comparison of books and the client's process have shown."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime

from msgspec.structs import replace

from simvenue.actors.specs import Reset
from simvenue.codecs.events.session import NumbersReset, Sent
from simvenue.codecs.faults.frames import USUAL_DEAD_AFTER
from simvenue.codecs.faults.kinds import Family
from simvenue.codecs.faults.trigger import Gist
from simvenue.ops.audit.auditor import audit_journal
from simvenue.ops.audit.order_evidence import order_evidence
from simvenue.ops.audit.results import Audit, Evidence, Finding, Severity, Unexercised
from simvenue.ops.audit.rules import RULES, finding
from simvenue.ops.drill import book
from simvenue.ops.drill.book import BOOK_RULES, Book, Difference
from simvenue.ops.drill.setup import LONGEST_HEARTBEAT_S, Setup
from simvenue.ops.drill.subject import PROCESS_RULES, Subject
from simvenue.ops.errors import UserError
from simvenue.store.journal import Journal

_STORIES_COMPARED = 5
_RESET_EXCUSE = (
    " This session's numbers are reset at each logon, so reports that were on their way cannot be"
    " asked for again. An order status request would show the truth."
)


@dataclass
class Verdict:
    audit: Audit
    reason: str = ""  # why it could not judge
    findings: list[Finding] = field(default_factory=list)
    advice: list[Finding] = field(default_factory=list)
    exercised: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def judged(self) -> bool:
        return bool(self.findings) or not self.reason

    @property
    def not_exercised(self) -> list[Unexercised]:
        own = (each for each in (*BOOK_RULES, *PROCESS_RULES) if each not in self.exercised)
        missed = (Unexercised(each, f"It needs {RULES[each].needs}.") for each in own)
        return [*self.audit.not_exercised, *missed]


class Judge:
    def __init__(self, setup: Setup, journal: Journal, subject: Subject) -> None:
        self._setup, self._journal, self._subject = setup, journal, subject
        self.is_void = False  # the run was not a fair test
        self.calm_from = 0  # the position at which the client had caught up, with no fault to come
        self.heartbeat_s = 0.0  # the session's, which the journal does not show in every protocol
        self._books: list[Book] = []  # as they were during the calm

    def audit(self) -> Audit:
        setup, interruptions = self._setup, self._subject.interruptions
        catalogs = setup.config.venue.catalogs
        return audit_journal(self._journal, catalogs, setup.session, interruptions)

    def note_book(self) -> None:
        with suppress(UserError):  # there is none yet, or the client is writing it
            self._books.append(book.read_book(self._subject.book_file))

    def verdict(self, ending: str, ended_itself: bool, read_through: int) -> Verdict:
        """`ending` says why the run was cut short, if it was."""
        audit, subject = self.audit(), self._subject
        if self.is_void or not audit.logons:
            return Verdict(audit, ending or audit.reason)
        findings = [*audit.findings, *subject.findings]
        notes = [*subject.notes, *audit.limits]
        verdict = Verdict(audit, "", findings, list(audit.advice), list(audit.exercised), notes)
        verdict.exercised += PROCESS_RULES if audit.logons > 1 else PROCESS_RULES[:2]
        if not audit.orders:
            verdict.reason = "the client entered no order"
        elif not self.calm_from:
            verdict.reason = ending or "the client never caught up with the venue"
        if ending and (findings or ending != verdict.reason):  # findings take the reason's place
            notes.append(f"The run ended early: {ending}.")
        longest_s = LONGEST_HEARTBEAT_S * USUAL_DEAD_AFTER / self._setup.frames.dead_after
        if self.heartbeat_s > longest_s:
            is_fix = self._setup.frames.family is Family.FIX
            setting = "HeartBtInt" if is_fix else "the session's heartbeat_s, and the client's,"
            notes.append(
                f"The heartbeat interval of {self.heartbeat_s:g} s puts the rules on heartbeats"
                f" and dead lines out of reach. Lower {setting} to {longest_s:.2g} or less;"
                " 1 is quickest."
            )
        if subject.book_file.exists():
            self._compare(verdict, ending, ended_itself, read_through)
        return verdict

    def _compare(
        self, verdict: Verdict, ending: str, ended_itself: bool, read_through: int
    ) -> None:
        # One that left early may not have acted on all that it had read, so it gets the doubt.
        left_well = bool(ending) and self._subject.client.status == 0
        calm_from = self.calm_from or (read_through if left_well else 0)
        if not calm_from or (ending and not left_well and not self._subject.may_give_up):
            verdict.notes.append("The books were not compared, as the client had not settled.")
            return
        try:
            mine = self._final_book(ended_itself)
        except UserError as error:
            verdict.reason = verdict.reason or f"the client's book cannot be read: {error}"
            return
        session, venue = self._setup.session, self._setup.config.venue
        deliveries = self._journal.inbox(session, dict.fromkeys(venue.units, 0))
        orders = book.histories(deliveries, session, calm_from)
        members_id = self._setup.frames.members_id
        for order in orders:
            order.names = {each if each in mine else members_id(each): None for each in order.names}
        book.add_request_ids(orders, self._reports(), mine)
        if not self._setup.frames.replace_tells_open:
            book.allow_busts_in_totals(orders)
        if mine and orders and all(mine.keys().isdisjoint(each.names) for each in orders):
            first = next(iter(mine))
            verdict.reason = verdict.reason or (
                f"no row of the client's book names an order. Its first is {first[:40]!r},"
                f" and the first order is {' or '.join(map(repr, orders[0].names))}"
            )
            return
        if shared := book.not_compared(orders):
            verdict.notes.append(f"{shared} orders were not compared, as they share their ids.")
            if shared == len(orders):
                verdict.reason = verdict.reason or "every order shares its id with another"
                return
        has_fills = any(each.filled for order in orders for each in order.fair)
        verdict.exercised += BOOK_RULES if has_fills else BOOK_RULES[2:] * bool(orders)
        settled = self._books[0] if len(self._books) > 1 else self._named_before(mine, calm_from)
        reset_at = self._last_reset()
        found = list(book.differences(mine, orders, settled))
        excused = [e for e in found if e.since < reset_at and not self._is_overcount(e)]
        verdict.findings += self._findings([each for each in found if each not in excused])
        verdict.advice += (
            replace(each, severity=Severity.ADVICE, summary=each.summary + _RESET_EXCUSE)
            for each in self._findings(excused)
        )

    def _final_book(self, ended_itself: bool) -> Book:
        """A signal may have caught the client while it wrote the file."""
        earlier = self._books[-1] if self._books and not ended_itself else None
        try:
            last = book.read_book(self._subject.book_file)
        except UserError:
            if earlier is None:
                raise
            return earlier
        return earlier if earlier and len(earlier) > len(last) else last

    def _named_before(self, mine: Book, position: int) -> list[str]:
        """The rows whose ids the client had sent by then, even if a fault took the message."""
        sent: set[str] = set()
        for at, record in self._journal.stream(self._setup.session):
            if at > position:
                break
            for frame in (f for event in record.events for f in getattr(event, "frames", ())):
                sent.update(
                    value for _, value in self._setup.frames.gist(frame).fields if value in mine
                )
        return [each for each in mine if each in sent]

    def _reports(self) -> Iterator[Gist]:
        for _, record in self._journal.stream(self._setup.session):
            sent = (each for each in record.events if isinstance(each, Sent))
            yield from (self._setup.frames.gist(frame) for each in sent for frame in each.frames)

    def _last_reset(self) -> int:
        """Of a session whose config resets it at each logon, which is not the client's doing."""
        if self._setup.spec.reset is not Reset.LOGON:
            return 0
        records = self._journal.stream(self._setup.session)
        resets = (at for at, record in records if NumbersReset() in record.events)
        return max(resets, default=0)

    def _is_overcount(self, difference: Difference) -> bool:
        return difference.rule == "fill-counted-twice" and not difference.busted

    def _findings(self, found: list[Difference]) -> list[Finding]:
        """Each rule is shown by the order whose story is the simplest."""
        findings = []
        for rule, count in Counter(each.rule for each in found).items():
            some = [each for each in found if each.rule == rule][:_STORIES_COMPARED]
            stories = [(self._evidence(each), each.summary) for each in some]
            wire, summary = min(stories, key=lambda s: (not any(e.fate for e in s[0]), len(s[0])))
            compared = Evidence(datetime.now(UTC), 0, "event", summary)
            findings.append(finding(rule, summary, [*wire, compared], count))
        return findings

    def _evidence(self, of: Difference) -> list[Evidence]:
        setup, interruptions = self._setup, self._subject.interruptions
        client_ids = map(setup.frames.members_id, of.client_ids)
        about = (setup.session, client_ids, of.quantity, interruptions)
        return order_evidence(self._journal, setup.config.venue.catalogs, *about)
