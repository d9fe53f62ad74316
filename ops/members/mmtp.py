"""An MMTP member's two paths, recovered as the guide says. `sle` has what they carry."""

from abc import abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from simvenue.codecs.fixed.layout import Fields, Message
from simvenue.codecs.mmtp.codec import Data, MmtpCodec, framer
from simvenue.ops.members.base import Login, Member, Output, gap_before
from simvenue.ops.members.firm_files import FirmFiles, Outbound
from simvenue.ops.members.reports import Kind, Report

IN, OUT = 0, 1


@dataclass
class PathState:
    """One connection of one path."""

    started: bool = False
    sequence: int = 0  # of the last DATA-MSG, which is also their count


class MmtpMember(Member[Message]):
    """`take` starts both paths by itself. A client that goes step by step uses its parts."""

    paths = 2
    framer = staticmethod(framer)
    resends_gap = True

    def __init__(self, login: Login, clock: Callable[[], int]) -> None:
        super().__init__(login, clock)
        assert login.layouts
        self.codec, self._code = MmtpCodec(login.layouts), login.layouts.mmtp.code
        self.files = FirmFiles(self.codec)
        self.states = [PathState(), PathState()]

    @abstractmethod
    def read_business(self, message: Message) -> Report: ...

    def logon(self, path: int = 0) -> bytes:
        self.states[path] = PathState()
        return self.logon_as(self.login.user, self.login.password)

    def logon_as(self, subscriber: str, password: str) -> bytes:
        version, options = self._code("version", "current"), self._code("options", "usual")
        return self.codec.encode(
            "CONX-REQ", subscriber=subscriber, password=password, version=version, options=options
        )

    def start_in(self, state: PathState, asked: str, *, resend_gap: bool) -> Iterator[bytes]:
        """The gap is what was sent after the message id that the venue asks for."""
        yield self.codec.encode("START-ACK", next_sequence=1, message_id=asked)
        state.started = True
        in_gap = asked not in self.files.outbound
        for message_id, entry in self.files.outbound.items():
            lost = in_gap and entry.state == "sent"
            if entry.state == "queued" or (lost and resend_gap):
                yield self.transmit(state, entry)
            elif lost:
                self.files.mark(entry, "skipped")
            in_gap |= message_id == asked

    def request(self, name: str, reference: str, fields: Fields) -> bytes:
        """Any SLE message, while IN is up."""
        return self.carry(self.codec.encode_business(name, reference, fields))

    def carry(self, business: bytes) -> bytes:
        state = self.states[IN]
        if self.login.resends:
            return self.transmit(state, self.files.add_outbound(business))
        state.sequence = number = state.sequence + 1
        return self.codec.frame_data(number, f"M{number}", business, self.clock())

    def transmit(self, state: PathState, entry: Outbound) -> bytes:
        state.sequence += 1
        self.files.mark(entry, "sent")
        data = Data(state.sequence, entry.data.message_id, entry.data.business)
        return self.codec.encode_data(data, self.clock())

    def service(self, name: str, data: bytes) -> bytes:
        """A Ping or a Pong."""
        return self.codec.encode("SRVC-MSG", data, service=self._code("service", name))

    def is_ping(self, message: Message) -> bool:
        return bool(message.fields.get("service") == self._code("service", "ping"))

    def decode(self, frame: bytes) -> Message:
        return self.codec.decode(frame)

    def take(self, message: Message, path: int = 0) -> Output:
        state = self.states[path]
        match message.name:
            case "CONX-ACK" if path == OUT:
                yield self.codec.encode("START-REQ", message_id=self.files.last_inbound_id)
            case "CONX-NACK":
                yield Report(Kind.LOGGED_OUT, message=message)
            case "START-REQ":
                asked = message.fields["message_id"]
                yield from self.start_in(state, asked, resend_gap=self.resends_gap)
            case "START-ACK":
                state.started = True
            case "SRVC-MSG" if self.is_ping(message):
                yield self.service("pong", message.data)
            case "START-NACK" | "ERR-IND":
                yield Report(Kind.UNEXPECTED, message=message)
            case _:
                yield from self.take_started(state, message)
        if message.name in ("START-REQ", "START-ACK") and all(s.started for s in self.states):
            yield Report(Kind.LOGGED_ON)

    def take_started(self, state: PathState, message: Message) -> Output:
        """What comes on a path that has started, but for a Ping."""
        last_id, sequence = self.files.last_inbound_id, state.sequence
        match message.name:
            case "DATA-MSG" if message.fields["sequence"] <= sequence:
                yield Report(Kind.REPEAT)
            case "DATA-MSG" if message.fields["sequence"] > sequence + 1:
                yield gap_before(message.fields["sequence"], sequence)
            case "DATA-MSG":
                state.sequence, data = message.fields["sequence"], self.codec.decode_data(message)
                if filed := self.files.add_inbound(data):
                    repeat = Report(Kind.REPEAT, text=data.message_id)
                    yield repeat if filed.duplicate else self.read_business(filed.message)
            case "ERR-IND" if message.fields["error"] == self._code("error", "sequence_too_high"):
                text = "The venue has missed a message: connect again with resend_gap=True"
                yield Report(Kind.GAP, text=text)
            case "SYNC-REQ":
                yield self.codec.encode("SYNC-ACK", last_sequence=sequence, message_id=last_id)
            case "DCNX-REQ":
                state.started = False
                yield self.codec.encode("DCNX-ACK", last_sequence=sequence)
                yield Report(Kind.LOGGED_OUT, message=message)
