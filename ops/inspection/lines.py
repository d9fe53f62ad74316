"""The journal as lines: one for each event, and one for each wire message."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from msgspec.structs import replace

from simvenue.codecs.events.faults import Wrote
from simvenue.codecs.events.gateway import ConnectionRefused
from simvenue.codecs.events.session import LogonRefused, Path, Received, Resent, Sent, Spoken
from simvenue.codecs.records import Record
from simvenue.codecs.value import Event
from simvenue.ops.inspection.fault_lines import fault_in_words
from simvenue.ops.inspection.plain import iso_time, plain
from simvenue.ops.inspection.wire import Wire
from simvenue.ops.protocols import PROTOCOLS
from simvenue.ops.protocols.messages import WireField, WireMessage

_BARE = re.compile(r"[!#-<>-\[\]-~]+")  # printable ASCII without space, quote, = or backslash
_FRAMING_TAGS = (8, 9, 10, 35)


@dataclass(frozen=True, slots=True)
class Line:
    position: int
    record: Record
    event: Event
    recipients: tuple[str, ...]
    wire: WireMessage | None = None  # one of the event's frames
    fault: str = ""  # what a fault did, in plain words

    @property
    def among_messages(self) -> bool:
        """Whether it belongs in a listing of what passed on the wire."""
        explains = isinstance(self.event, Resent) or (
            self.fault and not isinstance(self.event, Wrote)
        )
        return bool(self.wire is not None or self.refusal or explains)

    @property
    def inbound(self) -> bool:
        return isinstance(self.event, Received | ConnectionRefused)

    @property
    def refusal(self) -> str:
        """Why a logon was refused, if this line says so."""
        if self.wire is None and isinstance(self.event, LogonRefused | ConnectionRefused):
            return self.event.text
        return ""

    @property
    def path(self) -> Path | None:
        if isinstance(self.event, Sent):
            return Path.OUT if PROTOCOLS[self.event.protocol].paths else None
        path: Path | None = getattr(self.event, "path", None)
        return path

    def get(self, name: str) -> str | int:
        """A field of the message, or blank."""
        return self.wire.get(name) if self.wire else ""

    def as_json(self) -> str:
        line: dict[str, Any] = {
            "position": self.position,
            "time": iso_time(self.record.at_ns),
            "actor": self.record.actor,
            "event": "Received" if self.wire and self.inbound else type(self.event).__name__,
        }
        wire = self.wire
        if wire is None:
            line |= {"to": self.recipients, "data": plain(self.event)}
        text = self.refusal or self.fault or (isinstance(self.event, Resent) and self.words())
        if text:  # readers of messages expect their keys
            wire = WireMessage(line["event"], [WireField("text", text)])
        if wire is not None:
            line |= {"path": self.path, "message": wire.name, "fields": plain(wire.fields)}
        return json.dumps(line)

    def as_text(self) -> str:
        return f"{self.position} {iso_time(self.record.at_ns)} {self.record.actor} {self.words()}"

    def words(self) -> str:
        """Members' text is quoted, so that it can neither start a line nor steer a terminal."""
        if self.fault:
            return f"{type(self.event).__name__} {self.fault}"
        if self.wire is None:
            return " ".join([type(self.event).__name__, *_flatten("", plain(self.event))])
        arrow = "<-" if self.inbound else "->"
        return " ".join([*filter(None, [self.path]), arrow, _message_in_words(self.wire)])


def _message_in_words(message: WireMessage) -> str:
    words = [quoted(message.name)]
    for field in message.fields:
        name = field.name if field.tag is None else f"{field.name}({field.tag})"
        blank = field.tag is None and not field.value and field.name != "message_id"
        if (message.has_nulls or not blank) and field.tag not in _FRAMING_TAGS:
            words.append(f"{name}={quoted(str(field.value))}")
    return " ".join(words)


def lines_of(position: int, record: Record, wire: Wire) -> Iterator[Line]:
    def describe(protocol: str, frame: bytes) -> str:
        return _message_in_words(wire.decode(protocol, frame))

    recipients: dict[int, tuple[str, ...]] = {}
    for recipient, places in record.routes.items():
        for place in places:
            recipients[place] = (*recipients.get(place, ()), recipient)
    for place, event in enumerate(record.events):
        if isinstance(event, Received | Sent | Spoken | ConnectionRefused):
            for frame in event.frames:
                yield Line(position, record, event, (), wire.decode(event.protocol, frame))
        if isinstance(event, ConnectionRefused):
            yield Line(position, record, replace(event, frames=()), ())
        elif not isinstance(event, Received | Sent | Spoken):
            fault = fault_in_words(event, describe)
            yield Line(position, record, event, recipients.get(place, ()), fault=fault)


def quoted(text: str) -> str:
    return text if _BARE.fullmatch(text) else json.dumps(text)


def _flatten(name: str, value: Any) -> Iterator[str]:
    """Leaves out what is empty, and the level `terms`, which only lengthens the names."""
    if isinstance(value, dict):
        for key, each in value.items():
            yield from _flatten(name if key == "terms" else f"{name}.{key}".lstrip("."), each)
    elif isinstance(value, list):
        yield from _flatten(name, ",".join(map(str, value)))
    elif value not in (None, ""):
        yield f"{name}={quoted(value) if isinstance(value, str) else json.dumps(value)}"
