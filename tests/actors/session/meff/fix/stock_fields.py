"""Requests with one more field each, placed where the stock FIX 5.0 SP2 dictionary has it."""

import sys
from functools import cache
from pathlib import Path
from xml.etree import ElementTree

from tests.rig.member import stamp

_BY_TYPE = {
    "BOOLEAN": "Y",
    "LOCALMKTDATE": "20300118",
    "MONTHYEAR": "203001w3",
    "UTCTIMESTAMP": stamp(),
    "CURRENCY": "USD",
}


@cache
def _stock():
    root = ElementTree.parse(Path(sys.prefix, "share", "quickfix", "FIX50SP2.xml")).getroot()
    return (
        {each.get("name"): each for each in root.find("fields")},
        {each.get("name"): each for each in root.find("components")},
        {each.get("msgtype"): each for each in root.find("messages")},
    )


def _members(element, component=""):
    """Each field and group, with the outermost component that brings it."""
    for each in element:
        if each.tag == "component":
            yield from _members(_stock()[1][each.get("name")], component or each.get("name"))
        else:
            yield each, component


def _tag(member):
    return int(_stock()[0][member.get("name")].get("number"))


def _value(member):
    field = _stock()[0][member.get("name")]
    listed = [each.get("enum") for each in field.findall("value")]
    return listed[-1] if listed else _BY_TYPE.get(field.get("type"), "7")


def _variants(element, base, component=""):
    """`base` is a dict of fields, in which a group is the dict of its one entry."""
    for member, part in _members(element):
        tag = _tag(member)
        if member.tag == "group":
            first, _ = next(_members(member))
            entry = base.get(tag) or {_tag(first): _value(first)}
            inner = "" if tag in base else component or part or member.get("name")
            if tag not in base:
                yield _tag(first), inner, base | {tag: entry}
            for added, within, varied in _variants(member, entry, inner):
                yield added, within, base | {tag: varied}
        elif tag not in base and not member.get("name").endswith("Len"):
            yield tag, component or part, base | {tag: _value(member)}


def encoded(fields):
    """Each group has its entry twice, so that a field which ended the group would show."""
    return "|".join(
        f"{tag}=2|{encoded(value)}|{encoded(value)}"
        if isinstance(value, dict)
        else f"{tag}={value}"
        for tag, value in fields.items()
    )


def with_each_field(kind, base):
    """Gives the tag, its component, and the request."""
    return _variants(_stock()[2][kind], base)
