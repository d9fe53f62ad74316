"""A mass status, taken from unit to unit so that every report has the total and one is the last.

Each question and answer carries all that is left to do and is in the journal, so no kill loses it.
"""

from msgspec.structs import replace

from simvenue.actors.core import Core
from simvenue.actors.session.state import SessionState
from simvenue.codecs.commands import AskMassStatus, GiveMassStatus
from simvenue.codecs.events.unit import (
    MassStatusFinished,
    MassStatusGiven,
    OrdersCounted,
    Rejected,
)
from simvenue.codecs.market import Reason
from simvenue.codecs.value import Event

MAX_REPORTS_DUE = 100_000  # with so many still to come, a connection's next request is refused


class MassStatuses:
    def __init__(self, session: Core[SessionState]) -> None:
        self._session = session
        self._due, self._connection = 0, session.state.connection

    def ask(self, command: AskMassStatus, units: tuple[str, ...]) -> None:
        self._session.emit(replace(command, further=units[1:]), units[0])

    def take(self, event: OrdersCounted | MassStatusFinished) -> Event | None:
        """Gives what there is to report, if the request ends here."""
        if self._connection != self._session.state.connection:
            self._due, self._connection = 0, self._session.state.connection
        if isinstance(event, MassStatusFinished):
            done, *rest = event.command.counted
            self._due = max(self._due - done.count, 0)
            if rest:
                self._session.emit(replace(event.command, counted=tuple(rest)), rest[0].unit)
            return None
        asked = event.command
        counted = (*asked.counted, event.counted) if event.counted.count else asked.counted
        if asked.further:
            self.ask(replace(asked, counted=counted), asked.further)
            return None
        if not counted:
            return MassStatusGiven(None, asked.memo, 0, True)
        if self._due >= MAX_REPORTS_DUE:
            text = f"Earlier mass status requests still have {self._due} reports to give"
            return Rejected(asked, Reason.LIMIT, text)
        total = sum(each.count for each in counted)
        self._due += total
        command = GiveMassStatus(asked.session, asked.memo, asked.scope, counted, total)
        self._session.emit(command, counted[0].unit)
        return None
