"""Turns filed frames into a resend."""

from simvenue.actors.signals import Replayed
from simvenue.codecs.fix.encoder import Encoder, fields, split_own

# Of the session messages, only a Reject is ever sent again.
_GAP_FILLED = frozenset("01245A")


def restamp(encoder: Encoder, sending_time: str, piece: Replayed, route: str = "") -> list[bytes]:
    """Each message keeps its number and its body. One gap fill stands for each run of the rest."""
    wire: list[bytes] = []

    def again(kind: str, number: int, original_time: str, rest: str) -> None:
        rest = f"43=Y\x01122={min(original_time, sending_time)}\x01{rest}"
        wire.append(encoder.encode(kind, number, sending_time, rest))

    def fill_gap(start: int, end: int) -> None:
        if start < end:
            again("4", start, sending_time, route + fields((123, "Y"), (36, end)))

    unsent = piece.first
    for number, frame in enumerate(piece.frames, piece.first):
        kind, original_time, rest = split_own(frame)
        if kind not in _GAP_FILLED:
            fill_gap(unsent, number)
            again(kind, number, original_time, rest)
            unsent = number + 1
    fill_gap(unsent, piece.last + 1)
    return wire
