"""Reads an SBE template, which is XML, into the tables that a schema is built from."""

import re
from collections.abc import Collection, Iterator
from typing import Any
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from simvenue.codecs.sbe.tables import INTEGERS, SchemaError

MAX_BYTES = 2 * 2**20

_MOST_DEPTH = 16
_HEADER = ["uint16"] * 4
_GROUP_HEAD, _WIDE_GROUP_HEAD = ["uint8", "uint8"], ["uint16", "uint8"]
_WORD = re.compile(r"\w{1,100}", re.ASCII)


def tables_of(xml: str, whole: Collection[str], echoed: Collection[str]) -> dict[str, Any]:
    """Of a message that is not named in `whole`, it keeps only the fields named in `echoed`."""
    root = _parsed(xml)
    if root.tag != "messageSchema":
        raise SchemaError("it is not an SBE template, which begins with <messageSchema>")
    if root.get("byteOrder", "littleEndian") != "littleEndian":
        raise SchemaError("its byteOrder must be littleEndian")
    types = _Types(root)
    if types.parts(root.get("headerType", "messageHeader")) != _HEADER:
        raise SchemaError("its message header must be four uint16")
    messages, others = {}, {}
    for message in root.iter("message"):
        name = _word(message, "name")
        if name in messages or name in others:
            raise SchemaError(f"it has two messages called {name}")
        if name in whole:
            messages[name] = _message(message, types)
        else:
            others[name] = " ".join([str(_number(message, "id")), *_echo(message, types, echoed)])
    return {
        "id": _number(root, "id"),
        "version": _number(root, "version", "0"),
        "messages": messages,
        "others": others,
        "enums": types.enums,
        "sets": types.sets,
    }


class _Types:
    """It gathers the enums and sets that fields use."""

    def __init__(self, root: Element) -> None:
        self._declared = {each.get("name"): each for types in root.iter("types") for each in types}
        self.enums: dict[str, str] = {}
        self.sets: dict[str, str] = {}

    def parts(self, composite: str) -> list[str | None]:
        return [each.get("primitiveType") for each in self._declared.get(composite, ())]

    def size(self, name: str) -> int:
        declared = self._declared.get(name)
        if declared is not None and declared.tag in ("enum", "set"):
            name = declared.get("encodingType", "")
        plain = self._plain(name).partition("/")[0]
        return INTEGERS[plain].size if plain in INTEGERS else int(plain.removeprefix("text"))

    def word(self, name: str) -> str:
        declared = self._declared.get(name)
        if declared is None or declared.tag not in ("enum", "set"):
            return self._plain(name)
        is_enum = declared.tag == "enum"
        short = (
            _word(declared, "name").removesuffix("_enum") if is_enum else _word(declared, "name")
        )
        gathered = self.enums if is_enum else self.sets
        if short not in gathered:
            base = self._plain(declared.get("encodingType", "")).partition("/")[0]
            if base not in INTEGERS and not (is_enum and base == "text1"):
                raise SchemaError(f"{short} must be encoded as an integer or as one character")
            gathered[short] = " ".join([base, *(_value(each, base) for each in declared)])
        return short

    def _plain(self, name: str) -> str:
        declared = self._declared.get(name, Element("type", name=name, primitiveType=name))
        primitive, length = declared.get("primitiveType", ""), _number(declared, "length", "1")
        integer = primitive.replace("uint", "u").replace("int", "i")
        if declared.tag != "type" or declared.get("presence") == "constant":
            raise SchemaError(f"the type {name!r:.60} is a composite or a constant")
        if primitive == "char" and length:
            return f"text{length}"
        if integer not in INTEGERS or length != 1:
            raise SchemaError(f"the type {name!r:.60} is neither an integer nor text")
        null = declared.get("nullValue", "").strip()
        if null and not re.fullmatch("-?[0-9]{1,20}", null):
            raise SchemaError(f"the nullValue of {name!r:.60} must be an integer")
        return integer if null in ("", str(INTEGERS[integer].null)) else f"{integer}/{null}"


def _message(message: Element, types: _Types) -> dict[str, Any]:
    table: dict[str, Any] = {"id": _number(message, "id"), "fields": _block(message, types)}
    for group in message.findall("group"):
        name = _word(group, "name")
        head = types.parts(group.get("dimensionType", "groupSizeEncoding"))
        if head not in (_GROUP_HEAD, _WIDE_GROUP_HEAD):
            raise SchemaError(f"{name} must open with a uint8 or uint16 size and a uint8 count")
        if group.find("group") is not None:
            raise SchemaError(f"{name} has a group within it, which the venue cannot read")
        if name in table.setdefault("groups", {}):
            raise SchemaError(f"{_word(message, 'name')} has two groups called {name}")
        table["groups"][name] = _block(group, types)
        if head == _WIDE_GROUP_HEAD:
            table.setdefault("wide", []).append(name)
    return table


