"""The member's side of Optiq's market data: packets in, from either line and in any order.

It needs no timer. Packets behind a gap wait until the other line fills it or a snapshot covers
it, whichever comes first.
"""

from collections.abc import Mapping
from dataclasses import dataclass

from simvenue.codecs.fixed.layout import MalformedError, Message
from simvenue.codecs.optiq.codec import mdg_codec
from simvenue.codecs.optiq.packets import STATUS, Packet, unpack
from simvenue.codecs.sbe.codec import SbeCodec, UnknownMessageError
from simvenue.ops.members.mdg_books import ChannelBooks, MdgBook
from simvenue.ops.members.mdg_runs import Cycles, Place, Runs

_MAX_EARLY_PACKETS = 50_000


@dataclass
class MdgCounts:
    packets: int = 0  # on the real-time channels, from both lines
    doubles: int = 0  # which includes the slower line's copy of each packet
    gaps: int = 0  # whether a late packet filled them or a snapshot did
    snapshots: int = 0  # that were loaded
    restarts: int = 0  # and new days
    unreadable: int = 0


class MdgFollower:
    """One real-time channel, with its snapshot channel."""

    def __init__(self, codec: SbeCodec, counts: MdgCounts, *, recovers: bool) -> None:
        self._codec, self._counts, self._recovers = codec, counts, recovers
        self.books = ChannelBooks()
        self.heard_ns = 0  # the time of the last packet that the books reflect
        self._runs, self._cycles = Runs(), Cycles()
        self._expected = 1
        self._early: dict[int, Packet] = {}
        self._snapshot: list[Packet] | None = None  # a cycle that may yet serve
        self._loaded_through = self._last_read = 0  # mDSeqNums

    @property
    def is_in_step(self) -> bool:
        return self._expected > 1 and not self._early

    def take_live(self, packet: Packet) -> list[Message]:
        counts = self._counts
        counts.packets += 1
        place = self._runs.place(packet)
        if place is Place.NEW:
            counts.restarts += self._runs.count > 1
            self._start_over({})
        if place is Place.STALE or packet.number < self._expected or packet.number in self._early:
            counts.doubles += 1
            return []
        if packet.number > self._expected:
            counts.gaps += not self._early
            self._expected = self._expected if self._recovers else packet.number
        if len(self._early) >= _MAX_EARLY_PACKETS:
            del self._early[next(iter(self._early))]
        self._early[packet.number] = packet
        return self._go_on() + self._recover([packet])

    def take_snapshot(self, packet: Packet) -> list[Message]:
        if self.is_in_step or not self._recovers:
            self._cycles.forget()
            self._snapshot = None
        elif cycle := self._cycles.add(packet):
            self._snapshot = cycle
            return self._recover(list(self._early.values()))
        return []

    def _go_on(self) -> list[Message]:
        applied = []
        while (packet := self._early.pop(self._expected, None)) is not None:
            messages = self._messages(packet.frames)
            if self._recovers and messages and self._is_of_another_day(messages[0]):
                self._counts.restarts += 1
                self._start_over(self._early | {packet.number: packet})
                break
            self._expected, self.heard_ns = self._expected + 1, packet.time_ns
            for message in messages:
                number = message.fields.get("mDSeqNum")
                self._last_read = number or self._last_read
                if packet.flags & STATUS or number is None or number > self._loaded_through:
                    self.books.apply(message)
                    applied.append(message)
        return applied

    def _is_of_another_day(self, message: Message) -> bool:
        """After a long loss, the next day's packet may happen to have the number that is due."""
        number = message.fields.get("mDSeqNum")
        if not number or not self._last_read:
            return False
        newest = max(self._last_read, self._loaded_through)
        return bool(
            number < self._last_read or (message.name == "HealthStatus" and number > newest)
        )

    def _start_over(self, early: dict[int, Packet]) -> None:
        self._expected, self._early, self._loaded_through, self._last_read = 1, early, 0, 0
        self.books.start_over()

    def _recover(self, candidates: list[Packet]) -> list[Message]:
        """A snapshot serves if it has all that came before one of the packets that wait."""
        cycle, first = self._snapshot, self._runs.first
        if cycle is None or first is None or not self._early:
            return []
        is_earlier = self._runs.count > 1 and cycle[0].time_ns < first.time_ns
        if cycle[0].restarts != first.restarts or is_earlier:
            return []
        through = self._codec.decode(cycle[0].frames[0]).fields["lastMDSeqNum"] or 0
        waiting = sorted(
            (p for p in candidates if p.number in self._early), key=lambda p: -p.number
        )
        resumed = next((each for each in waiting if self._follows(each, through)), None)
        if resumed is None:
            return []
        loaded = [message for packet in cycle for message in self._messages(packet.frames)]
        self.books.empty()
        for message in loaded:
            self.books.apply(message)
        self._counts.snapshots += 1
        self._snapshot, self._loaded_through, self._expected = None, through, resumed.number
        self._last_read = 0
        self._early = {n: each for n, each in self._early.items() if n >= resumed.number}
        return loaded + self._go_on()

    def _follows(self, packet: Packet, through: int) -> bool:
        """Whether no message before the packet is later than `through`."""
        messages = self._messages(packet.frames[:1])
        number = messages[0].fields.get("mDSeqNum") if messages else None
        return number is not None and number <= through + (not packet.flags & STATUS)

    def _messages(self, frames: tuple[bytes, ...]) -> list[Message]:
        messages = []
        for frame in frames:
            try:
                messages.append(self._codec.decode(frame))
            except UnknownMessageError:
                continue
            except MalformedError:
                self._counts.unreadable += 1
        return messages


class MdgMember:
    """`channels` gives each real-time channel's snapshot channel. Others are passed over.

    Without `recovers` it reads on past a gap, as a careless feed handler would.
    """

    def __init__(
        self, channels: Mapping[int, int], codec: SbeCodec | None = None, *, recovers: bool = True
    ) -> None:
        self.counts = MdgCounts()
        self.followers = {
            each: MdgFollower(codec or mdg_codec(), self.counts, recovers=recovers)
            for each in channels
        }
        self._of_snapshots = {channels[each]: self.followers[each] for each in channels}

    @property
    def books(self) -> dict[str, MdgBook]:
        """By symbol, of the instruments whose standing data has come."""
        joined: dict[int, MdgBook] = {}
        for follower in self.followers.values():
            for index, book in follower.books.by_index.items():
                joined[index] = joined[index].joined(book) if index in joined else book
        return {each.symbol: each for each in joined.values() if each.standing_data}

    @property
    def is_in_step(self) -> bool:
        """Whether every channel has been heard, and none has a gap."""
        return all(each.is_in_step for each in self.followers.values())

    def receive(self, datagram: bytes) -> list[Message]:
        """Gives the messages that it has applied as a result, in order."""
        try:
            packet = unpack(datagram)
        except MalformedError:
            self.counts.unreadable += 1
            return []
        if packet.channel in self.followers:
            return self.followers[packet.channel].take_live(packet)
        if packet.channel in self._of_snapshots:
            return self._of_snapshots[packet.channel].take_snapshot(packet)
        return []
