"""How the venue's own messages get their MsgSeqNum, and are sent again."""

from typing import TYPE_CHECKING

from simvenue.actors.session.fix import resend
from simvenue.actors.signals import Replayed
from simvenue.codecs.fix.timestamps import format_timestamp

if TYPE_CHECKING:
    from simvenue.actors.session.fix.layer import FixSession


class Numbering:
    """The standard way: every message is filed, under its MsgSeqNum."""

    def __init__(self, layer: "FixSession") -> None:
        self._layer = layer

    @property
    def next_out(self) -> int:
        return self._layer.filing.next_number

    def send(self, kind: str, rest: str) -> None:
        """`rest` is encoded fields, and begins with any routing fields."""
        layer = self._layer
        sending_time = format_timestamp(layer.now_ns)
        layer.outbox.send(layer.encoder.encode(kind, layer.filing.next_number, sending_time, rest))

    def resend(self, first: int, last: int) -> None:
        self._layer.outbox.replay(first, last)

    def restamp(self, piece: Replayed) -> list[bytes]:
        layer, sending_time = self._layer, format_timestamp(self._layer.now_ns)
        return resend.restamp(layer.encoder, sending_time, piece, layer.logon_route)

    def restart(self) -> None:
        """Both ways, at a Logon."""
        self._layer.reset_numbers()

    def on_new_series(self) -> None:
        """The persist file's numbers have been reset."""

    def record(self) -> None:
        """At the end of a step: emit what the persist file does not have."""
