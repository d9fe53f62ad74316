"""What a folder keeps of the config that it last ran with: only what the journal cannot tell."""

import hashlib
import os
from collections.abc import Set
from datetime import time
from pathlib import Path
from typing import Self
from zoneinfo import ZoneInfo

import msgspec

from simvenue.actors import specs
from simvenue.codecs.market import Phase
from simvenue.ops.config import Config
from simvenue.ops.config.source import Source
from simvenue.ops.protocols import PROTOCOLS


class Timetable(msgspec.Struct):
    weekdays: list[int]
    steps: list[tuple[time, Phase]]
    zone: str  # blank for the venue's

    @classmethod
    def of(cls, spec: specs.Timetable) -> Self:
        return cls(sorted(spec.weekdays), list(spec.steps), spec.zone.key if spec.zone else "")

    def spec(self) -> specs.Timetable:
        zone = ZoneInfo(self.zone) if self.zone else None
        return specs.Timetable(frozenset(self.weekdays), tuple(self.steps), zone)


class Unit(msgspec.Struct):
    engine: specs.Engine
    listing: str  # a digest of its instruments and products
    timetables: dict[str, Timetable | None]  # by hours

    @classmethod
    def of(cls, spec: specs.UnitSpec) -> Self:
        listed = msgspec.json.encode((spec.instruments, spec.products, spec.market_remainder))
        listed += msgspec.json.encode(spec.listing) if spec.listing else b""
        timetables = {str(h): Timetable.of(t) if t else None for h, t in spec.timetables.items()}
        return cls(spec.engine, hashlib.sha256(listed).hexdigest(), timetables)


class Session(msgspec.Struct):
    begin_string: str
    comp_id: str
    reset: specs.Reset


class LastRun(msgspec.Struct):
    start: int  # the journal's count of starts
    file: str  # blank for the default config
    zone: str
    keep_days: int
    keep_bytes: int
    flow_symbols: list[str]
    units: dict[str, Unit]
    sessions: dict[str, Session]
    lapsed_passwords: list[str]  # the MEFF users whose own has given way to the config's
    owed_days: int = 0
    wire_names: dict[str, dict[str, str]] = msgspec.field(default_factory=dict)  # by protocol

    @classmethod
    def of(cls, config: Config, start: int, keep_bytes: int, lapsed_passwords: list[str]) -> Self:
        venue = config.venue
        return cls(
            start=start,
            file=file_of(config),
            zone=venue.zone.key,
            keep_days=venue.retention.days,
            keep_bytes=keep_bytes,
            flow_symbols=list(config.flow.units),
            units={name: Unit.of(each) for name, each in venue.units.items()},
            sessions={
                name: Session(each.fix.begin_string, each.fix.venue_comp_id, each.reset)
                for name, each in venue.sessions.items()
            },
            lapsed_passwords=lapsed_passwords,
            owed_days=max(venue.retention.owed_days, venue.retention.days),
            wire_names={name: dict(PROTOCOLS[name].wire_names(venue)) for name in venue.protocols},
        )

    @classmethod
    def read(cls, path: Path) -> Self | None:
        """Without one that can be read, the journal alone is held against the config."""
        try:
            return msgspec.json.decode(path.read_bytes(), type=cls)
        except (FileNotFoundError, ValueError, msgspec.DecodeError):
            return None

    def is_of(self, start: int, units: Set[str], sessions: Set[str]) -> bool:
        """A fork may have the record of a later start, and an older release leaves it behind."""
        return (self.start, self.units.keys(), self.sessions.keys()) == (start, units, sessions)

    def text(self) -> str:
        return msgspec.json.encode(self).decode()


def file_of(config: Config) -> str:
    if config.source == Source(None).name:
        return ""
    return os.fsencode(Path(config.source).absolute()).decode(errors="replace")
