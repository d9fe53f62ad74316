"""Turns filed frames into a resend."""

from collections.abc import Callable

from simvenue.actors.signals import Replayed
from simvenue.codecs.fix.encoder import Encoder, fields, split_own
from simvenue.codecs.fix.tags import MsgType, Tag

# Of the session messages, only a Reject is ever sent again.
GAP_FILLED = (
    MsgType.Heartbeat,
    MsgType.TestRequest,
    MsgType.ResendRequest,
    MsgType.SequenceReset,
    MsgType.Logout,
    MsgType.Logon,
)
_DUPLICATE_OF = f"{Tag.PossDupFlag}=Y\x01{Tag.OrigSendingTime}="


def never(kind: str, number: int) -> bool:
    return False


def restamp(
    encoder: Encoder,
    sending_time: str,
    piece: Replayed,
    route: str = "",
    is_stale: Callable[[str, int], bool] = never,
) -> list[bytes]:
    """Each message keeps its number and its body. One gap fill stands for each run of the rest."""
    wire: list[bytes] = []

    def again(kind: str, number: int, original_time: str, rest: str) -> None:
        rest = f"{_DUPLICATE_OF}{min(original_time, sending_time)}\x01{rest}"
        wire.append(encoder.encode(kind, number, sending_time, rest))

    def fill_gap(start: int, end: int) -> None:
        if start < end:
            body = fields((Tag.GapFillFlag, "Y"), (Tag.NewSeqNo, end))
            again(MsgType.SequenceReset, start, sending_time, route + body)

    unsent = piece.first
    for number, frame in enumerate(piece.frames, piece.first):
        kind, original_time, rest = split_own(frame)
        if kind not in GAP_FILLED and not is_stale(kind, number):
            fill_gap(unsent, number)
            again(kind, number, original_time, rest)
            unsent = number + 1
    fill_gap(unsent, piece.last + 1)
    return wire
