"""Reports that a reset at the roll may have cut off, sent again under the new day's numbers.

This is for a protocol whose logon cannot say which day its number belongs to.
"""

from collections.abc import Callable

from simvenue.actors.session.core import EARLIER_PRUNED_TEXT
from simvenue.actors.session.line import LineSession
from simvenue.actors.signals import Replayed
from simvenue.codecs.events.recovery import InDoubt, RepeatsWaived


class Repeats:
    """`repeat` sends an old frame as a new message, if it is a report.

    The units' reports wait until the last repeat is out, and the progress is in the same record
    as the repeats. So they come first and in order, whatever fails meanwhile.
    """

    def __init__(self, session: LineSession, repeat: Callable[[bytes], None]) -> None:
        self._session, self._repeat = session, repeat

    def note_wanted(self, number: int) -> None:
        """A logon is refused for asking for this number, which may be of the last series."""
        doubts = self._session.state.doubts
        if doubts.first is None and doubts.ended:
            latest = doubts.ended[-1]
            if number != latest.first and 1 < number <= latest.last + 1:
                self._session.emit(InDoubt(latest.series, number))

    def waive(self) -> None:
        if self._session.state.doubts.ended:
            self._session.emit(RepeatsWaived())

    def send(self) -> None:
        """The newest series first: if an older one has any left, it holds that one's repeats."""
        for each in reversed(self._session.state.doubts.ended):
            if each.first <= each.last:
                self._session.outbox.fetch(each.series, each.first, each.last, self._on_piece)
                return

    def _on_piece(self, piece: Replayed) -> None:
        session = self._session
        if session.leaving or not session.listening:
            return
        if piece.pruned:
            session.announce(EARLIER_PRUNED_TEXT)
        for frame in piece.frames:
            self._repeat(frame)
        session.emit(InDoubt(piece.series, piece.last + 1))
        self.send()
