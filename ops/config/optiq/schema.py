"""The keys, types and ranges of the config's `[optiq]` table."""

from typing import Annotated

from msgspec import Meta, field

from simvenue.actors.mdg.settings import MdgSettings
from simvenue.actors.optiq.assumptions import Assumptions
from simvenue.codecs.symbols import SYMBOL_PATTERN
from simvenue.ops.config.meff_schema import Port, Rate, Table

Id = Annotated[int, Meta(ge=0, le=2**32 - 2)]
PartitionId = Annotated[int, Meta(ge=0, le=2**16 - 2)]
Interval = Annotated[float, Meta(ge=0.1, le=86_400)]


class Partition(Table):
    id: PartitionId
    port: Port | None = None
    segment: str = "equities"
    units: list[str] | None = None


class Access(Table):
    id: Id
    firm: str
    segment: str | None = None
    partitions: Annotated[list[PartitionId], Meta(min_length=1)] | None = None
    cancel_on_disconnect: bool = True
    max_rate: Rate | None = None
    heartbeat_s: Interval | None = None
    enabled: bool = True


class Instrument(Table):
    symbol: Annotated[str, Meta(pattern=SYMBOL_PATTERN)]
    index: Id
    price_decimals: Annotated[int, Meta(ge=0, le=12)] | None = None


class Optiq(Table):
    heartbeat_s: Interval
    max_rate: Rate
    partitions: Annotated[list[Partition], Meta(max_length=99)]
    accesses: list[Access]
    instruments: list[Instrument]
    assumed: Assumptions = field(default_factory=Assumptions)
    oeg_template: str | None = None
    mdg_template: str | None = None
    mdg: MdgSettings = field(default_factory=MdgSettings)
