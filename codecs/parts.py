"""MessagePack for a large struct, a part at a time. One call would hold up every other thread."""

from collections.abc import Container, Iterable, Iterator
from itertools import chain

from msgspec import Struct
from msgspec.msgpack import encode

_ENTRIES_PER_PART = 500


def encode_in_parts(struct: Struct, bulky: Container[str]) -> Iterator[bytes]:
    """Of the struct as it is now. `bulky` names the fields that are dicts of immutable values."""
    runs: list[Iterable[bytes]] = [[_map_head(len(struct.__struct_fields__))]]
    for name, stored in zip(struct.__struct_fields__, struct.__struct_encode_fields__, strict=True):
        value = getattr(struct, name)
        if name in bulky:
            entries = _entries([*value], [*dict.values(value)])  # a subclass would decode its own
            runs += [encode(stored) + _map_head(len(value))], entries
        else:
            runs.append([encode(stored) + encode(value)])
    return chain.from_iterable(runs)


def _entries(keys: list[object], values: list[object]) -> Iterator[bytes]:
    for start in range(0, len(keys), _ENTRIES_PER_PART):
        end = start + _ENTRIES_PER_PART
        part = dict(zip(keys[start:end], values[start:end], strict=True))
        # What the owner has dropped meanwhile is then freed part by part too.
        keys[start:end] = values[start:end] = [None] * len(part)
        yield encode(part)[len(_map_head(len(part))) :]


def _map_head(entries: int) -> bytes:
    if entries < 16:
        return bytes([0x80 + entries])
    return b"\xde" + entries.to_bytes(2) if entries < 2**16 else b"\xdf" + entries.to_bytes(4)
