"""A channel's packet numbers begin again at each restart and each day. That is a new *run*."""

from enum import Enum, auto

from simvenue.codecs.optiq.packets import (
    END_OF_SNAPSHOT,
    START_OF_SNAPSHOT,
    STATUS,
    Packet,
)

_RESTARTS = 8  # after so many the count wraps
_STALE_HEARTBEATS = 3  # in a row, after which the sender's clock must have been set back
_MAX_SNAPSHOT_PACKETS = 100_000


class Place(Enum):
    CURRENT = auto()
    NEW = auto()
    STALE = auto()  # a slower line has brought it from an earlier run


class Runs:
    """Within a run, the restart count is fixed, and numbers rise with the packets' times."""

    def __init__(self) -> None:
        self.count = 0
        self.first: Packet | None = None  # the lowest and the highest seen of the current run
        self._last: Packet | None = None
        self._ended: Packet | None = None  # the highest of the run before
        self._stale_heartbeats = 0

    def place(self, packet: Packet) -> Place:
        if self.first and self._last and self._belongs(packet, self.first, self._last):
            self.first = packet if packet.number < self.first.number else self.first
            self._last = packet if packet.number > self._last.number else self._last
            self._stale_heartbeats = 0
            return Place.CURRENT
        if self._is_older(packet):
            self._stale_heartbeats += bool(packet.flags & (STATUS | START_OF_SNAPSHOT))
            if self._stale_heartbeats <= 2 * _STALE_HEARTBEATS:  # each comes on both lines
                return Place.STALE
        self._ended, self.first, self._last = self._last, packet, packet
        self.count, self._stale_heartbeats = self.count + 1, 0
        return Place.NEW

    def _belongs(self, packet: Packet, first: Packet, last: Packet) -> bool:
        ended = self._ended
        if packet.restarts != last.restarts:
            return False
        if ended and ended.restarts == packet.restarts and packet.time_ns <= ended.time_ns:
            return ended.time_ns > first.time_ns  # or else it is yesterday's
        return all(
            (packet.number > each.number) == (packet.time_ns > each.time_ns)
            and (packet.number == each.number) == (packet.time_ns == each.time_ns)
            for each in (first, last)
        )

    def _is_older(self, packet: Packet) -> bool:
        first = self.first
        if first is None or packet.restarts == (first.restarts + 1) % _RESTARTS:
            return False
        return packet.time_ns < first.time_ns


class Cycles:
    """Puts together whole cycles from the packets of a snapshot channel."""

    def __init__(self) -> None:
        self._runs = Runs()
        self._packets: dict[int, Packet] = {}
        self._reached: dict[int, int] = {}  # by a cycle's first packet, the first that it lacks

    def forget(self) -> None:
        self._packets, self._reached = {}, {}

    def add(self, packet: Packet) -> list[Packet] | None:
        """Gives a cycle, if this completes one."""
        place = self._runs.place(packet)
        if place is Place.STALE:
            return None
        if place is Place.NEW or len(self._packets) > _MAX_SNAPSHOT_PACKETS:
            self.forget()
        self._packets[packet.number] = packet
        if packet.flags & START_OF_SNAPSHOT:
            self._reached.setdefault(packet.number, packet.number)
            self._reached = dict(sorted(self._reached.items())[-2:])
            if len(self._reached) > 1:
                oldest = min(self._reached)
                self._packets = {n: each for n, each in self._packets.items() if n >= oldest}
        for start in self._reached:
            while (last := self._packets.get(self._reached[start])) is not None:
                if last.flags & END_OF_SNAPSHOT:
                    del self._reached[start]
                    return [self._packets.pop(each) for each in range(start, last.number + 1)]
                self._reached[start] += 1
        return None
