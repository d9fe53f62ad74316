"""An encoder for a message that is sent very often, and of which only some fields vary."""

import struct
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from simvenue.codecs.sbe.codec import SbeCodec
from simvenue.codecs.sbe.layout import HEAD, Field, Kind, Layout

Stencil = Callable[..., bytes]


def stencil(codec: SbeCodec, name: str, varying: Sequence[str], **fixed: Any) -> Stencil:
    """It takes the varying fields by position: numbers or None, and text as bytes.

    They may be fields of a group to which `fixed` gives one entry. One that the frame lacks is
    left out, as it is by the codec.
    """
    frame = codec.encode(name, **fixed)
    formats, values, end = ["<"], [], 0
    for offset, field in _fields_in(frame, codec.layouts[name]):
        if field.name not in varying:
            continue
        if offset > end:
            formats.append(f"{offset - end}s")
            values.append(repr(frame[end:offset]))
        value, null = f"_{varying.index(field.name)}", field.type.null
        is_text = field.type.kind is Kind.TEXT
        formats.append(field.type.format)
        values.append(value if is_text else f"{null!r} if {value} is None else {value}")
        end = offset + field.type.size
    pack = struct.Struct("".join([*formats, f"{len(frame) - end}s"])).pack
    parameters = ", ".join(f"_{at}" for at in range(len(varying)))
    source = f"lambda {parameters}: pack({', '.join([*values, repr(frame[end:])])})"
    encode: Stencil = eval(compile(source, f"<stencil for {name}>", "eval"), {"pack": pack})
    return encode


def _fields_in(frame: bytes, layout: Layout) -> Iterator[tuple[int, Field]]:
    """Each with its offset in the frame. A group has one entry or none."""
    yield from ((HEAD.size + each.offset, each) for each in layout.block.fields)
    start = HEAD.size + layout.block.size
    for group in layout.groups:
        size, count = group.head.unpack_from(frame, start)
        start += group.head.size
        yield from ((start + each.offset, each) for each in group.entry.fields if count)
        start += size * count
