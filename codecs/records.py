"""The journal's values: records, snapshots, and what stands in for pruned records."""

from collections.abc import Iterator
from functools import reduce
from operator import or_
from typing import TYPE_CHECKING

import msgspec

from simvenue.codecs import business_faults, commands, declarations, market_data, order_feed, quotes
from simvenue.codecs.derivatives import negotiations, public, rules
from simvenue.codecs.events import (
    drop_copy,
    faults,
    gateway,
    mdg,
    meff,
    recovery,
    session,
    supervisor,
    unit,
)
from simvenue.codecs.instants import Instant
from simvenue.codecs.value import Event, Value

_BUSINESS = (commands, declarations, market_data, order_feed, quotes, negotiations, public, rules)
_FAULTS = (faults, business_faults)
_ACTORS = (drop_copy, gateway, mdg, meff, recovery, session, supervisor, unit)
EVENT_TYPES: tuple[type[Event], ...] = tuple(
    member
    for module in (*_BUSINESS, *_FAULTS, *_ACTORS)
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
    at_ns: Instant
    events: tuple[Event, ...]


class Record(Value, frozen=True):
    """One step of one actor. The journal gives it its position."""

    actor: str
    epoch: int
    index: int  # counts the actor's records from 1
    at_ns: Instant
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


class Draft(Value, frozen=True, gc=True):
    """A snapshot whose state is encoded as it is read."""

    epoch: int
    index: int
    consumed: dict[str, int]
    state: Iterator[bytes]


class Outline(Value, frozen=True):
    """A record whose events are left encoded."""

    actor: str
    epoch: int
    index: int
    at_ns: Instant
    consumed: dict[str, int]
    events: list[msgspec.Raw]
    routes: dict[str, list[int]]
    digest: int


class Heading(Value, frozen=True):
    """An event, of which only the name of its class is read."""

    name: str


class Horizon(Value, frozen=True):
    """Up to `position` the bases stand in for the records, and only awaited deliveries remain."""

    position: int = 0
    today: int = 0  # the position at which the business day began, when last looked at
    removed: int = 0  # records, in all
    swept: bool = True  # all that may go has gone
    days: tuple[int, ...] = ()  # the positions at which the last few pruned days began


class Base(Value, frozen=True):
    """An actor at the horizon."""

    position: int  # of its last record before the horizon
    digest: int  # that the record held
    snapshot: Snapshot
    done: dict[str, int]  # by sender: the position through which it will never read again
    resends: bool  # it also reads today's deliveries again
    resends_from: int | None = None  # and those from this position, if it is earlier
    # By sender: the position through which it was not waited for, and the remnant that says so
    dropped: dict[str, int] = msgspec.field(default_factory=dict)
    notices: dict[str, int] = msgspec.field(default_factory=dict)


encode = msgspec.msgpack.encode
decode_record = msgspec.msgpack.Decoder(Record).decode
decode_snapshot = msgspec.msgpack.Decoder(Snapshot).decode
decode_outline = msgspec.msgpack.Decoder(Outline).decode
decode_heading = msgspec.msgpack.Decoder(Heading).decode
decode_horizon = msgspec.msgpack.Decoder(Horizon).decode
decode_base = msgspec.msgpack.Decoder(Base).decode
decode_names = msgspec.msgpack.Decoder(list[str]).decode
