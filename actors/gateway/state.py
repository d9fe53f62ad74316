"""A gateway node's state."""

from msgspec import field

from simvenue.actors.core import State
from simvenue.codecs.events import gateway as events
from simvenue.codecs.value import Event


class GatewayState(State, dict=True):
    opened: int = 0
    waiting: dict[int, events.ConnectionOpened] = field(default_factory=dict)  # oldest first
    admitted: dict[int, str] = field(default_factory=dict)  # the session, by connection

    def summary(self) -> tuple[int, ...]:
        return self.opened, len(self.waiting), len(self.admitted)

    def apply(self, event: Event) -> None:
        match event:
            case events.StoodBy():
                self.waiting.clear()
                self.admitted.clear()
            case events.ConnectionOpened():
                self.opened += 1
                self.waiting[event.connection] = event
            case events.ConnectionAdmitted():
                del self.waiting[event.connection]
                self.admitted[event.connection] = event.session
            case events.ConnectionRefused() | events.ConnectionClosed():
                self.waiting.pop(event.connection, None)
                self.admitted.pop(event.connection, None)
