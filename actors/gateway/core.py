"""Admission. Once a connection is admitted, its frames go straight to the session."""

from simvenue.actors.core import SET_ASIDE_TEXT, Core
from simvenue.actors.effects import Admit, Close, Write
from simvenue.actors.gateway.doors import StrangerError, door_of
from simvenue.actors.gateway.state import GatewayState
from simvenue.actors.signals import Closed, Opened, Read, Signal
from simvenue.actors.specs import VenueSpec
from simvenue.codecs.events import gateway as events
from simvenue.codecs.instants import SECOND_NS


class Gateway(Core[GatewayState]):
    def __init__(self, venue: VenueSpec, name: str, state: GatewayState) -> None:
        super().__init__(name, state, upstream=())
        self._limits = venue.limits
        listeners = venue.gateway_of[name].listeners
        self._doors = {listener: door_of(venue, listener) for listener in listeners}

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
        door = self._doors[self.state.waiting[connection].listener]
        try:
            if not cut.frames:
                raise door.malformed(cut.fatal or cut.garbled[0])
            if not self.take(door.essence(cut.frames[0])):
                raise StrangerError(SET_ASIDE_TEXT)
            session = door.identify(cut.frames[0])
        except StrangerError as error:
            self._refuse(connection, str(error), error.answer, cut.frames[:1])
        else:
            self.emit(events.ConnectionAdmitted(connection, session))
            self.perform(Admit(connection, session))

    def _refuse(
        self, connection: int, text: str, answer: bytes = b"", frames: tuple[bytes, ...] = ()
    ) -> None:
        door = self._doors[self.state.waiting[connection].listener]
        if text == SET_ASIDE_TEXT:  # to read it would be to crash again
            frames = ()
        session, kept = door.meant(*frames), tuple(map(door.logons.refused, frames))
        self.emit(events.ConnectionRefused(connection, text, session, door.logons.protocol, kept))
        if answer:
            self.perform(Write(connection, answer))
        self.perform(Close(connection))
