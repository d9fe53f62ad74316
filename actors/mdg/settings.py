"""The config's `[optiq.mdg]`. Nothing is sent until it, or the operator, gives an address."""

from typing import Annotated, Literal

import msgspec
from msgspec import Meta, field

MDG = "optiq-mdg"  # the actor
LOOPBACK = "127.0.0.1"
SNAPSHOT_ID_OFFSET = 100  # a snapshot channel's id, less that of its real-time channel

Address = tuple[str, int]

_Id = Annotated[int, Meta(ge=0, le=65534)]
_Value = Annotated[int, Meta(ge=1, le=254)]
_Interval = Annotated[float, Meta(ge=0.05, le=3600)]
_Pause = Annotated[float, Meta(ge=0, le=3600)]
_Rate = Annotated[int, Meta(ge=10, le=100_000)]


class Addresses(msgspec.Struct, frozen=True, forbid_unknown_fields=True, kw_only=True):
    """Each is a port on the loopback address, or "host:port". Snapshots follow their line."""

    a: int | str | None = None
    b: int | str | None = None
    snapshot_a: int | str | None = None
    snapshot_b: int | str | None = None


class ChannelSettings(Addresses, frozen=True, kw_only=True):
    partition: int
    id: _Id | None = None
    snapshot_id: _Id | None = None


class MdgSettings(Addresses, frozen=True, kw_only=True):
    """docs/fidelity.md explains those that are assumed, and a test holds it to this list."""

    channels: list[ChannelSettings] = field(default_factory=list)
    interface: str = LOOPBACK
    ttl: Annotated[int, Meta(ge=0, le=255)] = 0
    heartbeat_s: _Interval = 2
    snapshot_s: _Interval = 2
    packets_per_s: _Rate = 2000
    snapshot_packets_per_s: _Rate = 500
    compress_snapshots: bool = True
    resent_trades: Annotated[int, Meta(ge=0, le=100_000)] = 1000
    start_of_day_s: _Pause = 0
    end_of_day_s: _Pause = 0
    summary_side: Literal["resting", "aggressor"] = "resting"
    halted_state: Literal[6, 8, 9] = 6
    reference_price_type: _Value = 12
    low_collar_type: _Value = 63
    high_collar_type: _Value = 64
    phase_time: Literal["hhmmss", "nanoseconds"] = "hhmmss"
    segments: dict[str, _Value] = field(default_factory=dict)  # optiqSegment, by name
    mic: Annotated[str, Meta(pattern=r"\A[A-Z0-9]{4}\Z")] = "XXXX"
    cfi: Annotated[str, Meta(pattern=r"\A[A-Z]{6}\Z")] = "ESXXXX"


class ChannelSpec(msgspec.Struct, frozen=True):
    """One stream of numbered packets, and where the config sends its lines."""

    id: int
    a: Address | None
    b: Address | None


class MdgSpec(msgspec.Struct, frozen=True):
    settings: MdgSettings
    real_time: dict[int, ChannelSpec]  # by partition
    snapshots: dict[int, ChannelSpec]

    @property
    def addresses(self) -> list[Address]:
        channels = (*self.real_time.values(), *self.snapshots.values())
        return list(dict.fromkeys(filter(None, (x for each in channels for x in (each.a, each.b)))))
