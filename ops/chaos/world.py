"""What members and faults need of a venue, whether it is simulated or live."""

from collections.abc import Callable
from enum import StrEnum
from typing import Any, Protocol

from simvenue.actors.specs import VenueSpec
from simvenue.ops.chaos.checks.restores import Replay


class DiskFault(StrEnum):
    FAILED_WRITE = "failed writes"
    FULL_VOLUME = "a full volume"
    SLOW_SYNC = "a slow sync"


class Connection(Protocol):
    def send(self, data: bytes) -> None: ...

    def close(self) -> None:
        """Nothing more is received."""


class World(Protocol):
    start_ns: int  # about how long the process takes to start
    venue: VenueSpec
    replay: Replay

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

    def listen(self, on_packet: Callable[[bytes], None]) -> int:
        """Gives a UDP port on the loopback address."""

    def run_for(self, duration_ns: int) -> None: ...

    def act(self, action: str, **values: object) -> Any:
        """An operator's action, answered as by the API. None if it is refused, or fails."""

    def busy_actors(self) -> list[str]:
        """Those known to be in the middle of a step or a restore."""

    def break_disk(self, fault: DiskFault, duration_ns: int) -> bool:
        """False if this world cannot."""

    def crash(self, *, edited: bool = False) -> None:
        """End the process abruptly, and start it again. It may not be ready yet."""

    def follow_journal(self) -> None:
        """Replay what it has gained."""

    def conclude(self) -> None:
        """Hold every actor against its replay."""
