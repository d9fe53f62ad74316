"""What a member may have missed: across a reset of its numbers, or while it was away."""

from datetime import date

from simvenue.codecs.value import Event

SERIES_KEPT = 16  # of those that have ended, by a session and by its persist file


class InDoubt(Event, frozen=True):
    """The series' messages from `first` on may not have reached the member."""

    series: int
    first: int


class SeriesEnded(Event, frozen=True):
    """The roll is about to reset the numbers of this business day."""

    day: date | None


class RepeatsWaived(Event, frozen=True):
    """The member or the operator wants nothing of the earlier series again."""


class SeriesKept(Event, frozen=True):
    """From here on, the persist file can still resend a series that has ended."""


class ReportsDropped(Event, frozen=True):
    """Pruning leaves this in place of reports that a session did not take in time."""
