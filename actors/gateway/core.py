"""Admission. Once a connection is admitted, its frames go straight to the session."""

from simvenue.actors.core import SET_ASIDE_TEXT, Core
from simvenue.actors.effects import Admit, Close, Write
from simvenue.actors.gateway.state import GatewayState
from simvenue.actors.logons import LogonRefusedError
from simvenue.actors.signals import Closed, Opened, Read, Signal
from simvenue.actors.specs import VenueSpec
from simvenue.codecs.events import gateway as events
from simvenue.codecs.fixed.layout import MalformedError
from simvenue.codecs.instants import SECOND_NS


class Gateway(Core[GatewayState]):
    def __init__(self, venue: VenueSpec, name: str, state: GatewayState) -> None:
        super().__init__(name, state, upstream=())
        self._limits = venue.limits
        self._readers = {
            listener.name: venue.protocols[listener.protocol].logon_reader(venue, listener)
            for listener in (venue.listeners[each] for each in venue.gateway_of[name].listeners)
        }

    def start(self) -> None:
        self.emit(events.StoodBy())

    def on_signal(self, signal: Signal) -> None:
        state = self.state
        match signal:
            case Opened(connection, listener, peer):
                logon_by_ns = self.steady_ns + self._limits.logon_timeout_ns
                self.emit(events.ConnectionOpened(connection, listener, peer, logon_by_ns))
                # The oldest goes, not the newest: silent connections must not lock members out.
                if len(state.waiting) > self._limits.max_waiting_connections:
                    self._refuse(next(iter(state.waiting)), "too many connections await a logon")
            case Read() if signal.connection in state.waiting:
                self._admit(signal)
            case Closed(connection, text):
                if connection in state.waiting or connection in state.admitted:
                    self.emit(events.ConnectionClosed(connection, text))

    def deadline_ns(self) -> int | None:
        return next((opened.logon_by_ns for opened in self.state.waiting.values()), None)

    def on_deadline(self) -> None:
        timeout_s = self._limits.logon_timeout_ns / SECOND_NS
        for opened in list(self.state.waiting.values()):
            if opened.logon_by_ns <= self.steady_ns:
                self._refuse(opened.connection, f"no logon within {timeout_s:g} s")

    def _admit(self, read: Read) -> None:
        connection, cut = read.connection, read.cut
        reader = self._readers[self.state.waiting[connection].listener]
        try:
            if not cut.frames:
                raise MalformedError(cut.fatal or cut.garbled[0])
            if not self.take(reader.essence(cut.frames[0])):
                raise LogonRefusedError(SET_ASIDE_TEXT)
            session = reader.session_of(cut.frames[0])
        except MalformedError as error:
            self._refuse(connection, str(error), reader.answer(str(error)), cut.frames[:1])
        except LogonRefusedError as error:
            self._refuse(connection, str(error), error.answer, cut.frames[:1])
        else:
            self.emit(events.ConnectionAdmitted(connection, session))
            self.perform(Admit(connection, session))

    def _refuse(
        self, connection: int, text: str, answer: bytes = b"", frames: tuple[bytes, ...] = ()
    ) -> None:
        listener = self.state.waiting[connection].listener
        reader = self._readers[listener]
        if text == SET_ASIDE_TEXT:  # to read it would be to crash again
            frames = ()
        session, kept = reader.meant(*frames), tuple(map(reader.logons.refused, frames))
        protocol = reader.logons.protocol
        self.emit(events.ConnectionRefused(connection, text, session, protocol, kept, listener))
        if answer:
            self.perform(Write(connection, answer))
        self.perform(Close(connection))
