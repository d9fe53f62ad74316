"""The record of one attempt to log on."""

from msgspec.structs import replace

from simvenue.actors.logons import Logons
from simvenue.actors.session.outbox import Filing
from simvenue.codecs.events.session import Path, Received, Sent, Spoken


class Attempt:
    """How much is kept depends on the outcome, so the events are amended before the step ends.

    Nothing of a refused attempt goes to the persist file, which would keep it for the day.
    Whoever lacks the password thus leaves only records that pruning may remove.
    """

    def __init__(
        self,
        filing: Filing,
        logons: Logons,
        frame: bytes,
        connection: int,
        path: Path | None = None,
    ) -> None:
        filing.flush()  # reports of this step are no part of the attempt, and must be filed
        session = filing.session
        self._output, self._logons, self._frame = session.output, logons, frame
        self._place = len(session.output.events)
        self._received = Received(logons.protocol, (logons.refused(frame),), connection, path)
        session.emit(self._received)

    def accept(self) -> None:
        kept = self._logons.accepted(self._frame)
        self._output.events[self._place] = replace(self._received, frames=(kept,))

    def refuse(self) -> None:
        """Call it once the refusal has been recorded. Its number, if it has one, stays used."""
        events, routes = self._output.events, self._output.routes
        for place in range(self._place, len(events)):
            if isinstance(event := events[place], Sent | Spoken):
                events[place] = replace(
                    event, frames=tuple(map(self._logons.refusal, event.frames))
                )
                for recipient in [each for each in routes if place in routes[each]]:
                    routes[recipient].remove(place)
                    if not routes[recipient]:
                        del routes[recipient]
