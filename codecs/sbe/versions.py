"""Lets code that was written for one version of a schema use another."""

from collections.abc import Collection
from dataclasses import replace

from simvenue.codecs.sbe.layout import Block, Field, Group, Kind, Layout, Schema
from simvenue.codecs.sbe.tables import SchemaError, range_of


def fitted(other: Schema, known: Schema, needed: Collection[str]) -> Schema:
    """`other`, in which whatever only `known` has is left out when written, and reads as null.

    `needed` names the messages and the fields that it may not lack.
    """
    layouts = dict(other.layouts)
    for name, ours in known.layouts.items():
        if ours.whole and name in layouts:
            layouts[name] = _layout(layouts[name], ours, needed)
        elif name in needed:
            raise SchemaError(f"it has no message {name}, which the venue needs")
    return replace(other, layouts=layouts)


def _layout(theirs: Layout, ours: Layout, needed: Collection[str]) -> Layout:
    if theirs.id != ours.id:
        raise SchemaError(f"the id of {ours.name} must be {ours.id}")
    swapped = (theirs.entries.keys() & ours.block.by_name) | (
        theirs.block.by_name.keys() & ours.entries
    )
    if swapped:
        raise SchemaError(f"{ours.name}.{min(swapped)} is a group in one version, and not in both")

    def entry_of(group: Group, entry: Block) -> Block:
        return _block(f"{ours.name}.{group.name}", entry, ours.entries[group.name], needed)

    groups = tuple(
        replace(each, entry=entry_of(each, each.entry)) if each.name in ours.entries else each
        for each in theirs.groups
    )
    absent = tuple(
        replace(each, entry=entry_of(each, Block((), 0)))
        for each in ours.groups
        if each.name not in theirs.entries
    )
    block = _block(ours.name, theirs.block, ours.block, needed)
    return replace(theirs, block=block, groups=groups, absent_groups=absent)


def _block(place: str, theirs: Block, ours: Block, needed: Collection[str]) -> Block:
    absent = tuple(each for each in ours.fields if each.name not in theirs.by_name)
    if lacking := [each.name for each in absent if each.name in needed]:
        raise SchemaError(f"{place} has no field {lacking[0]}, which the venue needs")
    fields = []
    for field in theirs.fields:
        if known := ours.by_name.get(field.name):
            _check_type(place, field, known)
            if field.name in needed and not known.optional:
                field = replace(field, optional=False)
        fields.append(field)
    return replace(theirs, fields=tuple(fields), absent=absent)


def _check_type(place: str, theirs: Field, ours: Field) -> None:
    """Whatever the venue may write must fit. Text is cut, so it may have any size."""
    if (theirs.type.kind is Kind.TEXT) != (ours.type.kind is Kind.TEXT):
        wanted = "text" if ours.type.kind is Kind.TEXT else "a number"
        raise SchemaError(f"{place}.{ours.name} must be {wanted}")
    if (theirs.type.kind is Kind.SET) != (ours.type.kind is Kind.SET):
        wanted = "be" if ours.type.kind is Kind.SET else "not be"
        raise SchemaError(f"{place}.{ours.name} must {wanted} a set of bits")
    if ours.type.kind is Kind.TEXT:
        return
    whole = range_of(ours.type)
    if ours.type.kind is Kind.SET:
        written = [sum(1 << int(bit) for bit in ours.type.values)]
    else:
        written = [int(each) for each in ours.type.values] or [whole[0], whole[-1]]
    if any(each not in range_of(theirs.type) for each in written):
        raise SchemaError(f"{place}.{ours.name} is too narrow for the venue's values")
