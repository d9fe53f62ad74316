"""An MMTP subscriber. It counts as logged on while either of its paths is connected."""

import contextlib

from msgspec.structs import replace

from simvenue.actors.core import SET_ASIDE_TEXT
from simvenue.actors.session import runs
from simvenue.actors.session.attempt import Attempt
from simvenue.actors.session.core import Session, SessionView
from simvenue.actors.session.mmtp import admission
from simvenue.actors.session.mmtp.business import Business
from simvenue.actors.session.mmtp.lag import Lag
from simvenue.actors.session.mmtp.path import InPath, MmtpPath, OutPath, Stage
from simvenue.actors.session.mmtp.precedents import Alike, Precedents
from simvenue.actors.session.outbox import Outbox
from simvenue.actors.session.state import SessionState
from simvenue.actors.signals import Closed, Connected, Drained, Read, Replayed, Signal
from simvenue.actors.specs import VenueSpec
from simvenue.codecs import operations as ops
from simvenue.codecs.commands import MassCancel
from simvenue.codecs.events import session as events
from simvenue.codecs.events.session import Path
from simvenue.codecs.fixed.layout import Fields, MalformedError, Message
from simvenue.codecs.instants import SECOND_NS
from simvenue.codecs.market import Reason
from simvenue.codecs.mmtp.codec import MmtpCodec
from simvenue.codecs.records import Delivery
from simvenue.codecs.value import Event

_OPENED, _ENDED = Stage.OPENED, Stage.ENDED


