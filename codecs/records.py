"""The journal's values: records and snapshots."""

from functools import reduce
from operator import or_
from typing import TYPE_CHECKING

import msgspec

from simvenue.codecs import commands, declarations, quotes
from simvenue.codecs.derivatives import negotiations, public, rules
from simvenue.codecs.events import gateway, session, supervisor, unit
from simvenue.codecs.value import Event, Value

_BUSINESS = (commands, declarations, quotes, negotiations, public, rules)
EVENT_TYPES: tuple[type[Event], ...] = tuple(
    member
    for module in (*_BUSINESS, gateway, session, supervisor, unit)
    for member in vars(module).values()
    if isinstance(member, type)
    and issubclass(member, Event)
    and member.__module__ == module.__name__
)

if TYPE_CHECKING:
    StoredEvent = Event
else:
    StoredEvent = reduce(or_, EVENT_TYPES)  # the decoder picks from a union, by the tag


class Delivery(Value, frozen=True):
    """The part of a record that is addressed to one actor."""

    sender: str
    position: int
    at_ns: int
    events: tuple[Event, ...]


class Record(Value, frozen=True):
    """One step of one actor. The journal gives it its position."""

    actor: str
    epoch: int
    index: int  # counts the actor's records from 1
    at_ns: int
    consumed: dict[str, int]  # the last position taken from each sender heard in this step
    events: list[StoredEvent]
    routes: dict[str, list[int]]  # for each recipient, its places in `events`
    digest: int  # of the actor's state after the step

    def delivery(self, position: int, recipient: str) -> Delivery:
        events = tuple(map(self.events.__getitem__, self.routes[recipient]))
        return Delivery(self.actor, position, self.at_ns, events)


class Snapshot(Value, frozen=True):
    """An actor as it was after its record number `index`."""

    epoch: int
    index: int
    consumed: dict[str, int]
    state: bytes


encode = msgspec.msgpack.encode
decode_record = msgspec.msgpack.Decoder(Record).decode
decode_snapshot = msgspec.msgpack.Decoder(Snapshot).decode
