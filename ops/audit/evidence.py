"""Entries of a transcript, as people are shown them."""

import msgspec

from simvenue.codecs.events import faults, session
from simvenue.codecs.fix.tags import Tag
from simvenue.codecs.instants import to_datetime
from simvenue.ops.audit.results import Evidence
from simvenue.ops.audit.transcript import Entry, Step
from simvenue.ops.inspection.lines import quoted
from simvenue.ops.inspection.wire import Wire
from simvenue.ops.protocols.messages import WireMessage

_MOST_CHARACTERS = 1000
_NUMBERS = ("MsgSeqNum", "sequence", "msgSeqNum", "clMsgSeqNum")
_ZERO_IS_NONE = ("client_id", "original_id", "order_id")
_TELLING = (  # beyond what the message's sentence says
    *("NextExpectedMsgSeqNum", "TestReqID", "ClOrdID", "ApplSeqNum", "message_id", "reference"),
    *("last_received", "expected_sequence_number", "client_id", "original_id", "order_id"),
    *("clientOrderID", "origClientOrderID", "orderID"),
)


def printable(text: str) -> str:
    """A member's text can then neither start a line nor steer a terminal."""
    cut = text[:_MOST_CHARACTERS] + "..." * (len(text) > _MOST_CHARACTERS)
    return "".join(each if " " <= each <= "~" else ascii(each)[1:-1] for each in cut)


def shown(entry: Entry, protocol: str, wire: Wire) -> Evidence:
    time = to_datetime(entry.at_ns)
    if not entry.frame:
        return Evidence(time, entry.position, "event", printable(_happening(entry)))
    message = wire.decode(protocol, entry.frame)
    words = _description(message, wire.sentence(protocol, message))
    if entry.step is Step.REFUSAL and entry.text:
        words += f" (refused: {entry.text})"
    inbound = entry.step in (Step.LOGON, Step.REFUSAL, Step.IN)
    return Evidence(
        time,
        entry.position,
        "in" if inbound else "out",
        printable(f"{entry.path.upper()} path: {words}" if entry.path else words),
        printable(_frame(message)),
        entry.fate,
    )


def _description(message: WireMessage, sentence: str) -> str:
    values = {field.name: str(field.value) for field in reversed(message.fields)}
    number = [values[name] for name in _NUMBERS if name in values]
    telling = [f"{name}={quoted(values[name][:80])}" for name in _TELLING if _tells(name, values)]
    adds = sentence.replace(" ", "") != message.name.replace("-", "").lower()
    heading = " ".join([message.name, *number]) + f": {sentence}" * adds
    return f"{heading} ({', '.join(telling)})" if telling else heading


def _tells(name: str, values: dict[str, str]) -> bool:
    return values.get(name, "") not in (("", "0") if name in _ZERO_IS_NONE else ("",))


def _frame(message: WireMessage) -> str:
    if any(field.tag == Tag.BeginString for field in message.fields):
        return "".join(f"{field.tag}={field.value}|" for field in message.fields)
    given = (each for each in message.fields if each.value or message.has_nulls)
    return " ".join(f"{each.name}={quoted(str(each.value))}" for each in given)


def _happening(entry: Entry) -> str:
    match entry.event:
        case faults.FaultStruck(fault=fault):
            given = msgspec.structs.asdict(fault.settings)
            settings = ", ".join(f"{name}={value}" for name, value in given.items() if value)
            return f"Fault: {fault.kind}" + f" ({settings})" * bool(settings)
        case session.Resent(first, last):
            return f"The venue resent the numbers from {first} to {last}"
        case session.Garbled(text):
            return f"The venue ignored a garbled frame: {text}"
        case session.MessageRefused(text=text):
            return f"The venue refused a message: {text}"
    if entry.step is Step.END:
        return f"The connection ended: {entry.text}"
    if entry.step is Step.REFUSAL:
        return f"A connection was refused: {entry.text}"
    return entry.text or "The connection was already logged on"
