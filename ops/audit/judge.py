"""What every group of rules is given."""

from collections.abc import Iterable
from typing import Generic, TypeVar

from simvenue.ops.audit.casebook import Casebook
from simvenue.ops.audit.line import Line
from simvenue.ops.audit.transcript import Entry

M = TypeVar("M")

BY_THE_MEMBER = ("the member closed", "logged out by the member", "logged off by the member")


class Judge(Generic[M]):
    """It follows a transcript, whose frames come decoded as `M`. The line is up to date."""

    def __init__(self, book: Casebook) -> None:
        self.book = book

    def on_logon(self, line: Line, logon: M) -> None:
        """The venue has accepted it."""

    def on_refusal(self, entry: Entry, logon: M) -> None:
        pass

    def on_in(self, line: Line, message: M) -> None:
        pass

    def on_made(self, message: M) -> None:
        pass

    def on_out(self, line: Line, message: M) -> None:
        pass

    def on_refusal_out(self, message: M) -> None:
        """It was written to a connection that is not logged on, or whose logon has been pruned."""

    def on_end(self, line: Line, end: Entry) -> None:
        pass

    def on_note(self, line: Line | None, note: Entry) -> None:
        pass

    def conclude(self, draft: Casebook) -> None:
        """Charge what only the whole transcript shows. The judge's own state stays as it is."""

    def undecided(self) -> Iterable[str]:
        """The rules that wait for the member to have had more time."""
        return ()
