"""A channel numbers its packets, and sends them no faster than a listener can be asked to read."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date

from simvenue.actors.mdg.lines import Lines
from simvenue.actors.mdg.settings import ChannelSpec, MdgSettings
from simvenue.actors.specs import VenueSpec
from simvenue.codecs.events.mdg import Packets
from simvenue.codecs.instants import SECOND_NS
from simvenue.codecs.optiq.packets import Packet, pack
from simvenue.codecs.sbe.codec import SbeCodec

_BURST = 32  # packets; Linux's default socket buffer holds about 90


@dataclass
class Run:
    """What the channels share from one StartOfDay to the next."""

    venue: VenueSpec
    settings: MdgSettings
    codec: SbeCodec
    lines: Lines
    stamp: Callable[[], int]  # a packet's time
    day: date
    restarts: int
    begins_day: bool
    _last_numbers: dict[int | None, int] = field(default_factory=dict)

    def next_number(self, partition: int) -> int:
        """An mDSeqNum."""
        key = partition if self.settings.numbers_shared_by == "partition" else None
        number = self._last_numbers[key] = self._last_numbers.get(key, 0) + 1
        return number


class Channel:
    def __init__(self, run: Run, spec: ChannelSpec, packets_per_s: int) -> None:
        self._run, self.spec = run, spec
        self.sent = 0
        self._interval_ns = SECOND_NS // packets_per_s
        self._paid_until_ns = 0  # in steady time

    def allowance(self, steady_ns: int) -> int:
        """How many packets may go now."""
        self._paid_until_ns = max(self._paid_until_ns, steady_ns - _BURST * self._interval_ns)
        return (steady_ns - self._paid_until_ns) // self._interval_ns

    def next_burst_ns(self) -> int:
        return self._paid_until_ns + _BURST // 2 * self._interval_ns

    def send(
        self, frames: tuple[bytes, ...], sort: Packets, flags: int = 0, *, compress: bool = False
    ) -> int:
        """Gives the packet's time."""
        run = self._run
        self.sent += 1
        self._paid_until_ns += self._interval_ns
        packet = Packet(run.stamp(), self.sent, self.spec.id, frames, run.restarts, flags)
        run.lines.send(self.spec, pack(packet, compress), sort)
        return packet.time_ns