class MmtpSession(Session):
    def __init__(self, venue: VenueSpec, name: str, state: SessionState) -> None:
        super().__init__(venue, name, state)
        self._venue = venue
        self._codec = MmtpCodec(venue.catalogs)
        self._lag = Lag(self.filing, venue.gateways[self.spec.gateway].units)
        self._connections: dict[int, MmtpPath] = {}
        self._paths: dict[Path, MmtpPath] = {}  # those whose logon was accepted
        self._reading: MmtpPath | None = None
        self._business = Business(self, venue, self._codec, self._paths)
        self._precedents = Precedents(self, self._codec)

    def report_outbox(self) -> Outbox | None:
        out = self._paths.get(Path.OUT)
        return out.outbox if out is not None and out.stage is Stage.STARTED else None

    def outboxes(self) -> list[Outbox]:
        return [each.outbox for each in self._connections.values()]

    def is_admitted(self, outbox: Outbox) -> bool:
        return any(each.outbox is outbox for each in self._paths.values())

    def drop(self, outbox: Outbox, text: str) -> None:
        self._connections[outbox.connection].end(text)
        self._close_ended()

    def excuse(self, outbox: Outbox) -> None:
        self._connections[outbox.connection].liveness.heard(self.steady_ns)

    def without_secrets(self, frames: tuple[bytes, ...]) -> tuple[bytes, ...]:
        hide = self._codec.without_secrets
        return tuple(each if hide(each) is each else self.logons.refused(each) for each in frames)

    def on_events(self, delivery: Delivery) -> None:
        runs.deliver(self, delivery, self._business.report_run)

    def report(self, event: Event, at_ns: int) -> None:
        self._business.reports.report(event, at_ns)

    def report_mass_cancel(self, command: MassCancel, count: int | None, at_ns: int) -> None:
        if count is not None:
            self._business.reports.mass_cancel(command, at_ns)

    def announce(self, text: str) -> None:
        self._business.reports.announce(text, self.now_ns)

    def on_delivery(self, delivery: Delivery) -> None:
        super().on_delivery(delivery)
        self._lag.note(delivery)
        self.look_ahead(delivery)

    def look_ahead(self, delivery: Delivery) -> None:
        self._business.reports.look_ahead(delivery)

    def on_gateway_lost(self) -> None:
        self._lag.lose()
        super().on_gateway_lost()

    def on_new_day(self) -> None:
        self._precedents.forget()
        self._begin_day(forget_inbound=False)
        super().on_new_day()

    def reset_numbers(self) -> None:
        self._begin_day(forget_inbound=True)

    def hang_up(self, text: str) -> None:
        for each in self._connections.values():
            each.end(text)
        self._close_ended()
        if self.logged_on:  # in an earlier incarnation
            self.note_disconnection(text)

    def expel(self, text: str) -> None:
        for each in self._paths.values():
            each.expel(text, "normal")
        self.hang_up(text)

    def view(self) -> SessionView:
        started = tuple(path for path, each in self._paths.items() if each.stage is Stage.STARTED)
        view = replace(super().view(), paths=started, lagging=tuple(self.state.tail.paths))
        return replace(view, heartbeat_s=self.logged_on * self.spec.heartbeat_ns / SECOND_NS)

    def operate(self, operation: ops.Operation) -> None:
        match operation:
            case ops.LogOut(patience_ns=patience_ns, path=path):
                for each in self._connected(path):
                    each.log_off("normal", patience_ns)
            case ops.Disconnect(path):
                for each in self._connected(path):
                    each.end("disconnected by the operator")
                self._close_ended()
            case ops.Probe(path, sync=False):
                for each in self._connected(path):
                    each.ping()
            case ops.Probe(sync=True):  # only the source of the data asks
                self._connected(Path.OUT)[0].say("SYNC-REQ")
            case ops.Deafen():
                [way_in] = self._connected(Path.IN)
                way_in.deaf = True
                self.emit(events.Deafened(way_in.outbox.connection))
            case ops.Lag(path):
                self._lag.begin((path,) if path else tuple(Path))
            case ops.EndLag():
                self._lag.catch_up()

    def take_signal(self, signal: Signal) -> None:
        super().take_signal(signal)
        if isinstance(signal, Connected):
            self._open(signal.connection, self._venue.listeners[signal.listener].path)
        elif isinstance(signal, Read | Drained | Replayed | Closed):
            connection = self._connections.get(signal.connection)
            match signal:
                case _ if connection is None:
                    return
                case Read():
                    self._read(connection, signal)
                case Drained():
                    connection.outbox.on_drained(signal.size)
                case Replayed():
                    connection.outbox.on_replayed(signal)
                case Closed():
                    connection.end(signal.text)
            self._close_ended()

    def timer_ns(self) -> int | None:
        deadlines = (each.deadline_ns() for each in self._paths.values())
        return min(deadlines, default=super().timer_ns())

    def on_timer(self) -> None:
        super().on_timer()
        for each in self._paths.values():
            if each.deadline_ns() <= self.steady_ns:
                each.on_deadline()
        self._close_ended()

    def flush(self) -> None:
        self.filing.flush()
        for each in self._connections.values():
            each.outbox.flush()

    def fingerprint(self, item: Event | bytes) -> str:
        """A message that is sent again has another sequence number and time."""
        if isinstance(item, bytes):
            item = self._codec.without_secrets(item)
            with contextlib.suppress(MalformedError, KeyError):
                item = self._codec.decode_data(self._codec.decode(item)).business
        return super().fingerprint(item)

    def refuse(self, item: Event | bytes) -> None:
        connection = self._reading
        if not isinstance(item, bytes) or connection is None:
            return
        message = self._codec.decode(item)
        started = connection.stage is Stage.STARTED
        if not (started and isinstance(connection, InPath) and message.name == "DATA-MSG"):
            connection.expel(SET_ASIDE_TEXT)
        elif data := connection.accept(message, item):
            self._business.reject(data, Reason.SET_ASIDE, SET_ASIDE_TEXT)

    def _open(self, number: int, path: Path | None) -> None:
        if path is Path.IN:
            self._connections[number] = InPath(
                self.filing, self._codec, number, self._business.take
            )
        else:
            self._connections[number] = OutPath(self.filing, self._codec, number)

    def _read(self, connection: MmtpPath, read: Read) -> None:
        frames, outbox = read.cut.frames, connection.outbox
        self._reading, self.read_stepped_ns = connection, read.stepped_ns
        outbox.handled_bytes += sum(map(len, frames))
        if frames and connection.stage is _OPENED:
            self._attempt(connection, frames[0])
            frames = () if connection.ending else frames[1:]
        alike, received_ns = self._precedents.read, read.received_ns
        messages = [alike(frame, received_ns) or self._decoded(frame) for frame in frames]
        if frames:
            # Only a logon, or what might be one, has to be read again to hide its password.
            kept = tuple(
                frame
                if type(message) is Alike
                or (type(message) is Message and message.name != "CONX-REQ")
                else self.logons.refused(frame)
                for frame, message in zip(frames, messages, strict=True)
            )
            self.emit(events.Received(self.spec.protocol, kept, outbox.connection, outbox.path))
            connection.liveness.heard(self.steady_ns)
        for frame, message in zip(frames, messages, strict=True):
            if connection.stage is _ENDED or not self.take(frame):
                continue
            if not isinstance(message, Alike):
                self._act_on(connection, message, frame, received_ns)
            elif connection.awaits(message.sequence) and self._precedents.passes_on(message):
                connection.count(message.message_id, message.command.memo[0])
            else:
                self._act_on(connection, self._decoded(frame), frame, received_ns)
        if isinstance(connection, InPath) and connection.taken:
            self.emit(events.Taken(tuple(connection.taken)), self.spec.persist_file)
            connection.taken.clear()
        if read.cut.fatal and connection.stage is not Stage.ENDED:
            connection.complain("invalid_field", read.cut.fatal)
            connection.expel(read.cut.fatal)

    def _act_on(
        self, connection: MmtpPath, message: Message | str, frame: bytes, received_ns: int
    ) -> None:
        if isinstance(message, str):
            connection.complain("invalid_field", message, frame)
        else:
            emitted = len(self.output.events)
            connection.on_message(message, frame, received_ns)
            self._precedents.note(frame, emitted)

    def _decoded(self, frame: bytes) -> Message | str:
        """Or what is wrong with it."""
        try:
            return self._codec.decode(frame)
        except MalformedError as error:
            return str(error)

    def _attempt(self, connection: MmtpPath, frame: bytes) -> None:
        """The gateway has seen that this is a CONX-REQ."""
        attempt = Attempt(
            self.filing, self.logons, frame, connection.outbox.connection, connection.path
        )
        if self.take(frame):
            self._on_logon(connection, self._codec.decode(frame).fields)
        if connection.ending:
            attempt.refuse()
        else:
            attempt.accept()

    def _on_logon(self, connection: MmtpPath, logon: Fields) -> None:
        refusal = admission.refusal(self._venue, self.spec, logon)
        if not refusal and (connection.path in self._paths or self.faults.refusal):
            refusal = "already_connected"
        if refusal:
            connection.say("CONX-NACK", reason=self._codec.mmtp.code("logon_refusal", refusal))
            subscriber = self.logons.discretion.known(logon["subscriber"])
            connection.end(f"{subscriber!a}: {refusal.replace('_', ' ')}")
            return
        if not self.logged_on:
            self.emit(events.LoggedOn(connection.outbox.connection))
        self._paths[connection.path] = connection
        connection.connect(logon["options"])

    def _close_ended(self) -> None:
        for number, each in list(self._connections.items()):
            if each.stage is not Stage.ENDED:
                continue
            del self._connections[number]
            each.outbox.close()
            if self._paths.get(each.path) is not each:
                self.emit(events.LogonRefused(number, each.ending))
                continue
            del self._paths[each.path]
            self.emit(events.PathEnded(each.path, number, each.ending))
            if not self._paths:
                self.note_disconnection(each.ending)

    def _connected(self, path: Path | None) -> list[MmtpPath]:
        chosen = [each for each in self._paths.values() if path in (None, each.path)]
        if not chosen:
            raise ops.RefusedError(f"the {path} path of {self.name} is not connected")
        return chosen

    def _begin_day(self, *, forget_inbound: bool) -> None:
        self.filing.flush()
        self.emit(events.DayBegun(self.state.next_out, forget_inbound), self.spec.persist_file)
