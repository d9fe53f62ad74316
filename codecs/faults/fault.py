"""A fault as it is armed."""

from simvenue.codecs.faults.trigger import Trigger
from simvenue.codecs.value import Value

LARGEST_NUMBER = 999_999_999


class BadFaultError(ValueError):
    """The text names the parameter, and says what is wrong with it."""


class Settings(Value, frozen=True):
    """The parameters of all kinds. A kind reads only those of its row in `KINDS`."""

    ms: int = 0
    jitter_ms: int = 0
    for_s: float = 0.0
    way: str = ""
    where: str = ""
    how: str = ""
    bytes: int = 0
    count: int = 0
    tag: int = 0
    value: str = ""
    number: int = 0
    by: int = 0
    first: int = 0
    last: int = 0
    back: int = 0
    text: str = ""
    code: str = ""
    parts: int = 0
    percent: int = 0
    per_s: int = 0

    def moved(self, present: int) -> int:
        """What a sequence number is set to."""
        return self.number or min(max(present + self.by, 1), LARGEST_NUMBER)


class Fault(Value, frozen=True):
    kind: str
    trigger: Trigger
    settings: Settings