def _block(holder: Element, types: _Types) -> str:
    name = _word(holder, "name")
    if holder.find("data") is not None:
        raise SchemaError(f"{name} has data of variable length, which the venue cannot read")
    words, end = [], 0
    for field, offset, size in _placed(holder, types):
        words += _field(field, offset - end, types)
        end = offset + size
    length = _number(holder, "blockLength", str(end))
    if length < end:
        raise SchemaError(f"the fields of {name} do not fit its blockLength")
    return " ".join([*words, *_gap(length - end)])


def _echo(message: Element, types: _Types, echoed: Collection[str]) -> Iterator[str]:
    """What follows the last of them is not looked at, so it may be of any type."""
    wanted = {each.get("name") for each in message.findall("field")} & set(echoed)
    placed, end = _placed(message, types), 0
    while wanted and (found := next(placed, None)):
        field, offset, size = found
        if field.get("name") in wanted:
            wanted.remove(field.get("name"))
            yield from _field(field, offset - end, types)
            end = offset + size


def _placed(holder: Element, types: _Types) -> Iterator[tuple[Element, int, int]]:
    """Each field that takes room, with its offset and its size."""
    end = 0
    for field in holder.findall("field"):
        if field.get("presence") == "constant":
            continue
        place = f"{_word(holder, 'name')}.{_word(field, 'name')}"
        try:
            offset, size = _number(field, "offset", str(end)), types.size(field.get("type", ""))
        except SchemaError as error:
            raise SchemaError(f"{place}: {error}") from None
        if offset < end:
            raise SchemaError(f"{place} overlaps the field before it")
        yield field, offset, size
        end = offset + size


def _field(field: Element, gap: int, types: _Types) -> list[str]:
    """A field that came with a later version is optional, since an older sender lacks it."""
    optional = field.get("presence") == "optional" or _number(field, "sinceVersion", "0") > 0
    word = f"{_word(field, 'name')}:{types.word(field.get('type', ''))}"
    return [*_gap(gap), f"{word}?" if optional else word]


def _gap(size: int) -> list[str]:
    return [f"+{size}"] if size else []


def _value(value: Element, base: str) -> str:
    text = (value.text or "").strip()
    if not re.fullmatch("[!#-[\\]-~]" if base == "text1" else "-?[0-9]{1,20}", text):
        raise SchemaError(f"the value of {_word(value, 'name')} does not fit its type")
    return f"{text}={_word(value, 'name')}"


def _word(element: Element, attribute: str) -> str:
    text = element.get(attribute, "")
    if not _WORD.fullmatch(text):
        raise SchemaError(f"the {attribute} of a <{element.tag}> must be one word: {text!r:.60}")
    return text


def _number(element: Element, attribute: str, default: str = "") -> int:
    text = element.get(attribute, default)
    if not re.fullmatch("[0-9]{1,5}", text):
        name = element.get("name", element.tag)
        raise SchemaError(f"the {attribute} of {name!r:.60} must be a number below 100,000")
    return int(text)


def _parsed(xml: str) -> Element:
    """Tags lose their prefixes. With no document type there are no entities to expand."""
    if len(xml) > MAX_BYTES:
        raise SchemaError(f"it is larger than {MAX_BYTES // 2**20} MB")
    builder, parser = TreeBuilder(), expat.ParserCreate()
    open_tags: list[str] = []

    def start(tag: str, attributes: dict[str, str]) -> None:
        open_tags.append(tag.rpartition(":")[2])
        if len(open_tags) > _MOST_DEPTH:
            raise SchemaError(f"its elements nest more than {_MOST_DEPTH} deep")
        builder.start(open_tags[-1], attributes)

    def refuse_document_type(*_: object) -> None:
        raise SchemaError("it may not have a <!DOCTYPE>")

    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: builder.end(open_tags.pop())
    parser.CharacterDataHandler = builder.data
    parser.StartDoctypeDeclHandler = refuse_document_type
    try:
        parser.Parse(xml, True)
    except expat.ExpatError as error:
        raise SchemaError(f"it is not well-formed XML: {error}") from None
    return builder.close()
