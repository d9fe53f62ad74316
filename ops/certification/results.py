"""A run, its steps and its results, as they are stored and as the API gives them."""

from enum import StrEnum
from typing import Annotated, Any

from msgspec import Meta, Struct, field
from msgspec.structs import replace

from simvenue.ops.audit.results import Finding

CASE_ID = r"^[A-Z][A-Z0-9._-]{0,31}$"  # of a user's
MAX_TITLE = 200
SIMVENUE, USER = "simvenue", "user"  # the authors who are no exchange


class Verdict(StrEnum):
    PASS = "pass"
    FAIL = "fail"
    NOT_RUN = "not-run"


class RunState(StrEnum):
    RUNNING = "running"
    PAUSED = "paused"
    FINISHED = "finished"


class Step(Struct):
    """What the member must do now. Only the action `answer` needs a reply."""

    number: int
    case: str
    action: str
    text: str
    parameters: dict[str, Any]


class UserCase(Struct, frozen=True, forbid_unknown_fields=True):
    """All that the venue knows of a case that a user wrote."""

    id: Annotated[str, Meta(pattern=CASE_ID)]
    title: Annotated[str, Meta(max_length=MAX_TITLE)]
    mandatory: bool = True
    protocols: Annotated[tuple[str, ...], Meta(max_length=20)] = ()  # none for any
    file: Annotated[str, Meta(max_length=MAX_TITLE)] = ""  # only a name for people

    def suits(self, protocol: str) -> bool:
        return protocol in (self.protocols or (protocol,))


class Turn(Struct):
    """For the program that conducts a user's case. Without a `case`, it has nothing to conduct."""

    case: str = ""
    ticket: str = ""  # for its later moves
    seed: int = 0  # only in the answer to its claim
    timeout_s: float = 0
    is_waiting: bool = False  # for the member's answer


class Observation(Struct):
    """Something that the journal shows, with the messages that show it."""

    fact: str
    messages: list[str]
    summaries: list[str] = []  # what each message says, or blank for another event


class Attestation(Struct):
    """Something that only the member can say, held against what the journal implies."""

    question: str
    answer: str
    expected: str
    correct: bool


class CaseResult(Struct):
    id: str
    title: str
    session: str
    mandatory: bool
    verdict: Verdict = Verdict.NOT_RUN
    reason: str = "it has not been reached"  # why it failed or was not run
    expected: str = ""
    came: str = ""
    observed: list[Observation] = field(default_factory=list)
    attested: list[Attestation] = field(default_factory=list)
    exhibits: dict[str, list[list[str]]] = field(default_factory=dict)  # tables, heading first
    seconds: float = 0.0
    findings: list[Finding] = field(default_factory=list)  # of the auditor
    seed: int | None = None  # of its sitting, once that is over
    author: str = ""  # Euronext, MEFF, simvenue or user

    @property
    def caveat(self) -> str:
        whose = {SIMVENUE: "simvenue's own case", USER: "a user's own case"}.get(self.author)
        return f"{whose}, and no exchange's" if whose else ""


class Conformance(Struct):
    """A MEFF application's standing. Until it has a TAIC, the report is preliminary."""

    session: str
    blocks: list[str]
    sittings: int
    outstanding: list[str]  # mandatory cases
    functions: list[str]  # that it may use
    taic: str

    @property
    def words(self) -> str:
        over = f"{self.session}, blocks {' '.join(self.blocks)}, sittings: {self.sittings}."
        if self.taic:
            return f"Final report for {over} Simulated TAIC: {self.taic}"
        return f"Preliminary report for {over} Still to pass: {' '.join(self.outstanding)}"


class Report(Struct):
    cases: list[CaseResult]  # those chosen
    prerequisites: list[CaseResult] = field(default_factory=list)  # run only for their sake
    notice: str = "A rehearsal on simvenue. It is not an exchange's certificate."
    conformance: list[Conformance] = field(default_factory=list)
    seed: int | None = None  # of the last sitting, once that is over

    @property
    def passed(self) -> bool:
        return all(case.verdict is Verdict.PASS for case in self.cases)


class Run(Struct):
    id: int
    session: str
    chosen: list[str]
    timeout_s: float
    watch_s: float
    results: dict[str, CaseResult]  # in order, prerequisites included
    to_do: list[str]
    state: RunState = RunState.RUNNING
    step: Step | None = None
    steps: int = 0
    notes: dict[str, Any] = field(default_factory=dict)  # from a case to those that build on it
    sittings: int = 0
    began_ns: int = 0
    seed: int | None = None  # of the last sitting, once that is over
    given_seed: int | None = None
    user_cases: dict[str, UserCase] = field(default_factory=dict)

    def report(self) -> Report:
        """While it runs, the messages that it has seen would give the answers away."""
        results = list(self.results.values())
        if self.state is RunState.RUNNING:
            results = [
                each if each.verdict is Verdict.FAIL else replace(each, observed=[], exhibits={})
                for each in results
            ]
        chosen = [each for each in results if each.id in self.chosen]
        others = [each for each in results if each.id not in self.chosen]
        return Report(chosen, others, seed=self.seed)


class Progress(Struct):
    id: int
    session: str
    state: RunState
    step: Step | None
    steps: int
    done: dict[str, Verdict]
    to_do: list[str]
    reasons: dict[str, str] = field(default_factory=dict)  # of those done that did not pass
    titles: dict[str, str] = field(default_factory=dict)  # of those done
