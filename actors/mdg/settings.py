"""The config's `[optiq.mdg]`. Nothing is sent until it, or the operator, gives an address."""

from enum import StrEnum
from typing import Annotated, Literal

import msgspec
from msgspec import Meta, field

MDG = "optiq-mdg"  # the actor
LOOPBACK = "127.0.0.1"
SNAPSHOT_ID_OFFSET = 100  # a snapshot channel's id, less that of its real-time channel

_ADDRESSES_SHOWN = 4

Address = tuple[str, int]

_Id = Annotated[int, Meta(ge=0, le=65534)]
_Value = Annotated[int, Meta(ge=1, le=254)]
_Interval = Annotated[float, Meta(ge=0.05, le=3600)]
_Pause = Annotated[float, Meta(ge=0, le=3600)]
_Rate = Annotated[int, Meta(ge=10, le=100_000)]


class Content(StrEnum):
    """What a channel may carry. Every channel has the states of its instruments."""

    STANDING_DATA = "standing-data"  # and timetables
    LEVELS = "levels"  # all of MarketUpdate, and the reference prices
    ORDERS = "orders"
    TRADES = "trades"  # in full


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
    content: Annotated[frozenset[Content], Meta(min_length=1)] = frozenset(Content)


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
    snapshot_heartbeats: bool = False
    snapshot_standing_data: bool = True
    snapshot_numbers: Literal["last", "counted"] = "last"
    numbers_shared_by: Literal["feed", "partition"] = "feed"
    trade_window: Literal["instrument", "channel"] = "instrument"
    deletion_has_priority: bool = False
    market_orders_are_best: bool = False
    restart_repeats_states: bool = True
    early_roll_restarts: bool = True
    session: Annotated[int, Meta(ge=0, le=9)] = 1
    pattern_ids: dict[str, _Id] = field(default_factory=dict)  # by trading unit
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
    partition: int
    content: frozenset[Content]


class MdgSpec(msgspec.Struct, frozen=True):
    settings: MdgSettings
    real_time: dict[int, ChannelSpec]  # by id
    snapshots: dict[int, ChannelSpec]  # by their real-time channel's id

    @property
    def addresses(self) -> list[Address]:
        channels = (*self.real_time.values(), *self.snapshots.values())
        return list(dict.fromkeys(filter(None, (x for each in channels for x in (each.a, each.b)))))

    @property
    def summary(self) -> str:
        """For the start screen."""
        if not (addresses := self.addresses):
            return (
                "UDP on request: `ctl mdg open PORT` sends it to you, and `simvenue mdg` shows it"
            )
        shown = ", ".join(f"{host}:{port}" for host, port in addresses[:_ADDRESSES_SHOWN])
        more = " and others" * (len(addresses) > _ADDRESSES_SHOWN)
        return f"UDP to {shown}{more}"
