"""The rules about a member's requests, in the terms that all protocols share."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass

from simvenue.ops.audit.casebook import Casebook
from simvenue.ops.audit.line import Line, Mark
from simvenue.ops.audit.transcript import Entry


@dataclass(slots=True)
class Order:
    """As the member has been told of it."""

    finished: Mark | None = None
    line: Line | None = None  # on which it was told


@dataclass(slots=True, eq=False)
class Request:
    entry: Entry
    id: str
    number: int | None  # a copy under the same number is a resend
    content: Hashable  # all but its ids and times
    names: str = ""  # the id of the order that it changes
    is_new_order: bool = False
    flagged: bool = False  # the member says that it may have sent it before
    stamp: str = ""  # when the member says that it made the order
    order: Order | None = None
    accepted: bool = False
    answered: bool = False  # the member has been sent an answer
    copy: "Request | None" = None  # that came before this one's answer was made
    replaced: tuple[Line, Mark, str] | None = None  # when the member was told, and the new id


class Orders:
    """`knows` says whether the member must by now have acted on a frame of this connection."""

    def __init__(self, book: Casebook, knows: Callable[[Line, Mark], bool]) -> None:
        self._book, self._knows = book, knows
        self._requests: dict[str, Request] = {}
        self._any_finished = False

    def get(self, request_id: str) -> Request | None:
        return self._requests.get(request_id)

    def forget(self) -> None:
        """At a new business day."""
        self._requests = {}

    def on_request(self, line: Line, request: Request, *, is_fresh: bool = True) -> bool:
        """False if it is not the first with its id."""
        first = self._requests.get(request.id)
        if self._requests:
            self._book.exercise("order-id-reused")
        if first is not None:
            if request.flagged or (request.number is not None and request.number == first.number):
                return False
            if first.accepted:
                self._charge_copy(first, request)
            else:
                first.copy = request
            return False
        named = self._requests.get(request.names)
        request.order = named.order if named else Order()
        self._book.counts["orders"] += request.is_new_order
        self._book.keep(self._requests, request.id, request, "requests")
        if request.names and self._any_finished:
            self._book.exercise("request-on-finished-order")
        if named is not None and is_fresh:
            self._judge_change(line, request, named)
        return True

    def on_accepted(self, request_id: str) -> None:
        if request := self._requests.get(request_id):
            request.accepted = True

    def on_duplicate(self, request_id: str) -> None:
        """The venue has refused a request because it had the id already."""
        if (first := self._requests.get(request_id)) and first.copy:
            self._charge_copy(first, first.copy)
            first.copy = None

    def on_told(self, line: Line, mark: Mark, request_id: str, *, finished: bool | None) -> None:
        """`finished` is None if the report does not say."""
        if (request := self._requests.get(request_id)) is None or request.order is None:
            return
        request.answered, order = True, request.order
        if finished is False:
            order.finished = None
        elif finished and not (order.finished and order.line is line):
            order.finished, order.line, self._any_finished = mark, line, True

    def on_told_replaced(self, line: Line, mark: Mark, request_id: str) -> None:
        request = self._requests.get(request_id)
        old = self._requests.get(request.names) if request else None
        if old is not None and old.replaced is None:
            old.replaced = line, mark, request_id

    def _judge_change(self, line: Line, request: Request, named: Request) -> None:
        order, book = named.order, self._book
        if named.names:
            book.exercise("stale-order-id")
        if order and order.finished and order.line is line and self._knows(line, order.finished):
            summary = (
                f"The member tried to change the order {named.id!a} well after it had been told"
                " that the order was finished."
            )
            proof = (named.entry, order.finished.entry, request.entry)
            book.charge("request-on-finished-order", summary, *proof)
        elif named.replaced and named.replaced[0] is line and self._knows(line, named.replaced[1]):
            _, told, new_id = named.replaced
            summary = (
                f"The member named an order by {named.id!a} well after it had been told that"
                f" {new_id!a} had replaced that id."
            )
            book.charge("stale-order-id", summary, named.entry, told.entry, request.entry)

    def _charge_copy(self, first: Request, copy: Request) -> None:
        if (first.content, first.names) == (copy.content, copy.names):
            rule = "order-sent-again"
            summary = (
                f"The request {first.id!a} reached the venue twice, each time as a new message."
            )
        else:
            rule, summary = "order-id-reused", f"Two different requests had the id {first.id!a}."
        self._book.charge(rule, summary, first.entry, copy.entry)
