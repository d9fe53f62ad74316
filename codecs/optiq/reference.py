"""Writes Optiq's layouts as pages of docs/."""

from collections.abc import Iterator

from simvenue.codecs.fixed.catalog import Catalogs
from simvenue.codecs.optiq.codec import mdg_codec, oeg_codec
from simvenue.codecs.sbe.layout import Block, Kind, Layout, Schema, Type

_INTRODUCTION = """\
# Optiq {title} messages

This page has the layout of every message that the venue serves, in version {version} of the schema.
[Optiq's schemas](optiq-schemas.md) explains frames, groups and null values, and how to load another
version. `make docs` writes this page from the tables that the venue itself uses.

The type `u32` is an unsigned integer of 32 bits, `i64` is a signed one of 64 bits, and `text8` is
text of 8 bytes. Every other type is listed under [Values](#values). In a message, offsets count
from the start of the frame. In a group, they count from the start of each entry.

## Messages"""


def pages(catalogs: Catalogs) -> dict[str, str]:
    return {
        "optiq-oeg-messages.md": _page("order entry", oeg_codec(catalogs).schema),
        "optiq-mdg-messages.md": _page("market data", mdg_codec(catalogs).schema),
    }


def _page(title: str, schema: Schema) -> str:
    lines = [_INTRODUCTION.format(title=title, version=schema.version)]
    served = [each for each in schema.layouts.values() if each.whole]
    for layout in served:
        lines += _message(layout)
    lines += ["", "## Messages that the venue does not serve", "", "| Id | Message |", "|---|---|"]
    others = sorted((it.id, it.name) for it in schema.layouts.values() if not it.whole)
    lines += (f"| {number} | {name} |" for number, name in others)
    lines += ["", "## Values"]
    blocks = (block for each in served for block in (each.block, *each.entries.values()))
    types = {field.type.name: field.type for block in blocks for field in block.fields}
    for name in sorted(types):
        lines += _values(types[name])
    return "\n".join([*lines, ""])


def _message(layout: Layout) -> Iterator[str]:
    yield from ("", f"### {layout.id} {layout.name}", "")
    yield f"Its block has {layout.block.size} bytes." if layout.block.size else "It has no fields."
    yield from _fields(layout.block)
    for group in layout.groups:
        size = group.entry.size
        about = f"entries of {size} bytes" if size else "no fields"
        yield from ("", f"Then comes the group `{group.name}`, which has {about}.")
        yield from _fields(group.entry)


def _fields(block: Block) -> Iterator[str]:
    if block.fields:
        yield from ("", "| Offset | Size | Type | Field | Required |", "|---|---|---|---|---|")
    for field in block.fields:
        place = f"{block.start + field.offset} | {field.type.size}"
        required = "no" if field.optional else "yes"
        yield f"| {place} | {field.type.name} | `{field.name}` | {required} |"


def _values(type_: Type) -> Iterator[str]:
    if type_.values:
        heading = "Bit" if type_.kind is Kind.SET else "Value"
        yield from ("", f"| {heading} | {type_.name} |", "|---|---|")
    for value, name in type_.values.items():
        yield f"| `{value}` | {name.replace('_', ' ').strip()} |"
