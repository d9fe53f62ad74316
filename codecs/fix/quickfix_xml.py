"""Writes the layouts as a QuickFIX data dictionary."""

import re
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from simvenue.codecs.fix.fields import FIELDS
from simvenue.codecs.fix.layouts import Slots, Version, tags_of


def dictionary_xml(version: Version) -> str:
    """Under FIXT this is the transport dictionary, and FIX 4.2's is the application's."""
    family, major, minor = version.begin_string.split(".")
    layouts = [
        layout
        for layout in version.layouts.values()
        if layout.admin or not version.application_version
    ]
    root = Element("fix", type=family, major=major, minor=minor, servicepack="0")
    _add_slots(SubElement(root, "header"), version.header)
    messages = SubElement(root, "messages")
    for layout in layouts:
        category = "admin" if layout.admin else "app"
        message = SubElement(
            messages, "message", name=layout.name, msgtype=layout.type, msgcat=category
        )
        _add_slots(message, layout.slots)
    _add_slots(SubElement(root, "trailer"), version.trailer)
    SubElement(root, "components")

    sections = [version.header, version.trailer, *(layout.slots for layout in layouts)]
    definitions = SubElement(root, "fields")
    for tag in sorted({tag for slots in sections for tag in tags_of(slots)}):
        field = FIELDS[tag]
        element = SubElement(
            definitions, "field", number=str(tag), name=field.name, type=field.type
        )
        for value in field.values:
            SubElement(element, "value", enum=value, description=re.sub(r"\W", "_", f"V_{value}"))
    indent(root)
    return tostring(root, encoding="unicode") + "\n"


def _add_slots(parent: Element, slots: Slots) -> None:
    for slot in slots.values():
        element = SubElement(
            parent,
            "group" if slot.members else "field",
            name=FIELDS[slot.tag].name,
            required="Y" if slot.required else "N",
        )
        for member in slot.members:
            SubElement(element, "field", name=FIELDS[member].name, required="N")
