"""The session faults that only FIX has."""

import re
from collections.abc import Callable
from typing import TYPE_CHECKING

from simvenue.actors.session.fix import resend
from simvenue.actors.session.fix.gap import Gap
from simvenue.actors.signals import Replayed
from simvenue.codecs.events.faults import FaultEnded, NumberSet
from simvenue.codecs.faults.fault import Fault
from simvenue.codecs.faults.kinds import OUT
from simvenue.codecs.fix.encoder import fields, split_own
from simvenue.codecs.fix.tags import MsgType, Tag

if TYPE_CHECKING:
    from simvenue.actors.session.fix.layer import FixSession

_SEARCHED = 1000  # of the latest messages, for a report
_REPEAT_MARKS = re.compile(
    rf"(?:^|(?<=\x01))(?:{Tag.PossDupFlag}|{Tag.PossResend}|{Tag.OrigSendingTime})=[^\x01]*\x01"
)


def act(layer: "FixSession", number: int, fault: Fault, frame: bytes) -> None:
    """The duplicate of a `frame` has gone out with it already."""
    settings, numbering = fault.settings, layer.numbering
    match fault.kind:
        case "set-next-in":
            layer.gap = Gap()
        case "set-next-out":
            _move(layer, settings.moved(numbering.next_out))
        case "resend-request":
            first = settings.first or (
                max(layer.next_in - settings.back, 1) if settings.back else 1
            )
            body = fields((Tag.BeginSeqNo, first), (Tag.EndSeqNo, settings.last))
            numbering.send(MsgType.ResendRequest, layer.logon_route + body)
        case "gap-fill" | "hard-reset":
            flag, new = "Y" * (fault.kind == "gap-fill"), numbering.next_out + 1 + settings.by
            body = fields((Tag.GapFillFlag, flag), (Tag.NewSeqNo, new))
            numbering.send(MsgType.SequenceReset, layer.logon_route + body)
            _move(layer, new)
        case "poss-resend" if frame:
            _poss_resend(layer, frame)
        case "poss-resend":
            _Search(layer, number, fault, lambda _, found: _poss_resend(layer, found)).begin()
        case "duplicate" if not frame:
            _Search(layer, number, fault, lambda filed, _: numbering.resend_filed(filed)).begin()


def _move(layer: "FixSession", number: int) -> None:
    layer.filing.flush()
    layer.emit(NumberSet(OUT, layer.numbering.next_out, number))
    layer.numbering.move_to(number)


def _poss_resend(layer: "FixSession", frame: bytes) -> None:
    kind, _, rest = split_own(frame)
    layer.numbering.send_again(kind, fields((Tag.PossResend, "Y")), _REPEAT_MARKS.sub("", rest))


class _Search:
    """For the latest report in the persist file. `take` gets its number there, and its frame."""

    def __init__(
        self, layer: "FixSession", number: int, fault: Fault, take: Callable[[int, bytes], None]
    ) -> None:
        self._layer, self._take = layer, take
        self._missed = FaultEnded(number, fault.kind, "there was no report to send again")
        self._last = layer.filing.next_number - 1
        self._found: tuple[int, bytes] | None = None

    def begin(self) -> None:
        self._ask(max(self._last - _SEARCHED + 1, 1))

    def _ask(self, first: int) -> None:
        layer = self._layer
        if first <= self._last:
            layer.outbox.fetch(layer.state.series, first, self._last, self._on_piece)
        elif self._found and not layer.parting:
            self._take(*self._found)
        else:
            layer.emit(self._missed)

    def _on_piece(self, piece: Replayed) -> None:
        for number, frame in enumerate(piece.frames, piece.first):
            if split_own(frame)[0] not in (*resend.GAP_FILLED, MsgType.Reject):
                self._found = number, frame
        self._ask(piece.last + 1)
