"""What the standard gateway takes from a member, which is more than its version defines.

Venues lend their members the fields of other versions, such as Parties in FIX 4.2 and Rule80A in
FIX 4.4, and clients repeat an order's fields in its cancel. So a message may have whatever it has
in any of the three versions, and an order request whatever any order request has.
Every venue has a Logon and a Logout of its own, so those may have any field.
"""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import lru_cache

from msgspec import structs

from simvenue.codecs.fix.fields import Field, tags_named
from simvenue.codecs.fix.layouts import Layout, Slot, Slots, Version
from simvenue.codecs.fix.standard.releases import Release
from simvenue.codecs.fix.standard.tables import stock
from simvenue.codecs.fix.tags import MsgType, Tag

_ABOUT_AN_ORDER = (
    MsgType.OrderCancelReplaceRequest,
    MsgType.OrderCancelRequest,
    MsgType.OrderStatusRequest,
)
ORDER_REQUESTS = (
    MsgType.NewOrderSingle,
    *_ABOUT_AN_ORDER,
    MsgType.OrderMassCancelRequest,
    MsgType.OrderMassStatusRequest,
)
ONLY_SENT = (
    MsgType.ExecutionReport,
    MsgType.OrderCancelReject,
    MsgType.OrderMassCancelReport,
    MsgType.News,
    MsgType.MarketDataSnapshotFullRefresh,
    MsgType.MarketDataIncrementalRefresh,
    MsgType.MarketDataRequestReject,
    MsgType.SecurityList,
    MsgType.SecurityListUpdateReport,
    MsgType.SecurityDefinition,
    MsgType.SecurityStatus,
    MsgType.TradingSessionStatus,
)
# These have no list of values. The session judges them itself, or must not reject them.
_SESSION_TAGS = tags_named("""
    MsgType SessionRejectReason BusinessRejectReason SessionStatus DefaultApplVerID ApplVerID
    RefMsgType MessageEncoding
""")
# Nor have these, since most venues add values of their own.
_OPEN_TAGS = _SESSION_TAGS + tags_named("""
    ExecInst IDSource PartyIDSource PartyRole PartySubIDType TradingSessionID TradingSessionSubID
    AccountType SymbolSfx SettlType MDEntryType MDUpdateType SubscriptionRequestType
""")
_STAND_INS: dict[tuple[str, int], tuple[int, ...]] = {
    (MsgType.NewOrderSingle, Tag.Symbol): (Tag.SecurityID,),
    (MsgType.OrderStatusRequest, Tag.ClOrdID): (Tag.OrderID,),
}
for _kind in _ABOUT_AN_ORDER:
    _STAND_INS[_kind, Tag.Symbol] = Tag.SecurityID, Tag.OrderID
    _STAND_INS[_kind, Tag.Side] = _STAND_INS[_kind, Tag.OrigClOrdID] = (Tag.OrderID,)
_SELDOM_REQUIRED = (Tag.HandlInst, Tag.TransactTime)  # by real venues, whatever the standard says
_FORMATS = {"MONTHYEAR": "MONTHORDAY"}


@lru_cache(maxsize=256)
def taken(release: Release, own: Version | None = None) -> Version:
    """A member's own dictionary has the last word on the values of the fields that it defines."""
    version = own or stock(release)
    others = [stock(each) for each in reversed(Release)]
    fields: dict[int, Field] = {}
    for each in (*reversed(others), version):
        for tag, field in each.fields.items():
            fields[tag] = _wider_field(field, fields.get(tag))
    fields[Tag.Side] = version.fields[Tag.Side]  # since every report repeats it
    if own:
        declared = (own.fields[tag] for tag in own.standard_tags if tag not in _SESSION_TAGS)
        fields |= {f.tag: structs.replace(fields[f.tag], values=f.values) for f in declared}
        others = [_without_redefined(each, fields) for each in others]
    inbound = (each for each in version.layouts.values() if each.type not in ONLY_SENT)
    return replace(
        version,
        header=merged(version.header, *(each.header.values() for each in others)),
        layouts={each.type: _wider_layout(each, [version, *others]) for each in inbound},
        standard_types=version.standard_types.union(*(each.standard_types for each in others)),
        fields=fields,
        first_custom_tag=max(others[0].fields) + 1,
        open_types=frozenset({MsgType.Logon, MsgType.Logout}),
        stand_ins=_STAND_INS,
    )


def merged(own: Slots, *others: Iterable[Slot]) -> Slots:
    """What the others add is not required. A group keeps the field that begins its entries."""
    slots = dict(own)
    for slot in (slot for other in others for slot in other):
        had = slots.get(slot.tag)
        if had is None:
            slots[slot.tag] = Slot(slot.tag, False, slot.members) if slot.required else slot
        elif slot.members and had.members != slot.members:
            members = merged({each.tag: each for each in had.members}, slot.members)
            slots[slot.tag] = Slot(had.tag, had.required, tuple(members.values()))
    return slots


def _without_redefined(standard: Version, fields: Mapping[int, Field]) -> Version:
    """A member's dictionary may use the tag of a group's count for something else."""

    def kept(slot: Slot) -> Slot:
        field = fields[slot.tag]
        counts = field.type in ("INT", "NUMINGROUP") and all(map(str.isdecimal, field.values))
        members = tuple(map(kept, slot.members)) if counts else ()
        return structs.replace(slot, members=members) if slot.members else slot

    def of(slots: Slots) -> Slots:
        return {tag: kept(slot) for tag, slot in slots.items()}

    layouts = {kind: structs.replace(e, slots=of(e.slots)) for kind, e in standard.layouts.items()}
    return replace(standard, header=of(standard.header), layouts=layouts)


def _wider_layout(layout: Layout, versions: list[Version]) -> Layout:
    kinds = ORDER_REQUESTS if layout.type in ORDER_REQUESTS else (layout.type,)
    like = (each.layouts[kind] for kind in kinds for each in versions if kind in each.layouts)
    slots = merged(layout.slots, *(each.slots.values() for each in like))
    slots |= {tag: Slot(tag, False) for tag in _SELDOM_REQUIRED if tag in slots}
    if layout.type == MsgType.NewOrderSingle:
        slots[Tag.Symbol] = Slot(Tag.Symbol, True)
    if layout.type == MsgType.MarketDataRequest:
        # An instrument may have a SecurityID alone, and the end of a subscription only its id.
        for tag in slots.keys() & {Tag.MarketDepth, Tag.NoMDEntryTypes, Tag.NoRelatedSym}:
            slots[tag] = Slot(tag, False, slots[tag].members, any_first=tag == Tag.NoRelatedSym)
    return structs.replace(layout, slots=slots)


def _wider_field(field: Field, other: Field | None) -> Field:
    values = field.values
    if field.tag in _OPEN_TAGS:
        values = ()
    elif values and other is not None:
        values = tuple(dict.fromkeys(values + other.values))
    return Field(field.tag, field.name, _FORMATS.get(field.type, field.type), values)
