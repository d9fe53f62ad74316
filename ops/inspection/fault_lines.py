"""What a fault did, in plain words."""

from collections.abc import Callable

from simvenue.codecs.business_faults import FaultMissed
from simvenue.codecs.events import faults as events
from simvenue.codecs.faults.words import sender, what, when
from simvenue.codecs.value import Event

Describe = Callable[[str, bytes], str]  # a frame of this protocol


def fault_in_words(event: Event, describe: Describe | None = None) -> str:
    """Blank for any other event, and for the faults' bookkeeping."""

    def shown(protocol: str, *frames: bytes) -> str:
        return ": " + "; ".join(describe(protocol, each) for each in frames) if describe else ""

    match event:
        case events.FaultArmed(number, fault):
            return f"fault {number} is armed: {what(fault)} {when(fault.trigger)}"
        case events.FaultStruck(number, fault) if not event.frame:
            return f"fault {number}, {what(fault)}, struck"
        case events.FaultStruck(number, fault):
            message = f"a message {sender(fault.trigger.direction)}"
            frame = shown(event.protocol, event.frame)
            return f"fault {number}, {what(fault)}, struck {message}{frame}"
        case events.FaultEnded(number, kind, text):
            return f"fault {number}, {kind}, has ended: {text}"
        case events.FaultCleared(number, kind):
            return f"fault {number}, {kind}, was cleared"
        case FaultMissed():
            return (
                f"fault {event.fault} of {event.session}, {event.kind}, did nothing: {event.text}"
            )
        case events.NumberSet(direction, was, number):
            return f"the next number {sender(direction)} is {number} in place of {was}"
        case events.Intercepted(protocol, frames):
            fate = "holds back" if event.held else "lost"
            return f"a fault {fate} a message from the member{shown(protocol, *frames)}"
        case events.Wrote(protocol, frames):
            return f"the socket was given{shown(protocol, *frames)}"
    return ""
