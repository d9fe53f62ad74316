"""The channels and addresses of `[optiq.mdg]`."""

from collections.abc import Mapping
from contextlib import suppress
from ipaddress import IPv4Address

from simvenue.actors.mdg.settings import (
    LOOPBACK,
    MDG,
    SNAPSHOT_ID_OFFSET,
    Address,
    Addresses,
    ChannelSettings,
    ChannelSpec,
    MdgSettings,
    MdgSpec,
)
from simvenue.actors.optiq.specs import Partition
from simvenue.codecs.optiq.mdg_values import Update
from simvenue.ops.config.checks import WrongKeyError, known, unique

_KEY = "optiq.mdg"
_CHANNEL_IDS = 2**16 - 1
_PORTS = range(1, 2**16)


def build_mdg(settings: MdgSettings, partitions: Mapping[int, Partition]) -> dict[str, MdgSpec]:
    """By the name of its actor. Without a partition there is none."""
    _check_values(settings)
    for name in settings.segments:
        known(
            f"{_KEY}.segments", name, {each.segment: 0 for each in partitions.values()}, "segment"
        )
    units = [unit for each in partitions.values() for unit in each.units]
    for name in settings.pattern_ids:
        known(f"{_KEY}.pattern_ids", name, units, "partition's unit")
    keyed = [(f"{_KEY}.channels[{at}]", each) for at, each in enumerate(settings.channels, 1)]
    for key, each in keyed:
        known(f"{key}.partition", str(each.partition), list(map(str, partitions)), "partition")
    named = {each.partition for each in settings.channels}
    usual = (ChannelSettings(partition=each) for each in partitions if each not in named)
    keyed[:0] = ((f"the channel of partition {each.partition}", each) for each in usual)
    shared = _lines(_KEY, settings)
    if not partitions and any(shared):
        raise WrongKeyError(_KEY, "needs a partition, and optiq.partitions has none")
    pairs = {key: _channels(key, each, shared) for key, each in keyed}
    unique((key, each.id) for key, pair in pairs.items() for each in pair)
    real_time = {live.id: live for live, _ in pairs.values()}
    snapshots = {live.id: each for live, each in pairs.values()}
    return {MDG: MdgSpec(settings, real_time, snapshots)} if partitions else {}


def _channels(
    key: str, given: ChannelSettings, shared: list[Address | None]
) -> tuple[ChannelSpec, ChannelSpec]:
    """A real-time channel and its snapshot channel."""
    lines = _lines(key, given)
    a, b, snapshot_a, snapshot_b = lines if any(lines) else shared
    number = given.partition if given.id is None else given.id
    usual = (number + SNAPSHOT_ID_OFFSET) % _CHANNEL_IDS
    snapshots = usual if given.snapshot_id is None else given.snapshot_id
    return (
        ChannelSpec(number, a, b, given.partition, given.content),
        ChannelSpec(snapshots, snapshot_a or a, snapshot_b or b, given.partition, given.content),
    )


def _check_values(settings: MdgSettings) -> None:
    try:
        IPv4Address(settings.interface)
    except ValueError:
        cause = f"must be the IPv4 address of one of this machine's interfaces, such as {LOOPBACK}"
        raise WrongKeyError(f"{_KEY}.interface", cause) from None
    for name in ("low_collar_type", "high_collar_type"):
        if getattr(settings, name) in set(Update):
            raise WrongKeyError(f"{_KEY}.{name}", "is the updateType of a price, level or trade")


def _lines(key: str, given: Addresses) -> list[Address | None]:
    return [_address(f"{key}.{name}", getattr(given, name)) for name in Addresses.__struct_fields__]


def _address(key: str, given: int | str | None) -> Address | None:
    if given is None:
        return None
    host, _, port = (f"{LOOPBACK}:{given}" if isinstance(given, int) else given).rpartition(":")
    with suppress(ValueError):
        if int(port) in _PORTS and not IPv4Address(host).is_unspecified:
            return host, int(port)
    cause = f'must be a port, or an IPv4 address and a port such as "{LOOPBACK}:40001"'
    raise WrongKeyError(key, cause)
