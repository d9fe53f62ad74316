"""How the venue's own messages get their MsgSeqNum, and are sent again."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from simvenue.actors.session.fix import resend
from simvenue.actors.signals import Replayed
from simvenue.codecs.events.faults import FilingMoved
from simvenue.codecs.fix.encoder import has_route
from simvenue.codecs.fix.timestamps import format_timestamp

if TYPE_CHECKING:
    from simvenue.actors.session.fix.layer import FixSession


class Numbering:
    """The standard way: every message is filed, under its MsgSeqNum."""

    def __init__(self, layer: "FixSession") -> None:
        self._layer = layer
        self.is_stale: Callable[[str, int], bool] = resend.never  # by a message's type and number

    @property
    def next_out(self) -> int:
        return self._layer.filing.next_number

    def send(self, kind: str, rest: str) -> None:
        """`rest` is encoded fields, and begins with any routing fields."""
        layer = self._layer
        sending_time = format_timestamp(layer.now_ns)
        layer.outbox.send(layer.encoder.encode(kind, layer.filing.next_number, sending_time, rest))

    def send_all(self, kind: str, rests: list[str]) -> None:
        """Those that have no routing fields get the Logon's."""
        layer = self._layer
        if route := layer.logon_route:
            rests = [each if has_route(each) else route + each for each in rests]
        now = format_timestamp(layer.now_ns)
        layer.outbox.send_all(layer.encoder.encode_all(kind, layer.filing.next_number, now, rests))

    def resend(self, first: int, last: int) -> None:
        self._layer.outbox.replay(first, last)

    def resend_filed(self, number: int) -> None:
        """The message that the persist file has under this number."""
        self.resend(number, number)

    def send_again(self, kind: str, header: str, rest: str) -> None:
        """Under a new number, with more of a header. `rest` is as it was sent before."""
        self.send(kind, header + rest)

    def move_to(self, number: int) -> None:
        """The next message gets this number. Those that are skipped are gap-filled in a resend."""
        layer = self._layer
        layer.filing.flush()
        if number < self.next_out:
            for outbox in layer.outboxes():
                outbox.abandon_replays()
            layer.filing.receipts.forget()
        layer.emit(FilingMoved(number))

    def restamp(self, piece: Replayed) -> list[bytes]:
        layer, sending_time = self._layer, format_timestamp(self._layer.now_ns)
        return resend.restamp(layer.encoder, sending_time, piece, layer.logon_route, self.is_stale)

    def restart(self) -> None:
        """Both ways, at a Logon."""
        self._layer.reset_numbers()

    def on_new_series(self) -> None:
        """The persist file's numbers have been reset."""

    def record(self) -> None:
        """At the end of a step: emit what the persist file does not have."""
