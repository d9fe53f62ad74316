"""What a MEFF FIX session records so that it can answer a resend request, and route an answer."""

from simvenue.codecs.value import Event, Value


class Carried(Value, frozen=True):
    """What went out from one MsgSeqNum on: a run of filed reports, or else one frame."""

    sequence: int
    count: int = 1
    first: int = 0  # the ApplSeqNum of the run's first report
    frame: bytes = b""


class SequenceBegun(Event, frozen=True):
    """What the numbers before `sequence` carried is not known, or belongs to another series."""

    sequence: int
    next_report: int  # the ApplSeqNum that goes out next


class RecoveryBegun(Event, frozen=True):
    """The reports after this ApplSeqNum go out under new numbers, and not under their old ones."""

    after: int


class RouteNoted(Event, frozen=True):
    """The routing fields for what answers a request that has no memo to keep them in."""

    key: str
    route: str
