"""What all the runs of a drill share."""

import shutil
import threading
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from simvenue.actors.specs import Protocol, SessionSpec
from simvenue.codecs.faults.frames import Frames
from simvenue.ops.config import Config, load_config
from simvenue.ops.errors import UserError
from simvenue.ops.protocols import PROTOCOLS

HOST = "127.0.0.1"
LONGEST_HEARTBEAT_S = 5  # a run would take minutes if its waits followed a longer one

_LISTED_SYMBOLS = 1000


@dataclass(frozen=True)
class Setup:
    session: str
    command: Sequence[str]
    config_file: Path | None
    port: int | None = None
    before: str = ""  # a shell command, for before each run
    patience_s: float = 65  # for a first logon, and for a client that has yet to reconnect
    stopping: threading.Event = field(default_factory=threading.Event)

    @cached_property
    def config(self) -> Config:
        return load_config(self.config_file)

    def check(self) -> None:
        """Before anything is started."""
        if shutil.which(self.command[0]) is None:
            raise UserError(f"cannot start {self.command[0]}: there is no such program")
        sessions = self.config.venue.sessions
        if self.session not in sessions:
            known = ", ".join(list(sessions)[:20])
            hint = "`simvenue init --from client.cfg` writes a config for your client"
            raise UserError(f"there is no session {self.session!r}; there are {known}. {hint}")

    @property
    def spec(self) -> SessionSpec:
        return self.config.venue.sessions[self.session]

    @cached_property
    def frames(self) -> Frames:
        return PROTOCOLS[self.spec.protocol].frames(self.config.venue.catalogs)

    @property
    def listener(self) -> str:
        """The first of its endpoint: MMTP's IN, or MEFF's primary."""
        listeners = self.config.venue.listeners.items()
        return next(name for name, each in listeners if each.endpoint == self.spec.endpoint)

    @property
    def fixed_ports(self) -> dict[str, int]:
        """A client with a fixed port may have other sessions, on the config's other ports."""
        listeners = self.config.venue.listeners.items()
        standard = (name for name, each in listeners if each.protocol == Protocol.STANDARD_FIX)
        ports = {name: self.config.ports[name] for name in standard}
        if ports.get(self.listener) != self.port:
            ports = {self.listener: self.port}
        return {name: port for name, port in ports.items() if port}

    @property
    def settings(self) -> list[str]:
        """What the drill changes in the config."""
        units = self.config.venue.units.values()
        can_list = (
            any(each.engine == "lit" for each in units) and not self.config.venue.listing_unit
        )
        settings = [f"listen.host={HOST!r}"]
        settings += [f"listing.unknown_symbols={_LISTED_SYMBOLS}"] * can_list
        if key := PROTOCOLS[self.spec.protocol].announced_heartbeat:
            settings.append(f"{key}=1")
        return settings
