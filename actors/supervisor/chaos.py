"""Kills on a seeded schedule, for members who soak their own client."""

import hashlib
import math

from simvenue.actors.core import Core
from simvenue.actors.specs import Chaos, VenueSpec
from simvenue.actors.supervisor.state import Life, SupervisorState
from simvenue.codecs.events.supervisor import ChaosStruck
from simvenue.codecs.instants import MILLISECOND_NS
from simvenue.codecs.value import Value

_FIXED_SHARE = 0.1  # of the mean interval, so that the venue is whole for a moment between kills


class Kill(Value, frozen=True):
    number: int
    victim: str
    wait_ns: int
    cause: str


def kill_number(chaos: Chaos, number: int) -> Kill:
    drawn = hashlib.blake2b(b"%d %d" % (chaos.seed, number), digest_size=12).digest()
    victim = chaos.victims[int.from_bytes(drawn[:8]) % len(chaos.victims)]
    exponential = -math.log((int.from_bytes(drawn[8:]) + 1) / 2**32)
    share = _FIXED_SHARE + (1 - _FIXED_SHARE) * exponential
    wait_ms = round(share * chaos.mean_interval_ns / MILLISECOND_NS)
    cause = f"kill {number} of the chaos schedule with seed {chaos.seed}, after {wait_ms} ms"
    return Kill(number, victim, wait_ms * MILLISECOND_NS, cause)


class Schedule:
    """Each wait begins when the last victim is back, and the first when every actor is up.

    A victim that is down already is waited for, so that the sequence depends on the seed alone.
    """

    def __init__(self, supervisor: Core[SupervisorState], venue: VenueSpec) -> None:
        self._supervisor = supervisor
        self._chaos = venue.chaos
        self._awaited = set(venue.kinds)
        self._next: Kill | None = None
        self._due_ns = 0

    def on_restored(self, actor: str) -> None:
        self._awaited.discard(actor)
        if self._chaos is None or self._awaited or self._next is not None:
            return
        last = self._supervisor.state.chaos
        done = last.number if last and last.seed == self._chaos.seed else 0
        self._next = kill_number(self._chaos, done + 1)
        self._due_ns = self._supervisor.steady_ns + self._next.wait_ns

    def deadline_ns(self) -> int | None:
        actors = self._supervisor.state.actors
        return (
            self._due_ns if self._next and actors[self._next.victim].life is Life.RUNNING else None
        )

    def due_kill(self) -> Kill | None:
        """The kill that the supervisor is to make now, if one is due."""
        kill, due_ns = self._next, self.deadline_ns()
        if not (self._chaos and kill and due_ns and due_ns <= self._supervisor.steady_ns):
            return None
        self._supervisor.emit(ChaosStruck(self._chaos.seed, kill.number))
        self._next, self._awaited = None, {kill.victim}
        return kill
