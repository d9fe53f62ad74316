"""The channels and addresses of `[optiq.mdg]`."""

from collections.abc import Collection
from contextlib import suppress
from ipaddress import IPv4Address

from simvenue.actors.mdg.settings import (
    LOOPBACK,
    SNAPSHOT_ID_OFFSET,
    Address,
    Addresses,
    ChannelSettings,
    ChannelSpec,
    MdgSettings,
    MdgSpec,
)
from simvenue.codecs.optiq.mdg_values import Update
from simvenue.ops.config.checks import WrongKeyError, known, unique

_KEY = "optiq.mdg"
_CHANNEL_IDS = 2**16 - 1
_PORTS = range(1, 2**16)


def build_mdg(settings: MdgSettings, partitions: Collection[int]) -> MdgSpec:
    _check_values(settings)
    keyed = [(f"{_KEY}.channels[{at}]", each) for at, each in enumerate(settings.channels, 1)]
    unique((f"{key}.partition", each.partition) for key, each in keyed)
    for key, each in keyed:
        known(f"{key}.partition", str(each.partition), list(map(str, partitions)), "partition")
    named = {each.partition: (key, each) for key, each in keyed}
    shared = _lines(_KEY, settings)
    if not partitions and any(shared):
        raise WrongKeyError(_KEY, "needs a partition, and optiq.partitions has none")
    spec, ids = MdgSpec(settings, {}, {}), []
    for partition in partitions:
        key, own = named.get(partition, (f"{_KEY}.channels", ChannelSettings(partition=partition)))
        lines = _lines(key, own)
        a, b, snapshot_a, snapshot_b = lines if any(lines) else shared
        number = partition if own.id is None else own.id
        usual = (number + SNAPSHOT_ID_OFFSET) % _CHANNEL_IDS
        snapshots = usual if own.snapshot_id is None else own.snapshot_id
        spec.real_time[partition] = ChannelSpec(number, a, b)
        spec.snapshots[partition] = ChannelSpec(snapshots, snapshot_a or a, snapshot_b or b)
        ids += [(f"{key}, the id of partition {partition}", number)]
        ids += [(f"{key}, the snapshot_id of partition {partition}", snapshots)]
    unique(ids)
    return spec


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
