"""What the standard gateway takes from a member, which is more than its version defines.

Venues lend their members the fields of other versions, such as Parties in FIX 4.2 and Rule80A in
FIX 4.4, and clients repeat an order's fields in its cancel. So a message may have whatever it has
in any of the three versions, and an order request whatever any order request has.
"""

from collections.abc import Iterable
from dataclasses import replace
from functools import cache

from msgspec import structs

from simvenue.codecs.fix.fields import Field, tags_named
from simvenue.codecs.fix.layouts import Layout, Slot, Slots, Version
from simvenue.codecs.fix.standard.releases import Release
from simvenue.codecs.fix.standard.tables import stock
from simvenue.codecs.fix.tags import MsgType, Tag

_ORDER_REQUESTS = (
    MsgType.NewOrderSingle,
    MsgType.OrderCancelReplaceRequest,
    MsgType.OrderCancelRequest,
    MsgType.OrderStatusRequest,
    MsgType.OrderMassCancelRequest,
    MsgType.OrderMassStatusRequest,
)
_ONLY_SENT = (
    MsgType.ExecutionReport,
    MsgType.OrderCancelReject,
    MsgType.OrderMassCancelReport,
    MsgType.News,
    MsgType.MarketDataSnapshotFullRefresh,
    MsgType.MarketDataIncrementalRefresh,
    MsgType.MarketDataRequestReject,
    MsgType.SecurityList,
    MsgType.SecurityDefinition,
    MsgType.SecurityStatus,
    MsgType.TradingSessionStatus,
)
# Most venues add values of their own to these. A reject must never be rejected for its reason.
_OPEN_TAGS = tags_named("""
    ExecInst PartyIDSource PartyRole PartySubIDType TradingSessionID TradingSessionSubID AccountType
    SessionRejectReason BusinessRejectReason SessionStatus DefaultApplVerID ApplVerID
""")
_FORMATS = {"MONTHYEAR": "MONTHORDAY"}


@cache
def taken(release: Release) -> Version:
    return widened(stock(release), release)


def widened(version: Version, release: Release) -> Version:
    """`version` is the release's stock one, or a member's own."""
    others = [stock(each) for each in reversed(Release)]
    fields: dict[int, Field] = {}
    for each in (*reversed(others), version):
        for tag, field in each.fields.items():
            fields[tag] = _wider_field(field, fields.get(tag))
    fields[Tag.Side] = version.fields[Tag.Side]  # since every report repeats it
    inbound = (each for each in version.layouts.values() if each.type not in _ONLY_SENT)
    return replace(
        version,
        header=merged(version.header, *(each.header.values() for each in others)),
        layouts={each.type: _wider_layout(each, [version, *others]) for each in inbound},
        standard_types=version.standard_types | stock(release).standard_types,
        fields=fields,
        first_custom_tag=max(others[0].fields) + 1,
    )


def merged(own: Slots, *others: Iterable[Slot]) -> Slots:
    """What the others add is not required. A group keeps the field that begins its entries."""
    slots = dict(own)
    for slot in (slot for other in others for slot in other):
        had = slots.get(slot.tag)
        if had is None:
            slots[slot.tag] = Slot(slot.tag, False, slot.members) if slot.required else slot
        elif had.members and had.members != slot.members:
            members = merged({each.tag: each for each in had.members}, slot.members)
            slots[slot.tag] = Slot(had.tag, had.required, tuple(members.values()))
    return slots


def _wider_layout(layout: Layout, versions: list[Version]) -> Layout:
    kinds = _ORDER_REQUESTS if layout.type in _ORDER_REQUESTS else (layout.type,)
    like = (each.layouts[kind] for kind in kinds for each in versions if kind in each.layouts)
    return structs.replace(layout, slots=merged(layout.slots, *(e.slots.values() for e in like)))


def _wider_field(field: Field, other: Field | None) -> Field:
    values = field.values
    if field.tag in _OPEN_TAGS:
        values = ()
    elif values and other is not None:
        values = tuple(dict.fromkeys(values + other.values))
    return Field(field.tag, field.name, _FORMATS.get(field.type, field.type), values)
