"""What each protocol's judge of requests has in common."""

from collections.abc import Callable
from typing import Generic

from simvenue.codecs.events.supervisor import ClockSet
from simvenue.ops.audit.casebook import Casebook
from simvenue.ops.audit.doubles import Doubles
from simvenue.ops.audit.judge import Judge, M
from simvenue.ops.audit.line import Line, Mark
from simvenue.ops.audit.orders import Orders
from simvenue.ops.audit.transcript import Entry


class RequestJudge(Judge[M], Generic[M]):
    def __init__(self, book: Casebook, knows: Callable[[Line, Mark], bool]) -> None:
        super().__init__(book)
        self._orders, self._doubles = Orders(book, knows), Doubles(book)

    def on_note(self, line: Line | None, note: Entry) -> None:
        if isinstance(note.event, ClockSet):
            self._orders.forget()

    def on_end(self, line: Line, end: Entry) -> None:
        self._doubles.on_disconnection()

    def conclude(self, draft: Casebook) -> None:
        self._doubles.conclude(draft)
