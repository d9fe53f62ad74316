"""What a protocol's own table adds to a venue: gateways, ports and sessions of its own."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from simvenue.actors.specs import GatewaySpec, ListenerSpec, SessionSpec, UnitSpec
from simvenue.ops.config import schema
from simvenue.ops.protocols import OWN_TABLES


@dataclass(frozen=True)
class Given:
    """What the builder of a part is told."""

    table: Any  # of the descriptor's schema
    keys: Collection[str]  # those that the user wrote. The others are the defaults.
    lists_sessions: bool  # the config has `sessions` of its own, in the place of the default ones
    units: list[UnitSpec]
    taken: Collection[str]  # the names of the other actors
    folder: Path  # from which the names of files count


@dataclass(frozen=True)
class Port:
    listener: ListenerSpec
    number: int
    key: str  # that sets it
    moves: bool  # it is only a default, so a free one stands in for it if it is taken


@dataclass(frozen=True)
class Part:
    """Each gateway and session comes with the key that is to blame for it."""

    own: object  # becomes `VenueSpec.own[name]`
    ports: list[Port] = field(default_factory=list)
    gateways: list[tuple[str, GatewaySpec]] = field(default_factory=list)
    sessions: list[tuple[str, SessionSpec]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    documents: dict[str, bytes] = field(default_factory=dict)  # for its codec: the catalogs' `own`
    feeds: dict[str, object] = field(default_factory=dict)  # each public feed's spec, by its actor

    def names(self) -> Iterator[tuple[str, str]]:
        """Of its gateways and actors, each after its key."""
        for key, gateway in self.gateways:
            yield from ((key, name) for name in (gateway.name, *gateway.nodes))
        for key, session in self.sessions:
            yield from ((key, name) for name in (session.name, session.persist_file))
        yield from (("the market data feed", name) for name in self.feeds)


def build_parts(
    document: schema.Document,
    given: dict[str, Any],
    units: list[UnitSpec],
    taken: Collection[str],
    folder: Path,
) -> dict[str, Part]:
    return {
        name: resolve_name(table.build)(
            Given(
                getattr(document, name),
                given.get(name, ()),
                "sessions" in given,
                units,
                taken,
                folder,
            )
        )
        for name, table in OWN_TABLES.items()
    }
