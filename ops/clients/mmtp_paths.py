"""MMTP's two paths and the firm's persist files. `mmtp` adds the SLE's business."""

import contextlib
import pathlib
import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import partial
from typing import Any

from simvenue.codecs.events.session import Path
from simvenue.codecs.fixed.catalog import Catalogs
from simvenue.codecs.fixed.layout import Message
from simvenue.ops.clients.base import Client, ClientError, Line, RefusedError
from simvenue.ops.clients.tls import Tls
from simvenue.ops.config import load_layouts
from simvenue.ops.members import mmtp
from simvenue.ops.members.base import Login
from simvenue.ops.members.firm_files import FirmFiles
from simvenue.ops.members.reports import Kind
from simvenue.ops.members.sle import SleMember


@dataclass
class PathState(mmtp.PathState):
    line: Line = field(init=False)
    latest: dict[str, Message] = field(default_factory=dict)  # of each primitive
    pong: bytes = b""
    heartbeats_s: list[float] = field(default_factory=list)  # when the last two came


class MmtpPaths(Client):
    """`files` has what was sent and received, with duplicates marked. Pings are answered."""

    def __init__(
        self,
        ports: Sequence[int],
        subscriber: str,
        password: str,
        *,
        host: str = "127.0.0.1",
        timeout_s: float = 10,
        folder: pathlib.Path | None = None,
        layouts: Catalogs | None = None,
        tls: Tls = False,
    ) -> None:
        super().__init__(host, timeout_s, tls)
        self.ports = dict(zip(Path, ports, strict=True))
        self.subscriber, self._password = subscriber, password
        login = Login(subscriber, password, layouts=layouts or load_layouts())
        self._member = SleMember(login, time.time_ns)
        self.codec = self._member.codec
        self.files = self._member.files = FirmFiles(self.codec, folder)
        self.paths: dict[Path, PathState] = {}

    def connect(self, *, resend_gap: bool = False) -> None:
        """Start whichever paths are down, from where the persist files end."""
        if not self.is_alive(Path.IN):
            self.start_in(resend_gap=resend_gap)
        if not self.is_alive(Path.OUT):
            self.start_out()

    def start_in(self, *, resend_gap: bool = False) -> None:
        """The gap is what was sent after the message id that the venue asks for.

        After a plain disconnection the venue never had it, and it can be sent again. After a
        fail-over some of it may be in the books, so it is skipped unless you say otherwise.
        """
        state = self._open(Path.IN)
        asked = self._answer(state, "START-REQ").fields["message_id"]
        with self.changed:
            for frame in self._member.start_in(state, asked, resend_gap=resend_gap):
                state.line.send(frame)

    def start_out(self, message_id: str | None = None) -> None:
        """From after this id: by default the last one filed, and if blank the start of the day.

        If what follows a filed id has been pruned, the venue refuses it once.
        """
        wanted = self.files.last_inbound_id if message_id is None else message_id
        state = self._open(Path.OUT)
        self._say(state, "START-REQ", message_id=wanted)
        if wanted in self.files.inbound:
            self.wait(lambda: state.latest.keys() & {"START-ACK", "START-NACK"}, state.line)
            if state.latest.pop("START-NACK", None):
                self._say(state, "START-REQ", message_id=wanted)
        self._answer(state, "START-ACK", "START-NACK")
        state.started = True

    def log_on(
        self, path: Path, *, port: int = 0, subscriber: str = "", password: str = ""
    ) -> PathState:
        """Only the CONX-REQ, on a connection of its own. Raises RefusedError."""
        state, member = PathState(), self._member
        with self.changed:
            read = partial(self._read, state)
            state.line = Line(self, port or self.ports[path], member.framer(), read)
            logon = member.logon_as(subscriber or self.subscriber, password or self._password)
            state.line.send(logon)
        self._answer(state, "CONX-ACK", "CONX-NACK")
        return state

    def log_off(self, path: Path) -> None:
        if self.is_alive(path):
            state, reason = self.paths[path], self.codec.mmtp.code("logoff", "normal")
            state.started = False
            self._say(state, "DCNX-REQ", reason=reason, last_sequence=state.sequence)
            self._answer(state, "DCNX-ACK")
            state.line.close()

    def close(self) -> None:
        for state in self.paths.values():
            state.line.close()

    def ping(self, path: Path) -> bytes:
        """Gives the Pong's data. All that the venue had sent before it has then been read."""
        state, data = self.paths[path], f"{datetime.now(UTC):%Y%m%d%H%M%S%f}".encode()
        with self.changed:
            state.line.send(self._member.service("ping", data))
        self.wait(lambda: state.pong == data, state.line)
        return data

    def is_alive(self, path: Path) -> bool:
        with contextlib.suppress(ClientError):
            return path in self.paths and self.paths[path].started and bool(self.ping(path))
        return False

    def send(self, name: str, reference: str, **fields: object) -> None:
        """Any SLE message, by its name in the layouts. While IN is down it waits in the file."""
        with self.changed:
            entry = self.files.add_outbound(self.codec.encode_business(name, reference, fields))
            state = self.paths.get(Path.IN)
            if state is not None and state.started and state.line.open:
                state.line.send(self._member.transmit(state, entry))

    def answer_ping(self, state: PathState, ping: Message) -> None:
        with self.changed:
            state.line.send(self._member.service("pong", ping.data))

    def _open(self, path: Path) -> PathState:
        if path in self.paths:
            self.paths[path].line.close()
        self.paths[path] = self.log_on(path)
        return self.paths[path]

    def _say(self, state: PathState, name: str, **fields: Any) -> None:
        with self.changed:
            state.line.send(self.codec.encode(name, **fields))

    def _answer(self, state: PathState, wanted: str, refusal: str = "") -> Message:
        answer = self.wait(
            lambda: state.latest.get(wanted) or state.latest.get(refusal), state.line
        )
        if answer.name == refusal:
            state.line.close()
            raise RefusedError(answer.fields["reason"])
        return answer

    def _read(self, state: PathState, line: Line, frame: bytes) -> None:
        message = self.codec.decode(frame)
        state.latest[message.name] = message
        match message.name:
            case "SRVC-MSG" if self._member.is_ping(message):
                self.answer_ping(state, message)
            case "SRVC-MSG":
                state.pong = message.data
            case "PRSC-MSG":
                state.heartbeats_s = [*state.heartbeats_s[-1:], time.monotonic()]
        for report in line.answer(self._member.take_started(state, message)):
            if report.kind in (Kind.NOTICE, Kind.GAP):
                self.notices.append(report.text)
            if report.kind in (Kind.LOGGED_OUT, Kind.GAP):
                line.close()
