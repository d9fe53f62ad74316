"""What a MEFF FIX session records so that it can answer a resend request or a PossResend."""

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


class RequestTaken(Event, frozen=True):
    """One that is not an order. Its answers have no memo, so their routing fields are kept here."""

    key: str
    route: str | None  # None if the unit rejected it after all


class RequestsForgotten(Event, frozen=True):
    """At a new business day."""
