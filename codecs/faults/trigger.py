"""When a fault strikes, and which messages count towards that."""

import hashlib
from enum import StrEnum, auto

from simvenue.codecs.events.session import Path
from simvenue.codecs.value import Value

ANY, SESSION, APPLICATION = "any", "session", "application"
CLASSES = (ANY, SESSION, APPLICATION)  # of messages, which a trigger may name in place of a type
ROLES = ORDER, CANCEL, REPLACE, ACK, FILL = "order", "cancel", "replace", "ack", "fill"  # likewise


class Direction(StrEnum):
    """As the venue sees it."""

    IN = auto()
    OUT = auto()


class Gist(Value, frozen=True):
    """What a trigger can tell of a frame."""

    types: tuple[str, ...] = ()  # every name that its type goes by, the most exact first
    application: bool = True
    resent: bool = False
    fields: tuple[tuple[str, str], ...] = ()  # in FIX by tag number, and elsewhere by name

    def get(self, field: str | int) -> str:
        """The first value, or blank."""
        return next((value for name, value in self.fields if name == str(field)), "")


class Trigger(Value, frozen=True):
    """`Frames.understood` puts its type and fields into the terms of a protocol's gists."""

    now: bool = False
    direction: Direction = Direction.OUT
    type: str = APPLICATION
    fields: tuple[tuple[str, str], ...] = ()
    resent: bool | None = False  # None if it does not matter
    nth: int = 1
    times: int = 1  # 0 for until it is cleared
    rate: float = 1.0
    seed: int = 0
    path: Path | None = None

    def matches(self, direction: Direction, gist: Gist, path: Path | None = None) -> bool:
        return (
            direction is self.direction
            and self.path in (None, path)
            and self.resent in (None, gist.resent)
            and self.type in (ANY, APPLICATION if gist.application else SESSION, *gist.types)
            and all(each in gist.fields for each in self.fields)
        )

    def fires_at(self, matched: int) -> bool:
        """At the message that makes so many matches."""
        return matched >= self.nth and chance(self.seed, matched) < self.rate


def chance(seed: int, count: int) -> float:
    """From 0 up to 1, and the same whenever the seed and the count are."""
    digest = hashlib.blake2b(b"%d %d" % (seed, count), digest_size=6).digest()
    return int.from_bytes(digest) / 2**48
