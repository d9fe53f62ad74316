"""Writes the layouts as a QuickFIX data dictionary."""

import re
from collections.abc import Iterable
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from simvenue.codecs.fix.layouts import Slot, Version, tags_of


def dictionary_xml(version: Version, *, application: bool = False) -> str:
    """Under FIXT it is the transport's dictionary, unless the application's is asked for."""
    family, major, minor = version.begin_string.split(".")
    root = Element("fix", type=family, major=major, minor=minor, servicepack="0")
    header, trailer = version.header, version.trailer
    layouts = list(version.layouts.values())
    if version.application_version:
        layouts = [layout for layout in layouts if layout.admin != application]
    if application:
        root.attrib |= {"type": "FIX", "major": "5", "minor": "0", "servicepack": "2"}
        header = trailer = {}
    _add_slots(SubElement(root, "header"), header.values(), version)
    messages = SubElement(root, "messages")
    for layout in layouts:
        category = "admin" if layout.admin else "app"
        message = SubElement(
            messages, "message", name=layout.name, msgtype=layout.type, msgcat=category
        )
        _add_slots(message, layout.slots.values(), version)
    _add_slots(SubElement(root, "trailer"), trailer.values(), version)
    SubElement(root, "components")
    sections = [header, trailer, *(layout.slots for layout in layouts)]
    definitions = SubElement(root, "fields")
    for tag in sorted({tag for slots in sections for tag in tags_of(slots.values())}):
        field = version.fields[tag]
        element = SubElement(
            definitions, "field", number=str(tag), name=field.name, type=field.type
        )
        for value in field.values:
            SubElement(element, "value", enum=value, description=re.sub(r"\W", "_", f"V_{value}"))
    indent(root)
    return tostring(root, encoding="unicode") + "\n"


def _add_slots(parent: Element, slots: Iterable[Slot], version: Version) -> None:
    for slot in slots:
        element = SubElement(
            parent,
            "group" if slot.members else "field",
            name=version.fields[slot.tag].name,
            required="Y" if slot.required else "N",
        )
        _add_slots(element, slot.members, version)
