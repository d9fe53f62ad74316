"""What both directions of a watched connection share."""

from typing import TYPE_CHECKING

from msgspec.structs import replace

from simvenue.actors.session.faults.state import Armed
from simvenue.actors.session.outbox import Outbox
from simvenue.codecs.faults.trigger import Direction, chance

if TYPE_CHECKING:
    from simvenue.actors.session.faults.engine import Faults

MS_NS = 1_000_000
CUTS = ("cut", "cut-in-resend")


class Tap:
    def __init__(self, faults: "Faults", outbox: Outbox) -> None:
        self.faults, self.session, self.outbox = faults, faults.session, outbox
        self.severed = False  # nothing more passes, either way
        self.abandoned = False  # by the member
        self.resets = False  # it is to end by RST
        self._admitted = self.session.is_admitted(outbox)  # it stays so after a cut
        self._delayed = 0  # frames, by a latency that lasts

    def sever(self, how: str = "fin") -> None:
        self._admitted |= self.session.is_admitted(self.outbox)
        self.severed = True
        self.resets |= how == "rst"

    def under(self, kind: str) -> list[Armed]:
        """The faults of this kind that are in force on this connection."""
        return [
            each
            for each in self.faults.in_force(kind)
            if each.force
            and self.outbox.connection in (each.force.connections or (self.outbox.connection,))
            and each.fault.trigger.path in (None, self.outbox.path)
        ]

    def discards(self, direction: Direction) -> bool:
        ways = (each.fault.settings.way for each in self.under("silence"))
        return self.severed or any(way in (direction, "both") for way in ways)

    def strikes(self, direction: Direction, frame: bytes, *, resent: bool = False) -> list[Armed]:
        """Of each kind only the oldest that strikes, so two of a kind strike two messages."""
        struck: dict[str, Armed] = {}
        if awaiting := self.faults.awaiting(direction):
            gist = self.faults.frames.gist(frame)
            gist = replace(gist, resent=True) if resent else gist
            kept = self.kept(frame) if direction is Direction.IN else frame
            for each in awaiting:
                kind = each.fault.kind
                if kind not in struck and self.faults.counts(
                    each, direction, gist, kept, self.outbox
                ):
                    struck[kind] = each
        return list(struck.values())

    def kept(self, frame: bytes) -> bytes:
        """What the journal may have of a frame from the member."""
        self._admitted |= self.session.is_admitted(self.outbox)
        if self._admitted:
            return self.session.without_secrets((frame,))[0]
        return self.session.logons.refused(frame)

    def delay(self, direction: Direction, struck: list[Armed]) -> tuple[int, int]:
        """When a frame is due, and the id of the latency that makes it so late, or 0."""
        lasting = [e for e in self.under("latency") if e.fault.trigger.direction is direction]
        self._delayed += bool(lasting)
        latest = self.session.steady_ns, 0
        for each in (*lasting, *(each for each in struck if each.fault.kind == "latency")):
            settings, seed = each.fault.settings, each.fault.trigger.seed
            count = self._delayed if settings.for_s else each.struck
            ms = settings.ms + settings.jitter_ms * chance(seed, -1 - count)
            latest = max(latest, (self.session.steady_ns + round(ms * MS_NS), each.id))
        return latest
