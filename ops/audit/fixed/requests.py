"""What each protocol uses to give its requests and their reports to the rules about orders."""

from simvenue.ops.audit.casebook import Casebook
from simvenue.ops.audit.fixed.message import Message
from simvenue.ops.audit.fixed.stream import Stream
from simvenue.ops.audit.line import Line
from simvenue.ops.audit.orders import Request
from simvenue.ops.audit.requests import RequestJudge


class Requests(RequestJudge[Message]):
    def __init__(self, book: Casebook, stream: Stream) -> None:
        super().__init__(book, stream.knows)

    def _request(self, line: Line, request: Request) -> None:
        if self._orders.on_request(line, request) and request.is_new_order:
            self._doubles.on_order(request)

    def _tell(self, line: Line, report: Message, request_id: str, *, finished: bool | None) -> None:
        if request := self._orders.get(request_id):
            self._doubles.on_answered(request, report.entry.at_ns)
            self._orders.on_told(line, line.mark(report.entry), request_id, finished=finished)
