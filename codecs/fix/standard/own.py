"""A member's own dictionary, with the standard's wherever the venue cannot do without."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import lru_cache

from msgspec import structs

from simvenue.codecs.fix.fields import DATA_TAG_AFTER, Field, label, tags_named
from simvenue.codecs.fix.layouts import Layout, Slot, Slots, Version, tags_of
from simvenue.codecs.fix.standard.dictionary_file import DictionaryFile
from simvenue.codecs.fix.standard.inbound import ONLY_SENT, ORDER_REQUESTS, merged
from simvenue.codecs.fix.standard.releases import Release
from simvenue.codecs.fix.standard.tables import stock
from simvenue.codecs.fix.tags import MsgType
from simvenue.codecs.fix.tokens import SOH, tokenize

# Of an order request, the dictionary says what is required, apart from these.
_ALWAYS_REQUIRED = {
    MsgType.NewOrderSingle: tags_named("ClOrdID Side OrdType"),
    MsgType.OrderCancelReplaceRequest: tags_named("ClOrdID"),
    MsgType.OrderCancelRequest: tags_named("ClOrdID"),
    MsgType.OrderMassCancelRequest: tags_named("ClOrdID MassCancelRequestType"),
    MsgType.OrderMassStatusRequest: tags_named("MassStatusReqID MassStatusReqType"),
}
_RETYPED = ("STRING", "CHAR", "LOCALMKTDATE", "MONTHYEAR")  # a dictionary may change only these
_DATA = ("DATA", "XMLDATA")


def own_version(release: Release, *files: DictionaryFile | None) -> Version:
    """Of the application's file and the transport's. Its `standard_tags` are those they define."""
    standard, given = stock(release), [each for each in files if each]
    fields, layouts = dict(standard.fields), dict(standard.layouts)
    header, trailer = standard.header, standard.trailer
    for file in given:
        fields |= {tag: _field(f, standard.fields.get(tag)) for tag, f in file.fields.items()}
        layouts |= {kind: _layout(each, release) for kind, each in file.layouts.items()}
        header = _requiring(merged(file.header, header.values()), _required(header))
        trailer = _requiring(merged(file.trailer, trailer.values()), _required(trailer))
    rows = [tuple(slots.values()) for slots in (header, *(e.slots for e in layouts.values()))]
    rows = [row for top in rows for row in _with_groups(top)]
    for slot in (slot for row in rows for slot in row):
        field = fields.get(slot.tag) or stock(Release.FIX50).fields[slot.tag]
        fields[slot.tag] = Field(slot.tag, field.name, "NUMINGROUP") if slot.members else field
    return replace(
        standard,
        header=header,
        trailer=trailer,
        layouts=layouts,
        standard_types=standard.standard_types.union(*(file.types for file in given)),
        standard_tags=frozenset(tag for file in given for tag in file.fields),
        fields=fields,
        data_tags=dict(_data_tags(rows, fields)) | DATA_TAG_AFTER,
    )


def within(own: Version, kind: str, rest: str) -> str:
    """Of a message's encoded fields, those that the dictionary lets the member's engine take."""
    allowed = _allowed(own, kind)
    pairs = tokenize(rest.encode("latin-1"), own.data_tags)
    return "".join([f"{tag}={value}{SOH}" for tag, value in pairs if tag in allowed])


@lru_cache(maxsize=1024)
def _allowed(own: Version, kind: str) -> frozenset[int]:
    layout = own.layouts.get(kind) or stock(Release.FIX50).layouts[kind]
    return frozenset(tags_of((own.header | layout.slots).values()))


def unmet(own: Version) -> Iterator[str]:
    """The custom fields that it requires of a report, and that no order can have supplied."""
    standard, order = stock(Release.FIX50).fields, own.layouts[MsgType.NewOrderSingle].slots
    for layout in (each for each in own.layouts.values() if each.type in ONLY_SENT):
        for tag in _required(layout.slots):
            if tag not in standard and tag not in order:
                yield f"{label(tag, own.fields)} in {layout.name}"


def _field(own: Field, standard: Field | None) -> Field:
    kind = own.type if standard is None or standard.type in _RETYPED else standard.type
    return Field(own.tag, own.name, kind, own.values)


def _layout(own: Layout, release: Release) -> Layout:
    if own.type in ORDER_REQUESTS:
        required = _ALWAYS_REQUIRED.get(own.type, ())
    else:
        standard = stock(release).layouts.get(own.type) or stock(Release.FIX50).layouts[own.type]
        is_request = own.admin or standard.name.endswith("Request")
        required = _required(standard.slots) if is_request else ()
        needed = (standard.slots[tag] for tag in required)
        own = structs.replace(own, slots=merged(own.slots, needed))
    return structs.replace(own, slots=_requiring(own.slots, required))


def _required(slots: Slots) -> tuple[int, ...]:
    return tuple(tag for tag, slot in slots.items() if slot.required)


def _requiring(slots: Slots, tags: Iterable[int]) -> Slots:
    return slots | {t: Slot(t, True, slots[t].members if t in slots else ()) for t in tags}


def _with_groups(row: tuple[Slot, ...]) -> Iterator[tuple[Slot, ...]]:
    yield row
    for slot in row:
        if slot.members:
            yield from _with_groups(slot.members)


def _data_tags(
    rows: list[tuple[Slot, ...]], fields: Mapping[int, Field]
) -> Iterator[tuple[int, int]]:
    """A data field's length is the field before it in the message, or else the tag before it."""
    for row in rows:
        for at, slot in enumerate(row):
            if fields[slot.tag].type in _DATA:
                before = row[at - 1].tag
                yield before if fields[before].type == "LENGTH" else slot.tag - 1, slot.tag
