"""All that the rest of the venue knows of a protocol."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from pkgutil import resolve_name
from typing import TYPE_CHECKING, NamedTuple

from simvenue.actors.logons import LogonReader
from simvenue.actors.specs import ListenerSpec, ProtocolSpec, SessionSpec, VenueSpec
from simvenue.codecs.discretion import Secrets
from simvenue.codecs.faults.frames import Frames
from simvenue.codecs.fixed.catalog import Catalogs, Envelope
from simvenue.codecs.fixed.layout import Layout
from simvenue.codecs.framing import Framer
from simvenue.ops.protocols.messages import Decoder, FiledMessage
from simvenue.ops.protocols.sentences.phrases import Sentence, by_name

if TYPE_CHECKING:
    from simvenue.actors.persist_file.contents import Contents
    from simvenue.actors.session.state import SessionState

Misfit = tuple[str, str]  # a session's key, and what is wrong with its value
Numbers = tuple[int | None, int | None, str | None]  # the next in, the next out, the last id in


class Layouts(NamedTuple):
    package: str  # that has the layouts.toml
    families: Mapping[str, Envelope]  # by the name of its table there


class OwnTable(NamedTuple):
    """A table of the config, under the protocol's name, for gateways and sessions of its own."""

    schema: str  # its struct
    build: str  # takes a `Given` and makes a `Part`, which are in ops/config/part.py
    defaults: str  # the package whose default.toml is added to the default config


class MemberSide(NamedTuple):
    session: str = ""  # the Member that the clients, chaos and the benchmark use
    chaos: str = ""  # what chaos does and checks beyond plain orders
    application: str = ""  # makes what takes the cases of `certify --self`


def next_numbers(state: "SessionState") -> Numbers:
    return state.next_in, state.next_out, None


@dataclass(frozen=True, kw_only=True)
class Descriptor:
    """What is slow to import, or lies in a higher layer, is named as "module:attribute"."""

    name: str  # in the config, the journal, the API and the metrics
    title: str
    short_title: str = ""  # where its exchange is named beside it

    # The actors
    framer: Callable[[int], Framer]  # given the largest frame allowed
    logon_reader: Callable[[VenueSpec, ListenerSpec], LogonReader]
    secrets: Callable[[Catalogs], Secrets]
    session: str  # makes the core, from the venue, the session's name and its state
    frames: Callable[[Catalogs], Frames] = Frames  # how faults read them, and which kinds suit it

    # Its rules
    paths: bool = False  # a session has an IN and an OUT port of its own
    ids_go_on: bool = False  # from day to day, though each day has only its own messages
    client_ids: bool = True  # members give their orders ids
    trades: bool = True

    # The config
    endpoint: str = ""
    port: int | None = None  # by default, if all its sessions share one
    # The port is younger than some configs. Unless a config gives it, it is opened only if the
    # protocol has sessions, and a free one stands in for it if it is taken.
    port_moves: bool = False
    comp_id: str = ""  # the venue's by default, if not the config's `fix.comp_id`
    keys: tuple[str, ...] = ()  # those of a session's keys that only some protocols take
    heartbeat_s: float = 0
    announced_heartbeat: str = ""  # its key, if the answer to a logon tells the member the interval
    misfits: Callable[[SessionSpec, Catalogs], Iterable[Misfit]] = lambda *_: ()
    configured_elsewhere: str = ""  # the complaint, if `sessions` may not have it
    layouts: Layouts | None = None
    table: OwnTable | None = None
    # By symbol, what stands for an instrument on its wire. A start objects if that has changed.
    wire_names: Callable[[VenueSpec], Mapping[str, str]] = lambda _: {}

    # What people are shown
    login: Callable[[SessionSpec], str] = lambda session: f"user {session.user}"
    decoder: Callable[[Catalogs], Decoder]
    sentence: Sentence = by_name  # what a decoded message says, such as "fill 100 at 99.50"
    persist_file: Callable[[Catalogs, "Contents"], list[FiledMessage]] | None = None
    resumes_at: Callable[["SessionState"], Numbers] = next_numbers  # a member, after a fork
    pages: Callable[[Catalogs], Mapping[str, str]] = lambda _: {}  # of docs/, by file name

    member: MemberSide
    audit: str = ""  # its Family, if the auditor has rules for it and it is not FIX

    @property
    def families(self) -> Mapping[str, Envelope]:
        return self.layouts.families if self.layouts else {}

    def endpoint_of(self, session: str) -> str:
        return f"{self.endpoint}/{session}" if self.paths else self.endpoint

    def for_actors(self) -> ProtocolSpec:
        session = resolve_name(self.session)
        return ProtocolSpec(self.framer, self.logon_reader, self.secrets, session, self.frames)


def too_long(key: str, values: Iterable[str], layout: Layout, field: str) -> Iterator[Misfit]:
    """A field that an override has left out takes any value."""
    if place := layout.places.get(field):
        size = place.stop - place.start
        if any(len(each.encode()) > size for each in values):
            yield key, f"is longer than its field of {size} bytes"
