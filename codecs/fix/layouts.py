"""The messages, as tables. The decoder, the exported dictionary and the reference read these.

In a table `!` marks a required tag, and `78[79 80]` is a repeating group with its members,
which may be groups too.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field

from simvenue.codecs.fix.fields import FIELDS, Field
from simvenue.codecs.value import Value


class Slot(Value, frozen=True):
    tag: int
    required: bool
    members: tuple["Slot", ...] = ()


Slots = dict[int, Slot]


class Layout(Value, frozen=True):
    type: str
    name: str
    slots: Slots
    inbound: bool = True  # members may send it
    admin: bool = False


@dataclass(frozen=True, eq=False)
class Version:
    """One BeginString, with the messages that travel under it."""

    begin_string: str
    header: Slots
    trailer: Slots
    layouts: dict[str, Layout]
    standard_types: frozenset[str]
    standard_tags: frozenset[int]
    last_reject_reason: int  # the highest SessionRejectReason that the version defines
    application_version: str = ""  # DefaultApplVerID, under FIXT
    fields: Mapping[int, Field] = field(default_factory=lambda: FIELDS)
    ignores_standard_tags: bool = False  # those that a layout does not have


def tags_of(slots: Iterable[Slot]) -> Iterator[int]:
    for slot in slots:
        yield slot.tag
        yield from tags_of(slot.members)


def parse_slots(text: str) -> Slots:
    levels: list[list[Slot]] = [[]]
    for tag, required, bracket in re.findall(r"(\d+)(!?)|([][])", text):
        if bracket == "[":
            levels.append([])
        elif bracket:
            members, group = tuple(levels.pop()), levels[-1].pop()
            levels[-1].append(Slot(group.tag, group.required, members))
        else:
            levels[-1].append(Slot(int(tag), bool(required)))
    return {slot.tag: slot for slot in levels[0]}


def admin_layouts(logon: str, reject: str = "") -> list[Layout]:
    rows = [
        ("0", "Heartbeat", "112"),
        ("1", "TestRequest", "112!"),
        ("2", "ResendRequest", "7! 16!"),
        ("3", "Reject", f"45! 371 372 373 {_TEXT} {reject}"),
        ("4", "SequenceReset", "123 36!"),
        ("5", "Logout", _TEXT),
        ("A", "Logon", f"98! 108! 95 96 141 383 384[372 385] 553 554 {logon}"),
    ]
    return [Layout(kind, name, parse_slots(tags), admin=True) for kind, name, tags in rows]


_HEADER = "8! 9! 35! 49! 56! 34! 52! 50 57 142 143 115 116 144 128 129 145 43 97 122 90 91"
_HEADER += " 212 213 347 369 370"
_TRAILER = parse_slots("93 89 10!")
_TEXT = "58 354 355"
_INSTRUMENT = "55! 65 48 22 167 200 205 201 202 206 231 223 207 106 348 349 107 350 351"
_ORDER = f"""
    11! 1 109 76 78[79 80] 63 64 21! 18 110 111 100 386[336] {_INSTRUMENT} 54! 60! 38 152 40! 44
    99 211 388 389 15 376 377 59 168 432 126 427 12 13 47 121 120 {_TEXT} 193 192 77 203 204 210
    114 439 440 9930 9941 9949 9952 9938
"""
_SELECTION = "55 54 1 47 9941 9945 9960 60"

_CCG = [
    Layout(
        "D",
        "NewOrderSingle",
        parse_slots(f"{_ORDER} 81 140 23 117 9933[47 1 109 9952 439 77 9938]"),
    ),
    Layout(
        "F",
        "OrderCancelRequest",
        parse_slots(f"11! 41! 37 66 1 109 76 {_INSTRUMENT} 54! 60! 38 152 376 377 {_TEXT} 9949"),
    ),
    Layout("G", "OrderCancelReplaceRequest", parse_slots(f"41! 37 66 {_ORDER}")),
    Layout("H", "OrderStatusRequest", parse_slots(f"11! 37 1 109 76 {_INSTRUMENT} 54!")),
    Layout("q", "OrderMassCancelRequest", parse_slots(f"11 530 {_SELECTION} {_TEXT}")),
    Layout("j", "BusinessMessageReject", parse_slots(f"45 372! 379 380! {_TEXT}")),
    Layout(
        "8",
        "ExecutionReport",
        parse_slots("""
            37! 11 41 17! 20! 19 150! 39! 103 55! 54! 38 40 44 99 59 432 126 110 111 32 31 151!
            14! 6! 60 378 1 15 18 22 48 63 66 76 77 109 167 168 207 210 376 377 439 440 58
            382[375 437] 9730 9731 9938 9941 9949 9952 9955
        """),
        inbound=False,
    ),
    Layout(
        "9",
        "OrderCancelReject",
        parse_slots("37! 11! 41! 39! 434! 102 1 66 76 109 60 58 9955"),
        inbound=False,
    ),
    Layout(
        "r",
        "OrderMassCancelReport",
        parse_slots(f"11 37! 530! 531! 532 533! {_SELECTION} 58 9955"),
        inbound=False,
    ),
    Layout(
        "h",
        "TradingSessionStatus",
        parse_slots("336! 325 340! 58 9945 9947 9948 9977"),
        inbound=False,
    ),
    Layout("B", "News", parse_slots("148! 33![58!]"), inbound=False),
]

_FIX42_TYPES = frozenset("0123456789ABCDEFGHJKLMNPQRSTVWXYZabcdefghijklm")
_FIX42_TAGS = frozenset(range(1, 447)) - {101, 220, 221, 222, *range(224, 231), *range(232, 262)}

FIX42 = Version(
    begin_string="FIX.4.2",
    header=parse_slots(_HEADER),
    trailer=_TRAILER,
    layouts={layout.type: layout for layout in admin_layouts(logon="") + _CCG},
    standard_types=_FIX42_TYPES,
    standard_tags=_FIX42_TAGS,
    last_reject_reason=11,
)

# The same application messages, on the session layer of FIX 5.
FIXT11 = Version(
    begin_string="FIXT.1.1",
    header=parse_slots(f"{_HEADER} 1128 1129 627[628 629 630]"),
    trailer=_TRAILER,
    layouts={layout.type: layout for layout in admin_layouts("1137! 464 789", "1130 1131") + _CCG},
    standard_types=_FIX42_TYPES,
    standard_tags=_FIX42_TAGS,
    last_reject_reason=99,
    application_version="4",
)

VERSIONS = {version.begin_string: version for version in (FIX42, FIXT11)}
