"""What the auditor knows of MEFF's binary API."""

from simvenue.ops.audit.fixed.family import Family
from simvenue.ops.audit.fixed.message import Message
from simvenue.ops.audit.fixed.requests import Requests
from simvenue.ops.audit.fixed.stream import Recovery
from simvenue.ops.audit.line import Line
from simvenue.ops.audit.orders import Request

_UNNUMBERED = ("logout-response", "heartbeat", "network-status", "session-reject")


class BinaryRequests(Requests):
    """Its requests have no numbers, so a member can recover an order only by sending it again."""

    def on_in(self, line: Line, message: Message) -> None:
        order_id = self._id_of(message)
        if message.name.startswith("new-order"):
            content = message.content("request_id", "order_id")
            first = self._orders.get(order_id)
            request = Request(message.entry, order_id, None, content, is_new_order=True)
            request.flagged = first is not None and first.content == content
            self._request(line, request)
        elif message.name in ("cancel", "modify", "modify-with-data"):
            request_id = f"{order_id}, changed at {message.entry.position}"
            self._request(
                line, Request(message.entry, request_id, None, (), order_id, flagged=True)
            )

    def on_made(self, report: Message) -> None:
        if report.name == "order-status" and report.text("exec_type") == "A":
            self._orders.on_accepted(self._id_of(report))

    def on_out(self, line: Line, report: Message) -> None:
        if report.name == "order-status":
            finished = report.text("exec_type") in ("B", "X") or None
            self._tell(line, report, self._id_of(report), finished=finished)

    @staticmethod
    def _id_of(message: Message) -> str:
        return f"{message.text('order_id')} in contract {message.text('security_code')}"


BINARY = Family(
    recovery=Recovery(
        number_of=lambda m: 0 if m.name in _UNNUMBERED else m.whole("sequence"),
        holds=lambda m: m.whole("expected_sequence_number") - 1 if m.name == "logon" else None,
        is_public=lambda m: m.name.startswith(("security", "session-status", "indication")),
    ),
    requests=BinaryRequests,
    farewells=("logout", "logout-response"),
    signs_of_life=("heartbeat",),
    interval_field="heart_bt_int",
)
