"""A snapshot channel. It sends, again and again, what its real-time channel has published."""

from collections.abc import Iterable, Iterator

from simvenue.actors.mdg.book import PublicUnit
from simvenue.actors.mdg.channel import Channel, Run
from simvenue.actors.mdg.messages import Messages
from simvenue.actors.mdg.settings import ChannelSpec, Content
from simvenue.codecs.events.mdg import Packets
from simvenue.codecs.instants import SECOND_NS
from simvenue.codecs.optiq import packets

Body = tuple[bytes, ...]

_PLAIN_BYTES = packets.MAX_PACKET_BYTES - packets.HEADER_BYTES


class Snapshots:
    """A cycle is encoded as it is sent, and kept, so that an idle book costs only its packets."""

    def __init__(self, run: Run, spec: ChannelSpec) -> None:
        self._run = run
        self.channel = Channel(run, spec, run.settings.snapshot_packets_per_s)
        self._due_ns = 0
        self._left: Iterator[Body] | None = None  # of the cycle in hand
        self._kept: list[Body] = []
        self._last_number = self._taken_ns = 0

    def is_due(self, steady_ns: int) -> bool:
        return self._left is None and self._due_ns <= steady_ns

    def deadline_ns(self, *, may_begin: bool) -> int | None:
        if self._left is not None:
            return self.channel.next_burst_ns()
        return self._due_ns if may_begin else None

    def begin(self, units: Iterable[PublicUnit], last_number: int, now_ns: int) -> None:
        """The units are as the message `last_number` left them."""
        if last_number == self._last_number:
            self._left = iter(self._kept)
        else:
            self._last_number, self._kept = last_number, []
            self._left = self._keep(self._frames([each.picture() for each in units], now_ns))
        self._taken_ns = now_ns
        self._mark("StartOfSnapshot", packets.START_OF_SNAPSHOT)

    def send(self, steady_ns: int) -> None:
        settings = self._run.settings
        for _ in range(self.channel.allowance(steady_ns)):
            if self._left is None:
                return
            if body := next(self._left, None):
                self.channel.send(body, Packets.SNAPSHOTS, compress=settings.compress_snapshots)
            else:
                self._mark("EndOfSnapshot", packets.END_OF_SNAPSHOT)
                self._left, self._due_ns = None, steady_ns + round(settings.snapshot_s * SECOND_NS)

    def _mark(self, name: str, flag: int) -> None:
        encode = self._run.codec.encode
        frame = encode(name, lastMDSeqNum=self._last_number, snapshotTime=self._taken_ns)
        self.channel.send((frame,), Packets.SNAPSHOTS, flag)

    def _frames(self, units: list[PublicUnit], now_ns: int) -> Iterator[bytes]:
        run = self._run
        settings, content = run.settings, self.channel.spec.content
        if not settings.snapshot_standing_data:
            content -= {Content.STANDING_DATA}
        messages = Messages(run.venue, settings, content, run.day, now_ns, repeats=True)
        for count, (name, fields) in enumerate(messages.snapshot(units), 1):
            number = count if settings.snapshot_numbers == "counted" else self._last_number
            yield run.codec.encode(name, mDSeqNum=number, **fields)

    def _keep(self, frames: Iterator[bytes]) -> Iterator[Body]:
        body: Body = ()
        for frame in frames:
            if body and not self._fits((*body, frame)):
                self._kept.append(body)
                yield body
                body = ()
            body += (frame,)
        self._kept.append(body)
        yield body

    def _fits(self, body: Body) -> bool:
        if sum(map(len, body)) <= _PLAIN_BYTES:
            return True
        try:
            packets.pack(packets.Packet(0, 0, 0, body), self._run.settings.compress_snapshots)
        except ValueError:
            return False
        return True
