"""One series of a session's numbered messages, as they arrive."""

from collections import Counter

from simvenue.codecs.fix.tags import Tag
from simvenue.ops.chaos.trace import Invariant, ViolationError

_FIX_ENVELOPE = {Tag.BodyLength, Tag.CheckSum, Tag.MsgSeqNum, Tag.PossDupFlag, Tag.SendingTime}
ADDED_TAG = 9999  # by a fault, on the wire only
_FIX_ENVELOPE |= {Tag.OrigSendingTime, ADDED_TAG}


class GapError(ViolationError):
    """A member whose messages a fault may lose recovers from it."""


class Series:
    def __init__(self, session: str) -> None:
        self._session = session
        self._contents: dict[int, object] = {}
        self.last = 0

    def witness(self, number: int, content: object) -> None:
        """Also of a message that comes out of turn: a number never stands for two."""
        if self._contents.setdefault(number, content) != content:
            raise self.breach(f"the number {number} twice, on different messages")

    def take(self, number: int, content: object, *, may_skip: bool = False) -> None:
        self.witness(number, content)
        if not may_skip or number <= self.last:
            self.check_turn(number, self.last)
        self.last = number

    def check_turn(self, number: int, last: int) -> None:
        if number != last + 1:
            kind = GapError if number > last else ViolationError
            raise kind(Invariant.NUMBERED, f"{self._session} got the number {number} after {last}")

    def breach(self, what: str) -> ViolationError:
        return ViolationError(Invariant.NUMBERED, f"{self._session} got {what}")


class Repeats:
    """After a reset, a report may come again under a new number, but only once in each series.

    Two reports can be alike, as are Optiq's two notices of the bust of a trade with oneself.
    """

    def __init__(self) -> None:
        self._most = Counter[object]()  # how often each has come in any one series
        self._counts = Counter[tuple[Series, object]]()

    def is_repeat(self, series: Series, content: object) -> bool:
        self._counts[series, content] += 1
        is_new = self._counts[series, content] > self._most[content]
        self._most[content] += is_new
        return not is_new


def fix_content(message: dict[int, str]) -> dict[int, str]:
    return {tag: value for tag, value in message.items() if tag not in _FIX_ENVELOPE}
