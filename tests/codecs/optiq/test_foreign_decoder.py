"""Our tables and our bytes, against the exchange's templates and the `sbe` package."""

import io
from random import Random
from xml.etree import ElementTree

import pytest
import sbe

from simvenue.codecs.optiq.codec import mdg_codec, oeg_codec
from simvenue.codecs.optiq.schemas import ECHOED, from_template, other_schema

from .templates import official, written

CODECS = {"oeg": oeg_codec, "mdg": mdg_codec}
BITS = {"8": 8, "16": 16, "32": 32, "64": 64}

both_gateways = pytest.mark.parametrize("gateway", CODECS)
both_templates = pytest.mark.parametrize("template", [written, official])


@pytest.fixture(autouse=True)
def sets_by_their_bits(monkeypatch):
    """The package reads a set rightly, but its writer fails with bitstring 5, and closes gaps."""

    def encode(kind, names):
        return sum(1 << each.value for each in kind.choices if each.name in names)

    monkeypatch.setattr(sbe.Set, "encode", encode)


def drawn(fields, random):
    """Values for the package's fields: as it takes them, and as our codec does."""
    theirs, ours = {}, {}
    for field in fields:
        if isinstance(field, sbe.Group):
            entries = [drawn(field.fields, random) for _ in range(random.choice((0, 1, 1, 3)))]
            pair = [each[0] for each in entries], [each[1] for each in entries] or ()
        else:
            pair = value_of(field.type, random)
        theirs[field.name], ours[field.name] = pair
    return theirs, ours


def value_of(kind, random):
    if isinstance(kind, sbe.Enum):
        chosen = random.choice(kind.valid_values)
        return chosen.name, chosen.value if kind.encodingType.value == "char" else int(chosen.value)
    if isinstance(kind, sbe.Set):
        chosen = [each for each in kind.choices if random.random() < 0.5]
        return [each.name for each in chosen], sum(1 << each.value for each in chosen)
    if kind is sbe.PrimitiveType.CHAR:
        return "A", "A"
    primitive = kind.primitiveType.value
    if primitive == "char":
        text = "".join(random.choices("ABCXYZ019", k=random.choice((1, kind.length))))
        return text, text
    bits = BITS[primitive.lstrip("uint")]
    low, high = (
        (0, 2**bits - 2) if primitive[0] == "u" else (1 - 2 ** (bits - 1), 2 ** (bits - 1) - 1)
    )
    number = random.choice((None, low, high, random.randint(low, high)))
    return number, number


def parsed(xml):
    """The package does not work out a block's length by itself."""
    schema = sbe.Schema.parse(io.BytesIO(xml.encode()))
    for number, message in schema.messages.items():
        pointers = schema.message_wrappers[number].pointers.values()
        message.blockLength = sum(each.size for each in pointers if isinstance(each, sbe.Pointer))
    return schema


def framed(body):
    return (len(body) + 2).to_bytes(2, "little") + body


@both_gateways
@both_templates
def test_each_side_decodes_what_the_other_encodes(gateway, template):
    codec, schema, random = CODECS[gateway](), parsed(template(gateway)), Random(1)
    served = [each for each in schema.messages.values() if codec.serves(each.name)]
    assert len(served) == {"oeg": 22, "mdg": 13}[gateway]
    for message in served * 5:
        theirs, ours = drawn(message.fields, random)
        read = schema.decode(codec.encode(message.name, **ours)[2:])
        assert (read.message_name, read.value) == (message.name, theirs)
        assert read.header["version"] == 367
        decoded = codec.decode(framed(schema.encode(message, theirs)))
        assert (decoded.name, decoded.fields) == (message.name, ours)


@both_gateways
@both_templates
def test_a_message_that_is_not_served_is_read_as_far_as_its_reject_needs(gateway, template):
    codec, schema, random = CODECS[gateway](), parsed(template(gateway)), Random(2)
    others = [each for each in schema.messages.values() if not codec.serves(each.name)]
    assert len(others) == {"oeg": 33, "mdg": 15}[gateway]
    for message in others:
        theirs, ours = drawn(message.fields, random)
        decoded = codec.decode(framed(schema.encode(message, theirs)))
        assert decoded.name == message.name
        assert decoded.fields == {name: ours[name] for name in ECHOED[gateway] if name in ours}


@both_gateways
def test_our_tables_equal_the_exchanges_field_for_field(gateway):
    def facts(xml):
        root = ElementTree.fromstring(xml)
        types = {each.get("name"): each for each in root.find("types")}

        def of_type(name):
            kind = types[name]
            wire = [
                kind.get(key) for key in ("primitiveType", "encodingType", "length", "nullValue")
            ]
            return wire, {each.text: each.get("name") for each in kind}

        def of_part(part):
            if part.tag == "group":
                head = part.get("dimensionType", "groupSizeEncoding")
                return part.get("name"), head, [of_part(each) for each in part]
            optional = part.get("presence") == "optional" or "sinceVersion" in part.attrib
            return part.get("name"), optional, of_type(part.get("type"))

        found = {"schema": (root.get("id"), root.get("version"))}
        for message in root.findall("{*}message"):
            name = message.get("name")
            parts = [of_part(each) for each in message] if CODECS[gateway]().serves(name) else []
            found[name] = message.get("id"), parts
        return found

    assert facts(written(gateway)) == facts(official(gateway))


@both_gateways
@both_templates
def test_the_loader_makes_our_own_layouts_of_the_same_version(gateway, template):
    loaded = other_schema(gateway, from_template(gateway, template(gateway)))
    assert loaded == CODECS[gateway]().schema
