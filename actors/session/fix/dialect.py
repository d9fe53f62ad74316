"""What the FIX session layer is given, to serve one venue's kind of FIX."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING

from simvenue.actors.session.access import Access
from simvenue.actors.session.fix.logon import LogonRules
from simvenue.actors.session.fix.numbering import Numbering
from simvenue.actors.session.runs import Run
from simvenue.actors.specs import Reset
from simvenue.codecs.commands import MassCancel
from simvenue.codecs.events.session import DayBegun
from simvenue.codecs.fix.decoder import Message
from simvenue.codecs.fix.encoder import fields, reverse_route
from simvenue.codecs.fix.layouts import Version
from simvenue.codecs.fix.tags import Tag
from simvenue.codecs.value import Event

if TYPE_CHECKING:
    from simvenue.actors.session.fix.layer import FixSession


class Dialect(ABC):
    """It supplies the application messages. All else is the standard's, unless it is replaced."""

    sends_heartbeats = True  # unasked
    has_feed = False  # it takes subscriptions to books and trades

    def __init__(self, layer: "FixSession", version: Version) -> None:
        self.layer, self.version = layer, version
        self.logon = LogonRules(layer)
        self.numbering = Numbering(layer)
        self.access = Access(layer)

    @abstractmethod
    def on_application(self, message: Message, received_ns: int) -> None:
        """A valid application message, in its turn."""

    @abstractmethod
    def report(self, event: Event, at_ns: int) -> None:
        """Tell the member of a trading unit's event."""

    @abstractmethod
    def announce(self, text: str) -> None:
        """Tell the member that reports are lost."""

    def lets_pass(self, request_id: str, received_ns: int) -> bool:
        """Whether a new order that is like an earlier one can go on to its unit, unread.

        If so, it has been counted against any throttle. If not, it comes to `on_application`.
        """
        return False

    def report_run(self, run: Run, at_ns: int) -> None:
        """The same as to report each of its events, for a dialect that has a quicker way."""
        for event in run:
            self.report(event, at_ns)

    def before_logon(self, frame: bytes) -> None:  # noqa: B027
        """A connection's first frame is about to be read, in the version that the layer speaks."""

    def report_mass_cancel(self, command: MassCancel, count: int | None, at_ns: int) -> None:  # noqa: B027
        """The acknowledgement, without a count, and later the report."""

    def on_not_taken(self, message: Message) -> None:  # noqa: B027
        """It got a session's Reject, or no answer at all."""

    def before_logout(self) -> None:  # noqa: B027
        """The member's is about to be answered."""

    def route_back(self, message: Message) -> str:
        """The routing fields of an answer."""
        return reverse_route(message.fields)

    def on_new_day(self) -> None:
        if self.layer.spec.reset is not Reset.DAY:
            self.layer.emit(DayBegun(self.layer.filing.next_number, forget_inbound=False))


def news(text: str) -> str:
    return fields((Tag.Headline, text), (Tag.LinesOfText, 1), (Tag.Text, text))
