"""When a quiet line gets a heartbeat, a test request, and in the end is given up."""

from enum import Enum, auto

from simvenue.codecs.instants import SECOND_NS

_LOST_AFTER_NS = SECOND_NS


class Due(Enum):
    HEARTBEAT = auto()
    TEST_REQUEST = auto()
    LOST = auto()


class Liveness:
    """One silent interval earns a test request. A second one, and `patience_ns`, end the line.

    `grace_ns` delays only the test request, so that it does not cross a punctual heartbeat.
    """

    def __init__(
        self,
        interval_ns: int,
        grace_ns: int,
        now_ns: int,
        heartbeat_ns: int | None = None,
        patience_ns: int = _LOST_AFTER_NS,
    ) -> None:
        self.heartbeat_ns = heartbeat_ns or interval_ns
        self._interval_ns = interval_ns
        self._grace_ns = grace_ns
        self._patience_ns = patience_ns
        self._heard_ns = self._spoke_ns = now_ns
        self._tested_ns: int | None = None

    def heard(self, now_ns: int) -> None:
        self._heard_ns, self._tested_ns = now_ns, None

    def spoke(self, now_ns: int) -> None:
        self._spoke_ns = now_ns

    def deadline_ns(self) -> int:
        return min(self._silence_ends_ns(), self._spoke_ns + self.heartbeat_ns)

    def due(self, now_ns: int) -> Due | None:
        """The caller must do what this says."""
        if now_ns < self.deadline_ns():
            return None
        self._spoke_ns = now_ns
        if now_ns < self._silence_ends_ns():
            return Due.HEARTBEAT
        if self._tested_ns is not None:
            return Due.LOST
        self._tested_ns = now_ns
        return Due.TEST_REQUEST

    def _silence_ends_ns(self) -> int:
        if self._tested_ns is None:
            return self._heard_ns + self._interval_ns + self._grace_ns
        return self._tested_ns - self._grace_ns + self._interval_ns + self._patience_ns
