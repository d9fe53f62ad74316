"""Which numbered messages have reached the member. No protocol here acknowledges them."""

from typing import TYPE_CHECKING

from simvenue.actors.signals import Closed, Connected, Signal
from simvenue.actors.specs import Reset
from simvenue.codecs.events.recovery import InDoubt
from simvenue.codecs.instants import SECOND_NS

if TYPE_CHECKING:
    from simvenue.actors.session.outbox import Filing, Outbox

ARRIVAL_NS = 5 * SECOND_NS


class Receipts:
    """A message is in doubt until one of these happens.

    - The member names a later one, at a logon or a start.
    - The member is heard on the same connection, ARRIVAL_NS or more after it was written.
    - The venue closes the connection, and the member reads to the end and closes it too, or
      connects anew before anything has gone wrong with it.

    It matters only where a new day puts messages out of the member's reach.
    """

    def __init__(self, filing: "Filing") -> None:
        self._filing, self._session = filing, filing.session
        self._matters = filing.spec.reset is Reset.DAY or filing.spec.ids_go_on
        self.outbox: Outbox | None = None  # that takes the numbered messages
        self._written: tuple[int, int] | None = None  # when, and the next number at that time
        self._parting: tuple[int, InDoubt] | None = None  # a connection, and what its end proves

    def begin(self, outbox: "Outbox", first: int) -> None:
        """The member has all before `first`, or does not want it."""
        if self._matters:
            self.outbox, self._written, self._parting = outbox, None, None
            outbox.whole = True
            self._doubt_from(first)

    def on_step(self, outbox: "Outbox", *, heard: bool) -> None:
        if outbox.queued or outbox.delayed_bytes or not outbox.whole:
            self._written = None
            return
        now_ns = self._session.steady_ns
        if heard and self._written and now_ns - self._written[0] >= ARRIVAL_NS:
            self._doubt_from(self._written[1])
            self._written = None
        if self._written is None and self._filing.next_number != self._session.state.doubts.first:
            self._written = now_ns, self._filing.next_number

    def part(self, outbox: "Outbox") -> None:
        """The venue will write no more numbered messages to this connection."""
        if outbox is self.outbox:
            self.outbox = None
            proof = InDoubt(self._session.state.series, self._filing.next_number)
            self._parting = (outbox.connection, proof) if outbox.whole else None

    def spoil(self, outbox: "Outbox") -> None:
        """A frame will not arrive as it should, so what this connection does proves nothing."""
        outbox.whole = False
        if self._parting and self._parting[0] == outbox.connection:
            self._parting = None

    def on_signal(self, signal: Signal) -> None:
        if isinstance(signal, Closed):
            if self.outbox and self.outbox.connection == signal.connection:
                self.outbox = None
            elif self._parting and self._parting[0] == signal.connection:
                self._conclude(arrived=signal.orderly)
        elif isinstance(signal, Connected):
            self._conclude(arrived=True)

    def forget(self) -> None:
        self.outbox = self._parting = None

    def _conclude(self, *, arrived: bool) -> None:
        if self._parting and arrived:
            self._session.emit(self._parting[1])
        self._parting = None

    def _doubt_from(self, first: int) -> None:
        state = self._session.state
        if first != state.doubts.first:
            self._session.emit(InDoubt(state.series, first))
