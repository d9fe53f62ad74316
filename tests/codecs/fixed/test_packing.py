"""Packing a whole row is the same as writing and reading each field by its type."""

import random
import tracemalloc

import pytest

from simvenue.codecs.fixed.field_types import TYPES, Field
from simvenue.codecs.fixed.layout import Layout, MalformedError
from simvenue.codecs.fixed.packing import Recurring, cutter, packer, unpacker
from tests.rig.desk import DEFAULT_VENUE

SIZES = {"N": (1, 6), "P": (4, 10), "X": (1, 5), "Z": (1, 5)} | dict.fromkeys(
    "IUL", (1, 2, 3, 4, 8)
)


def random_table(rng):
    """As a member's overrides can make it: any types in any order, with gaps."""
    fields, end = [], rng.randrange(3)
    for number in range(rng.randrange(7)):
        kind = rng.choice(list(SIZES))
        fields.append(Field(f"f{number}", end, rng.choice(SIZES[kind]), kind))
        end += fields[-1].size + rng.choice((0, 0, 2))
    return fields, rng.choice((b" ", b"\0")) * end


def random_value(rng, field):
    if field.type in "XZ":
        return rng.choice(["", "a", "\xe9\u20ac", "x" * (field.size + 1)])
    if field.type == "P":
        return rng.choice([None, 0, 1_250_000, -1_250_000])
    half = 256**field.size // 2
    return rng.choice([0, 1, -1, half - 1, half, -half, -half - 1, 2 * half - 1, 2 * half + 3])


def check(rng, fields, empty):
    """Some fields are given alone, some together, and some not at all."""
    row, raw, read = {each.name: random_value(rng, each) for each in fields}, bytearray(empty), {}
    alone, together = (rng.sample(list(row), rng.randint(0, len(row))) for _ in range(2))
    for field in fields:
        kind = TYPES[field.type]
        value = row[field.name] if field.name in alone + together else kind.blank
        raw[field.offset : field.offset + field.size] = written = kind.write(value, field.size)
        read[field.name] = kind.read(written)
    pack = packer(fields, empty, [*alone, "absent", Recurring((*together, "absent"))])
    assert pack(*map(row.get, alone), 1, (*map(row.get, together), 1)) == raw, (fields, row)
    blanks = dict.fromkeys(row) | {"absent": 7}
    assert unpacker(fields, blanks)(bytes(raw)) == read | {"absent": 7}, (fields, row)
    own = [each for each in fields if each.name in alone]
    rest, *values = cutter(own, dict.fromkeys([*alone, "absent"]), len(raw))(bytes(raw))
    assert values == [*map(read.get, alone), None]
    inside = {at for each in own for at in range(each.offset, each.offset + each.size)}
    assert b"".join(rest) == bytes(byte for at, byte in enumerate(raw) if at not in inside)


def test_any_table():
    rng = random.Random(1)
    for _ in range(300):
        check(rng, *random_table(rng))


def test_a_field_s_name_never_becomes_code():
    name = "'); raise SystemExit #\n"
    fields = [Field(name, 0, 2, "N")]
    assert packer(fields, b"  ", [name, Recurring((name,))])(1, (2,)) == b"02"
    assert unpacker(fields, {name: 0})(b"02") == {name: 2}


@pytest.mark.parametrize("family", sorted(vars(DEFAULT_VENUE.catalogs).keys() - {"own"}))
def test_each_of_our_layouts(family):
    rng = random.Random(family)
    for layout in getattr(DEFAULT_VENUE.catalogs, family).layouts.values():
        check(rng, layout.fields, layout.pack({}))


@pytest.fixture
def layout():
    fields = (Field("count", 1, 3, "N"), Field("flag", 4, 1, "U"))
    return Layout("sample", "S", fields, {"count": 0, "flag": 0, "left_out": ""}, b"S    ")


def test_a_field_that_is_not_given_or_not_there_is_blank(layout):
    assert layout.pack({"flag": 1, "left_out": "x"}) == b"S000\x01"
    assert layout.unpack(b"S012") == {"count": 12, "flag": 0, "left_out": ""}


def test_only_pack_from_passes_over_an_unknown_field(layout):
    assert layout.pack_from({"count": 7, "other": 1}) == b"S007\0"
    with pytest.raises(KeyError, match="other"):
        layout.pack({"count": 7, "other": 1})


def test_an_unreadable_field_is_named_every_time(layout):
    for _ in range(2):
        with pytest.raises(MalformedError, match=r"^count of sample must be digits$"):
            layout.unpack(b"S1x3\0")


def test_values_that_never_repeat_do_not_pile_up():
    pack = packer([Field("text", 0, 1000, "X")], bytes(1000), [Recurring(("text",))])
    tracemalloc.start()
    try:
        for number in range(3000):
            pack((str(number),))
        held_bytes, _ = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert held_bytes < 1_000_000
