"""What the Market Data Gateway records, and what an operator asks of it. Packets are not kept."""

from datetime import date
from enum import StrEnum

from simvenue.codecs.operations import Operation
from simvenue.codecs.value import Event, Value


class Line(StrEnum):
    A = "a"
    B = "b"
    BOTH = "both"


class PacketFaultKind(StrEnum):
    LOSE = "lose"
    DOUBLE = "double"
    REORDER = "reorder"
    LINE_DOWN = "line-down"


class Packets(StrEnum):
    """Those that a fault may strike."""

    UPDATES = "updates"  # of a real-time channel, but not its heartbeats
    REAL_TIME = "real-time"
    SNAPSHOTS = "snapshots"
    ALL = "all"


class PacketFault(Value, frozen=True):
    kind: PacketFaultKind
    line: Line = Line.BOTH
    packets: Packets = Packets.UPDATES
    count: int = 1  # 0 for until it is cleared
    rate: float = 1.0
    seed: int = 0


class Receiver(Value, frozen=True):
    """Ports on the loopback address. Nothing is sent to 0."""

    a: int
    b: int
    snapshot_a: int
    snapshot_b: int

    @property
    def ports(self) -> set[int]:
        return {self.a, self.b, self.snapshot_a, self.snapshot_b} - {0}


class ReceiverAdded(Event, frozen=True):
    receiver: Receiver


class ReceiverRemoved(Event, frozen=True):
    receiver: Receiver


class FeedStarted(Event, frozen=True):
    day: date
    restarts: int  # on that day
    calendar_day: date | None = None  # by the wall clock, in the venue's zone


class PacketFaultArmed(Event, frozen=True):
    id: int
    fault: PacketFault


class PacketsStruck(Event, frozen=True):
    """Since the fault's last such event."""

    id: int
    kind: PacketFaultKind
    matched: int
    struck: int


class PacketFaultCleared(Event, frozen=True):
    id: int


class ShowFeed(Operation, frozen=True):
    pass


class AddReceiver(Operation, frozen=True):
    receiver: Receiver


class RemoveReceivers(Operation, frozen=True):
    port: int | None = None  # None for all


class ArmPacketFault(Operation, frozen=True):
    fault: PacketFault


class ShowPacketFaults(Operation, frozen=True):
    pass


class ClearPacketFaults(Operation, frozen=True):
    id: int | None = None  # None for all
