"""The journal as lines: one for each event, and one for each wire message."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from simvenue.codecs.events.session import Received, Sent
from simvenue.codecs.fix.fields import FIELDS
from simvenue.codecs.fix.layouts import FIX42
from simvenue.codecs.fix.tokens import readable_fields
from simvenue.codecs.records import Record
from simvenue.codecs.value import Event
from simvenue.ops.plain import iso_time, plain

_BARE = re.compile(r"[!#-<>-\[\]-~]+")  # printable ASCII without space, quote, = or backslash
_FRAMING_TAGS = (8, 9, 10, 35)


@dataclass(frozen=True, slots=True)
class Line:
    position: int
    record: Record
    event: Event
    recipients: tuple[str, ...]
    wire: list[tuple[int, str]] | None = None  # one message of a Received or a Sent

    def as_json(self) -> str:
        line: dict[str, Any] = {
            "position": self.position,
            "time": iso_time(self.record.at_ns),
            "actor": self.record.actor,
            "event": type(self.event).__name__,
        }
        if self.wire is None:
            return json.dumps(line | {"to": self.recipients, "data": plain(self.event)})
        fields = [{"tag": tag, "name": _name(tag), "value": value} for tag, value in self.wire]
        return json.dumps(line | {"message": _message_name(self.wire), "fields": fields})

    def as_text(self) -> str:
        """Members' text is quoted, so that it can neither start a line nor steer a terminal."""
        head = f"{self.position} {iso_time(self.record.at_ns)} {self.record.actor}"
        if self.wire is None:
            pairs = " ".join(_flatten("", plain(self.event)))
            return f"{head} {type(self.event).__name__} {pairs}".rstrip()
        arrow = "<-" if isinstance(self.event, Received) else "->"
        shown = ((tag, value) for tag, value in self.wire if tag not in _FRAMING_TAGS)
        pairs = " ".join(f"{_name(tag)}({tag})={quoted(value)}" for tag, value in shown)
        return f"{head} {arrow} {quoted(_message_name(self.wire))} {pairs}"


def lines_of(position: int, record: Record) -> Iterator[Line]:
    recipients: dict[int, tuple[str, ...]] = {}
    for recipient, places in record.routes.items():
        for place in places:
            recipients[place] = (*recipients.get(place, ()), recipient)
    for place, event in enumerate(record.events):
        if isinstance(event, Received | Sent):
            for frame in event.frames:
                yield Line(position, record, event, (), readable_fields(frame))
        else:
            yield Line(position, record, event, recipients.get(place, ()))


def quoted(text: str) -> str:
    return text if _BARE.fullmatch(text) else json.dumps(text)


def _name(tag: int) -> str:
    return FIELDS[tag].name if tag in FIELDS else ""


def _message_name(wire: list[tuple[int, str]]) -> str:
    kind = dict(reversed(wire)).get(35, "")
    return FIX42.layouts[kind].name if kind in FIX42.layouts else kind


def _flatten(name: str, value: Any) -> Iterator[str]:
    """Leaves out what is empty, and the level `terms`, which only lengthens the names."""
    if isinstance(value, dict):
        for key, each in value.items():
            yield from _flatten(name if key == "terms" else f"{name}.{key}".lstrip("."), each)
    elif isinstance(value, list):
        yield from _flatten(name, ",".join(map(str, value)))
    elif value not in (None, ""):
        yield f"{name}={quoted(value) if isinstance(value, str) else json.dumps(value)}"
