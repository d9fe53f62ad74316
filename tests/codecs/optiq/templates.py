"""SBE templates for the tests: the exchange's own, and one that is written from our tables."""

import os
import tomllib
from importlib import resources
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, tostring

import pytest

VARIABLE = "SIMVENUE_OPTIQ_TEMPLATES"
FILES = {"oeg": "*OrderEntry*.xml", "mdg": "*MarketData*.xml"}
COMPOSITES = {
    "messageHeader": dict.fromkeys(("blockLength", "templateId", "schemaId", "version"), "uint16"),
    "groupSizeEncoding": {"blockLength": "uint8", "numInGroup": "uint8"},
    "groupSizeEncoding16": {"blockLength": "uint16", "numInGroup": "uint8"},
}


def official(gateway):
    if VARIABLE not in os.environ:
        pytest.skip(f"{VARIABLE} does not name the folder of the exchange's templates")
    [path] = Path(os.environ[VARIABLE]).glob(FILES[gateway])
    return path.read_text(encoding="utf-8")


def written(gateway, change=lambda root: None):
    """It reads the TOML by itself, so that it shares no mistake with the codec."""
    file = resources.files("simvenue.codecs.optiq").joinpath(f"{gateway}.toml")
    tables = tomllib.loads(file.read_text())
    root = Element("messageSchema", id=str(tables["id"]), version=str(tables["version"]))
    _declare_types(SubElement(root, "types"), tables)
    for name, table in tables["messages"].items():
        message = SubElement(root, "message", name=name, id=str(table["id"]))
        _add_fields(message, table["fields"], tables)
        for group, words in table.get("groups", {}).items():
            _add_fields(SubElement(message, "group", name=group, id="1"), words, tables)
    for name, text in tables["others"].items():
        number, _, words = text.strip().partition(" ")
        _add_fields(SubElement(root, "message", name=name, id=number), words, tables)
    change(root)
    return tostring(root, "unicode")


def _declare_types(types, tables):
    for name, parts in COMPOSITES.items():
        composite = SubElement(types, "composite", name=name)
        for part, primitive in parts.items():
            SubElement(composite, "type", name=part, primitiveType=primitive)
    for bits in (8, 16, 32, 64):
        for name, null in ((f"u{bits}", 2**bits - 1), (f"i{bits}", -(2 ** (bits - 1)))):
            SubElement(
                types, "type", name=name, primitiveType=_primitive(name), nullValue=str(null)
            )
    for size in range(1, 128):
        SubElement(types, "type", name=f"text{size}", primitiveType="char", length=str(size))
    for tag, heading, inner in (("enum", "enums", "validValue"), ("set", "sets", "choice")):
        for name, text in tables[heading].items():
            base, *values = text.split()
            name += "_enum" * (tag == "enum")
            declared = SubElement(types, tag, name=name, encodingType=_primitive(base))
            for value, meaning in (each.split("=") for each in values):
                SubElement(declared, inner, name=meaning).text = value


def _primitive(name):
    return "char" if name == "text1" else {"u": "uint", "i": "int"}[name[0]] + name[1:]


def _add_fields(holder, words, tables):
    for at, word in enumerate(words.split()):
        if word.startswith("+"):
            word = f"passedOver{at}:text{word[1:]}"
        name, kind = word.removesuffix("?").split(":")
        kind += "_enum" * (kind in tables["enums"])
        field = SubElement(holder, "field", id=str(at), name=name, type=kind)
        if word.endswith("?"):
            field.set("presence", "optional")


def message(root, name):
    return root.find(f"message[@name='{name}']")


def without(*paths):
    """A change that takes out each "Message", "Message.part" or "Message.Group.field"."""

    def change(root):
        for path in paths:
            holder = found = root
            for name in path.split("."):
                holder, found = found, found.find(f"*[@name='{name}']")
            holder.remove(found)

    return change
