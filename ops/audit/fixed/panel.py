"""The judges of each protocol with fixed layouts, and where its messages have their numbers."""

from simvenue.actors.session.mmtp.path import SILENT_HEARTBEATS
from simvenue.actors.specs import Protocol
from simvenue.codecs.fixed.catalog import Catalogs
from simvenue.ops.audit.casebook import Casebook
from simvenue.ops.audit.conduct import Disturbances, Storms
from simvenue.ops.audit.fixed import requests
from simvenue.ops.audit.fixed.answers import Answers
from simvenue.ops.audit.fixed.message import Message, Reader
from simvenue.ops.audit.fixed.stream import Recovery, Stream
from simvenue.ops.audit.judge import Judge
from simvenue.ops.audit.panel import Panel
from simvenue.ops.audit.throttling import Throttling
from simvenue.ops.inspection.wire import Wire
from simvenue.ops.protocols.utp import UTP

_UNNUMBERED = ("logout-response", "heartbeat", "network-status", "session-reject")
_PUBLIC = ("security", "session-status", "indication")


def _mmtp_number(message: Message) -> int:
    digits = message.text("message_id").removeprefix("C")
    return int(digits) if digits.isdecimal() else 0


_UTP = Recovery(
    number_of=lambda m: m.whole("sequence"),
    holds=lambda m: m.whole("last_received") if m.name == "logon" else None,
    is_public=lambda m: m.name.startswith(_PUBLIC),
)
_BINARY = _UTP._replace(
    number_of=lambda m: 0 if m.name in _UNNUMBERED else m.whole("sequence"),
    holds=lambda m: m.whole("expected_sequence_number") - 1 if m.name == "logon" else None,
)
_MMTP = Recovery(
    number_of=lambda m: _mmtp_number(m) if m.name == "DATA-MSG" else 0,
    holds=lambda m: _mmtp_number(m) if m.name == "START-REQ" else None,
    is_public=lambda m: m.text("function") in ("0101", "0106"),
)
_MMTP_ANSWERS = {"ping": "pong", "SYNC-REQ": "SYNC-ACK", "DCNX-REQ": "DCNX-ACK"}

# The family, its recovery, its requests, the answers that it owes, and its patience in intervals
_FAMILIES = {
    UTP.name: ("utp", _UTP, requests.UtpRequests, {"test-request": "heartbeat"}, 4),
    Protocol.MEFF_BINARY: ("binary", _BINARY, requests.BinaryRequests, {}, 4),
    Protocol.MMTP: ("mmtp", _MMTP, requests.MmtpRequests, _MMTP_ANSWERS, 2 * SILENT_HEARTBEATS + 1),
}


def fixed_panel(
    book: Casebook, protocol: str, catalogs: Catalogs, resets_at_logon: bool
) -> Panel[Message]:
    """A protocol that has no rules of its own is held to those about the line."""
    read = Reader(Wire(catalogs), protocol)
    shared: list[Judge[Message]] = [Storms(book), Throttling(book)]
    if protocol not in _FAMILIES:
        book.limits[f"The auditor has no rules of its own for {protocol}."] = None
        return Panel(book, "", read, [Disturbances(book, 4), *shared])
    family, recovery, requests_of, answers, dead_after = _FAMILIES[protocol]
    services = {str(code).upper(): name for name, code in catalogs.mmtp.codes["service"].items()}

    def name_of(message: Message) -> str:
        return services.get(message.text("service").upper(), message.name)

    stream = Stream(book, recovery, forced=resets_at_logon)
    own = [stream, Answers(book, answers, name_of), requests_of(book, stream)]
    return Panel(book, family, read, [Disturbances(book, dead_after), *shared, *own])
