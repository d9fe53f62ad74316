"""A venue's journal, as events to wait for."""

import time
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal, InvalidOperation
from difflib import get_close_matches
from typing import Any, Literal

from simvenue.codecs.instants import to_datetime
from simvenue.codecs.records import EVENT_TYPES
from simvenue.ops.config.layouts import kept_layouts
from simvenue.ops.folder import DataFolder
from simvenue.ops.inspection.lines import Line, lines_of
from simvenue.ops.inspection.plain import plain
from simvenue.ops.inspection.wire import Wire
from simvenue.store.journal import Journal

_POLL_S = 0.005
_SHOWN = 10
_FIRST_LOOK_BACK = 64  # records
_LAST_LOOK_BACK = 2**16
_FRAMES = {"Received", "Sent", "Spoken"}  # these appear as their messages
# Why a member has no messages, or no more.
_ENDINGS = {"ConnectionRefused", "LogonRefused", "Garbled", "Disconnected"}


class WaitError(AssertionError):
    """What was awaited did not come."""


@dataclass(frozen=True)
class Event:
    """An event or a wire message. The name of a nested field has dots: `trade.price`."""

    position: int
    time: datetime
    actor: str
    name: str
    direction: Literal["in", "out"] | None  # a wire message's, as the venue sees it
    fields: dict[str, Any]
    text: str = field(repr=False)  # as `simvenue log` prints it

    def __getitem__(self, name: str) -> Any:
        return self.fields[name]

    def has(self, fields: Mapping[str, object]) -> bool:
        return all(k in self.fields and _same(self.fields[k], v) for k, v in fields.items())


class Reader:
    def __init__(self, folder: DataFolder) -> None:
        self._wire = Wire(kept_layouts(folder))
        self.journal = Journal(folder.journal, readonly=True)
        self._given: set[tuple[int, int]] = set()

    def events(self, after: int) -> Iterator[Event]:
        for position, record in self.journal.records(after):
            yield from map(_event, lines_of(position, record, self._wire))

    def wait(
        self,
        wanted: str,
        is_near: Callable[[Event], bool],
        fits: Callable[[Event], bool],
        after: int,
        timeout_s: float,
    ) -> Event:
        """The first that is near and fits, and that no earlier wait has returned."""
        __tracebackhide__ = True
        give_up = time.monotonic() + timeout_s
        near: deque[str] = deque(maxlen=_SHOWN)
        latest: deque[str] = deque(maxlen=_SHOWN)
        while True:
            is_last_look = time.monotonic() >= give_up
            for position, record in self.journal.records(after):
                after = position
                for place, event in enumerate(map(_event, lines_of(position, record, self._wire))):
                    if not is_near(event):
                        latest.append(event.text)
                    elif (position, place) in self._given:
                        near.append(f"(an earlier wait took this) {event.text}")
                    elif fits(event):
                        self._given.add((position, place))
                        return event
                    else:
                        near.append(event.text)
            if is_last_look:
                words = [f"no {wanted} within {timeout_s:g} s"]
                words += ["Of that name, it saw:", *near] if near else []
                words += ["The last others were:", *latest] if latest else ["Nothing else came."]
                raise WaitError("\n".join(words))
            time.sleep(_POLL_S)

    def last_messages(self, count: int) -> list[str]:
        head, span = self.journal.head(), _FIRST_LOOK_BACK
        while True:
            found = [
                line
                for position, record in self.journal.records(max(head - span, 0))
                for line in lines_of(position, record, self._wire)
                if line.wire or type(line.event).__name__ in _ENDINGS
            ]
            if len(found) >= count or span >= min(head, _LAST_LOOK_BACK):
                return [line.as_text() for line in found[-count:]]
            span *= 4


def check_name(name: str) -> None:
    known = {each.__name__ for each in EVENT_TYPES} - _FRAMES
    if name not in known:
        close = get_close_matches(name, known, n=1)
        hint = f"did you mean {close[0]!r}? " if close else ""
        raise ValueError(f"there is no event {name!r}: {hint}For a message, use wait_for_message")


def _event(line: Line) -> Event:
    about = (line.position, to_datetime(line.record.at_ns), line.record.actor)
    if line.wire is None:
        fields = dict(_flat("", plain(line.event)))
        return Event(*about, type(line.event).__name__, None, fields, line.as_text())
    fields = {each.name or str(each.tag): each.value for each in reversed(line.wire.fields)}
    return Event(*about, line.wire.name, "in" if line.inbound else "out", fields, line.as_text())


def _flat(prefix: str, fields: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    for name, value in fields.items():
        if isinstance(value, dict):
            yield from _flat(f"{prefix}{name}.", value)
        else:
            yield prefix + name, value


def _same(found: object, wanted: object) -> bool:
    """The wire and prices have numbers as text, so 100.5 is "100.50"."""
    if isinstance(found, str) and type(wanted) in (int, float, Decimal):
        with suppress(InvalidOperation):
            return Decimal(found) == Decimal(str(wanted))
    return found == wanted
