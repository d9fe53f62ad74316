"""What a drill gives. Its JSON is these structs."""

from msgspec import Struct, field

from simvenue.ops.audit.results import Finding, Unexercised


class Found(Finding, frozen=True):
    """A finding, with the scenario that repeats it."""

    scenario: str = ""  # its path
    steps: list[str] = field(default_factory=list)
    shrunk: bool = False  # a run of the shorter scenario has shown the finding


class Run(Struct, frozen=True):
    seed: int
    judged: bool
    reason: str  # why it could not judge
    findings: list[Found]
    advice: list[Finding]
    scenario: str | None  # the path of the file that repeats all its findings
    faults: dict[str, int]  # how often each kind struck, with the kills as `kill-...`
    exercised: list[str]  # rules
    not_exercised: list[Unexercised]
    notes: list[str]
    folder: str  # with the client's output and book, and the journal if there is more to read
    seconds: float
    heartbeat_s: float
    logons: int
    orders: int
    messages: int


class Report(Struct, frozen=True):
    session: str
    protocol: str
    command: list[str]
    runs: list[Run]
    faults_not_applied: list[str]  # in any run

    @property
    def findings(self) -> list[Found]:
        """The first of each rule, unless a later one was shrunk."""
        found = sorted((e for run in self.runs for e in run.findings), key=lambda e: not e.shrunk)
        return list({each.rule: each for each in reversed(found)}.values())[::-1]

    @property
    def advice(self) -> list[Finding]:
        return list({each.rule: each for run in self.runs[::-1] for each in run.advice}.values())

    @property
    def exercised(self) -> list[str]:
        return list(dict.fromkeys(rule for run in self.runs for rule in run.exercised))

    @property
    def not_exercised(self) -> list[Unexercised]:
        exercised = set(self.exercised)
        missed = (e for run in self.runs for e in run.not_exercised if e.rule not in exercised)
        return list({each.rule: each for each in missed}.values())

    @property
    def exit_code(self) -> int:
        if self.findings:
            return 1
        return 0 if all(run.judged for run in self.runs) else 2
