"""What a persist file holds of the day, for the operator to look at."""

from collections import deque
from collections.abc import Iterable

from simvenue.actors.persist_file.state import PersistFileState
from simvenue.codecs.events.session import LagBegan, LagEnded, Path, Sent, Taken
from simvenue.codecs.records import Delivery
from simvenue.codecs.value import Value


class Contents(Value, frozen=True):
    inbound: list[tuple[str, str]]  # message id and reference
    outbound: list[bytes]


def contents(deliveries: Iterable[Delivery], state: PersistFileState, limit: int) -> Contents:
    """The newest `limit` messages each way, without any tail that was lost."""
    inbound: deque[tuple[str, str]] = deque(maxlen=limit)
    outbound: deque[bytes] = deque(maxlen=limit)
    before_lag = None
    for event in (event for delivery in deliveries for event in delivery.events):
        match event:
            case Taken():
                inbound += event.messages
            case Sent():
                for number, frame in enumerate(event.frames, event.first):
                    if not any(first <= number <= last for first, last in state.lost):
                        outbound.append(frame)
            case LagBegan(path=Path.IN):
                before_lag = inbound.copy()
            case LagEnded():
                inbound = before_lag if event.lost and before_lag is not None else inbound
                before_lag = None
    return Contents(list(inbound), list(outbound))
