"""An MMTP member's two paths, recovered as the guide says. `sle` has what they carry."""

from abc import abstractmethod
from functools import cached_property, partial

from simvenue.codecs.fixed.layout import Message
from simvenue.codecs.mmtp.codec import Data, MmtpCodec, framer
from simvenue.ops.chaos.account import Order
from simvenue.ops.chaos.members.base import Member
from simvenue.ops.clients.firm_files import FirmFiles

_IN, _OUT = 0, 1


class MmtpMember(Member):
    """Only around a lagging persist file does it skip a gap, or put up with a repeat."""

    lagging = False
    _tail_lost = False  # and no connection that was made since has started
    _ever_lost = False

    @cached_property
    def codec(self) -> MmtpCodec:
        return MmtpCodec(self.venue.catalogs)

    @cached_property
    def _files(self) -> FirmFiles:
        return FirmFiles(self.codec)

    @abstractmethod
    def on_business(self, message: Message) -> None:
        """Each but a repeat."""

    def lose_tail(self, *, certain: bool) -> None:
        if self.lagging:
            self._tail_lost = self._ever_lost = self._predates_loss = True
            for order in self.account.orders.values():
                order.may_vanish = True
        self.lagging &= not certain

    def has_received(self, number: int) -> bool:
        """The last numbers of a lost tail never come."""
        return super().has_received(number) or (self._ever_lost and self.ready)

    def log_on(self) -> None:
        self._started, self._sequences, self._predates_loss = [False, False], [0, 0], False
        self._paths = [self.open(path, framer(), partial(self._read, path)) for path in (_IN, _OUT)]
        code, names = self.codec.mmtp.code, {"subscriber": self.spec.name}
        wishes = {"version": code("version", "current"), "options": code("options", "usual")}
        for path in (_IN, _OUT):
            self._say(path, "CONX-REQ", b"", password=self.spec.password, **names, **wishes)

    def send(self, name: str, reference: int, order: Order | None = None, **fields: object) -> None:
        if order is not None:  # if its path has not yet noticed the fail-over
            order.may_vanish = self._tail_lost
        business = self.codec.encode_business(name, str(reference), fields)
        self._transmit(self._files.add_outbound(business).data)

    def _transmit(self, data: Data) -> None:
        self._sequences[_IN] += 1
        numbered = Data(self._sequences[_IN], data.message_id, data.business)
        self.write(self._paths[_IN], self.codec.encode_data(numbered, self.world.now_ns))

    def _say(self, path: int, name: str, data: bytes = b"", **fields: object) -> None:
        self._paths[path].send(self.codec.encode(name, data, **fields))

    def _read(self, path: int, frame: bytes) -> None:
        message = self.codec.decode(frame)
        match message.name:
            case "CONX-ACK" if path == _OUT:
                self._say(path, "START-REQ", message_id=self._files.last_inbound_id)
            case "START-REQ":
                self._start_in(message.fields["message_id"])
            case "DATA-MSG":
                self._take(self.codec.decode_data(message))
            case "SRVC-MSG":
                pong = self.codec.mmtp.code("service", "pong")
                self._say(path, "SRVC-MSG", message.data, service=pong)
            case "START-NACK" | "ERR-IND":
                raise self.unexpected(message)
        if message.name in ("START-REQ", "START-ACK"):
            self._started[path] = True
            if all(self._started):
                self.logged_on()

    def _start_in(self, after: str) -> None:
        self._say(_IN, "START-ACK", next_sequence=1, message_id=after)
        for entry in list(self._files.outbound.values())[int(after[1:] or 0) :]:
            if self._tail_lost:
                entry.state = "skipped"
            elif entry.state != "skipped":
                self._transmit(entry.data)
        self._tail_lost &= self._predates_loss

    def _take(self, data: Data) -> None:
        self._sequences[_OUT] += 1
        if data.sequence != self._sequences[_OUT]:
            raise self.series.breach(f"the sequence number {data.sequence} out of turn")
        self.series.take(int(data.message_id[1:]), data.business, may_skip=self._ever_lost)
        self._files.add_inbound(data)
        filed = self._files.inbound[data.message_id]
        if not filed.duplicate:
            self.on_business(filed.message)
        elif not self._ever_lost:
            raise self.series.breach(f"{data.message_id}, a repeat, though no tail was lost")
