"""Packing a whole row is the same as writing and reading each field by its type."""

import random
import tracemalloc

import pytest

from simvenue.codecs.fixed.field_types import TYPES, Field
from simvenue.codecs.fixed.layout import Layout, MalformedError
from simvenue.codecs.fixed.packing import Packing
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


def check(rng, fields, empty, pack, unpack):
    row, raw, read = [random_value(rng, each) for each in fields], bytearray(empty), []
    for field, value in zip(fields, row, strict=True):
        written = TYPES[field.type].write(value, field.size)
        raw[field.offset : field.offset + field.size] = written
        read.append(TYPES[field.type].read(written))
    assert pack(list(row)) == raw, (fields, row)
    assert unpack(bytes(raw)) == read, (fields, row)


def test_any_table():
    rng = random.Random(1)
    for _ in range(300):
        fields, empty = random_table(rng)
        packing = Packing(fields, empty)
        for _ in range(5):
            check(rng, fields, empty, packing.pack, packing.unpack)


@pytest.mark.parametrize("family", vars(DEFAULT_VENUE.catalogs))
def test_each_of_our_layouts(family):
    rng = random.Random(family)
    for layout in getattr(DEFAULT_VENUE.catalogs, family).layouts.values():
        empty = layout.pack({})
        packing = Packing(layout.fields, empty)
        for _ in range(5):
            check(rng, layout.fields, empty, packing.pack, packing.unpack)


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
    packing = Packing([Field("text", 0, 1000, "X")], bytes(1000))
    tracemalloc.start()
    try:
        for number in range(3000):
            packing.unpack(packing.pack([str(number)]))
        held_bytes, _ = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert held_bytes < 1_000_000
