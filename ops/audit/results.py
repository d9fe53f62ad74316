"""What an audit gives."""

from datetime import datetime
from enum import StrEnum, auto
from typing import Literal, NamedTuple

from msgspec import Struct


class Severity(StrEnum):
    CRITICAL = auto()  # orders or fills are lost or doubled
    MAJOR = auto()  # the session stalls or drops
    MINOR = auto()  # against the rules, though most venues carry on
    ADVICE = auto()  # legal, but risky


class Evidence(Struct, frozen=True):
    """A message from the member ("in") or to it ("out"), or something that happened ("event")."""

    time: datetime
    position: int  # in the journal, or 0 for what the journal does not hold
    direction: Literal["in", "out", "event"]
    description: str
    frame: str = ""  # printable, and without passwords
    fate: str = ""  # what a fault did to the message, such as "lost"


class Finding(Struct, frozen=True):
    """All the instances of one rule. The summary and the evidence are those of the first."""

    rule: str
    severity: Severity
    title: str
    summary: str
    expected: str
    cost: str
    source: str
    count: int
    evidence: list[Evidence]


class Unexercised(Struct, frozen=True):
    rule: str
    reason: str


class Audit(Struct, frozen=True):
    session: str
    protocol: str
    judged: bool
    reason: str  # why it could not judge
    findings: list[Finding]
    advice: list[Finding]
    exercised: list[str]  # the rules that the member had a chance to break
    not_exercised: list[Unexercised]
    undecided: list[str]  # the rules that a longer calm would settle
    limits: list[str]  # what pruning or a bound kept the auditor from seeing
    heartbeat_s: float = 0.0  # of the last logon
    logons: int = 0
    received: int = 0  # messages from the member
    sent: int = 0
    orders: int = 0

    @property
    def exit_code(self) -> int:
        if self.findings:
            return 1
        return 0 if self.judged else 2


class Interruption(NamedTuple):
    """Whoever runs the client ended it. Nothing that this cut short is held against it."""

    at_ns: int  # by the wall clock, just before the signal
    description: str = "The client was killed"
