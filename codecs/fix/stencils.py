"""Cuts a new order into the fields that differ from order to order, and all the rest."""

import re
from functools import lru_cache

from simvenue.codecs.fix.formats import pattern
from simvenue.codecs.fix.layouts import Version
from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.codecs.value import Value

OWN_TAGS = (Tag.MsgSeqNum, Tag.SendingTime, Tag.ClOrdID, Tag.TransactTime, Tag.OrderQty, Tag.Price)

_FRAMING_TAGS = (Tag.BodyLength, Tag.CheckSum)
_MAX_FIELDS = 60
_TAG = re.compile(r"(?<![^\x01])([1-9][0-9]{0,8})=")
_TYPES = {  # a member's dictionary may give them others, which one pattern cannot judge
    Tag.SendingTime: ("UTCTIMESTAMP",),
    Tag.TransactTime: ("UTCTIMESTAMP",),
    Tag.ClOrdID: ("STRING",),
    Tag.OrderQty: ("QTY", "INT"),
    Tag.Price: ("PRICE",),
}


class Stencil(Value, frozen=True):
    """Its pattern matches orders with one sequence of tags, if their own fields are well formed.

    Only a time is left for its reader to judge.
    """

    pattern: re.Pattern[str]
    own: tuple[int, ...]  # the groups of OWN_TAGS; that of an absent tag is empty
    rest: tuple[int, ...]  # the groups that hold all other fields, but BodyLength and CheckSum


def stencil_for(version: Version, text: str) -> Stencil | None:
    """Of a valid new order. None if it is long, or has a data field or one of its own twice."""
    tags = tuple(map(int, _TAG.findall(text)))
    whole = len(tags) == text.count("\x01") <= _MAX_FIELDS
    return _stencil(version, tags) if whole and version.data_tags.keys().isdisjoint(tags) else None


@lru_cache(maxsize=256)
def _stencil(version: Version, tags: tuple[int, ...]) -> Stencil | None:
    slots = version.header | version.layouts[MsgType.NewOrderSingle].slots | version.trailer
    whole, own, rest, others = "()", dict.fromkeys(OWN_TAGS, 1), list[int](), ""
    groups = 1
    for tag in tags:
        if tag not in own and tag not in _FRAMING_TAGS:
            others += rf"{tag}=[^\x01]*+\x01"
            continue
        if tag not in slots or tags.count(tag) > 1:
            return None
        field = version.fields[tag]
        if field.type not in _TYPES.get(tag, (field.type,)):
            return None
        if others:
            whole, others, groups = f"{whole}({others})", "", groups + 1
            rest.append(groups)
        if tag in own:
            whole += rf"{tag}=({pattern(field)})\x01"
            groups = own[tag] = groups + 1
        else:
            whole += rf"{tag}=(?:{pattern(field)})\x01"
    return None if others else Stencil(re.compile(whole), tuple(own.values()), tuple(rest))
