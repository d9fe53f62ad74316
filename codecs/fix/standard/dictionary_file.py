"""Reads a QuickFIX data dictionary. Entities are refused, and so nothing but the file is read."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.parsers import expat

from simvenue.codecs.fix.fields import Field
from simvenue.codecs.fix.layouts import Layout, Slot, Slots
from simvenue.codecs.fix.standard.releases import Release
from simvenue.codecs.fix.standard.tables import ADMIN_TYPES, stock

MAX_BYTES = 16 * 1024 * 1024

_MAX_DEPTH = 40  # of groups and components, one within another
_MAX_PARTS = 200_000  # in all messages, with each component written out
_APPLICATIONS = {"FIX.4.2": Release.FIX42, "FIX.4.4": Release.FIX44, "FIX.5.0": Release.FIX50}
_TAG = re.compile("[1-9][0-9]{0,8}")


class DictionaryError(Exception):
    """Its text names the cause, and the line if there is one."""


@dataclass(slots=True)
class _Element:
    name: str
    attributes: dict[str, str]
    line: int
    children: list["_Element"] = field(default_factory=list)

    def get(self, attribute: str) -> str:
        if not (value := self.attributes.get(attribute, "").strip()):
            raise self.wrong(f"<{self.name}> has no {attribute}")
        return value

    def within(self, section: str) -> list["_Element"]:
        return [each for part in self.children if part.name == section for each in part.children]

    def wrong(self, cause: str) -> DictionaryError:
        return DictionaryError(f"line {self.line}: {cause}")


class DictionaryFile:
    """It has layouts only for the messages that the gateway takes or sends."""

    def __init__(self, xml: bytes, *, transport: bool) -> None:
        root = _parse(xml)
        self.begin_string = _release(root, transport).begin_string
        self._named = {each.name: each for each in map(_field, root.within("fields"))}
        self._components = {each.get("name"): each for each in root.within("components")}
        self._parts = 0
        if not self._named:
            raise root.wrong("it has no <fields>")
        self.fields = {each.tag: each for each in self._named.values()}
        self.header = self._slots(root.within("header"))
        self.trailer = self._slots(root.within("trailer"))
        messages = {each.get("msgtype"): each for each in root.within("messages")}
        self.types = frozenset(messages)
        self.layouts = {
            kind: Layout(kind, m.get("name"), self._slots(m.children), admin=kind in ADMIN_TYPES)
            for kind, m in messages.items()
            if kind in stock(Release.FIX50).layouts
        }

    def _slots(self, parts: list[_Element]) -> Slots:
        return {slot.tag: slot for slot in self._read(parts, True, 0)}

    def _read(self, parts: list[_Element], required: bool, depth: int) -> Iterator[Slot]:
        for part in parts:
            name, self._parts = part.get("name"), self._parts + 1
            needed = required and part.attributes.get("required", "").upper() == "Y"
            if depth > _MAX_DEPTH:
                raise part.wrong(f"{name} is within itself, or more than {_MAX_DEPTH} deep")
            if self._parts > _MAX_PARTS:
                raise part.wrong(f"the messages have more than {_MAX_PARTS} fields")
            if part.name == "component":
                if name not in self._components:
                    raise part.wrong(f"the component {name} is not in <components>")
                yield from self._read(self._components[name].children, needed, depth + 1)
            elif name not in self._named:
                raise part.wrong(f"the field {name} is not in <fields>")
            else:
                members = tuple(self._read(part.children, True, depth + 1))
                yield Slot(self._named[name].tag, needed, members)


def _release(root: _Element, transport: bool) -> Release:
    if root.name != "fix":
        raise root.wrong(f"it begins with <{root.name}>, and a QuickFIX dictionary with <fix>")
    version = f"{root.attributes.get('type', 'FIX')}.{root.get('major')}.{root.get('minor')}"
    if version == Release.FIX50.begin_string:
        if not transport:
            raise root.wrong(f"it is for {version}, so name it in transport_dictionary")
        return Release.FIX50
    if transport or version not in _APPLICATIONS:
        wanted = Release.FIX50.begin_string if transport else " or ".join(_APPLICATIONS)
        raise root.wrong(f"it is for {version}, not {wanted}")
    return _APPLICATIONS[version]


def _field(element: _Element) -> Field:
    name, number = element.get("name"), element.get("number")
    if not _TAG.fullmatch(number):
        raise element.wrong(f"the number of {name} must be from 1 to 999999999")
    listed = (each.attributes.get("enum", "") for each in element.children if each.name == "value")
    values = tuple(each.encode().decode("latin-1") for each in listed if each)
    is_open = element.attributes.get("allowOtherValues") == "true"  # as QuickFIX/J has it
    return Field(int(number), name, element.get("type").upper(), () if is_open else values)


def _parse(xml: bytes) -> _Element:
    if len(xml) > MAX_BYTES:
        raise DictionaryError(f"it is larger than {MAX_BYTES >> 20} MB")
    parser, opened = expat.ParserCreate(), [_Element("", {}, 0)]

    def start(name: str, attributes: dict[str, str]) -> None:
        element = _Element(name, attributes, parser.CurrentLineNumber)
        if len(opened) > _MAX_DEPTH:
            raise element.wrong(f"elements are more than {_MAX_DEPTH} deep")
        opened[-1].children.append(element)
        opened.append(element)

    def refuse_entity(name: str, *_: object) -> None:
        line = parser.CurrentLineNumber
        raise DictionaryError(f"line {line}: it declares the entity {name}, and none is allowed")

    parser.StartElementHandler, parser.EndElementHandler = start, lambda _: opened.pop()
    parser.EntityDeclHandler = refuse_entity
    try:
        parser.Parse(xml, True)
    except (expat.ExpatError, ValueError, LookupError) as error:
        raise DictionaryError(f"not valid XML: {error}") from None
    return opened[0].children[0]
