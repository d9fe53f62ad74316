"""What members and faults need of a venue, whether it is simulated or live."""

from collections.abc import Callable
from typing import Any, Protocol

from simvenue.codecs.operations import Operation


class Connection(Protocol):
    def send(self, data: bytes) -> None: ...

    def close(self) -> None:
        """Nothing more is received."""


class World(Protocol):
    start_ns: int  # about how long the process takes to start

    @property
    def now_ns(self) -> int: ...

    def connect(
        self,
        endpoint: str,
        place: int,
        on_data: Callable[[bytes], None],
        on_end: Callable[[], None],
    ) -> Connection:
        """A connection that is refused ends like any other."""

    def run_for(self, duration_ns: int) -> None: ...

    def ask(self, actor: str, operation: Operation) -> Any:
        """The answer as the API gives it. None if the actor refuses, or is down."""

    def busy_actors(self) -> list[str]:
        """Those known to be in the middle of a step or a restore."""

    def crash(self) -> None:
        """End the process abruptly, and start it again. It may not be ready yet."""

    def audit(self) -> None:
        """Replay what the journal has gained."""

    def conclude(self) -> None:
        """Hold every actor against its replay."""
