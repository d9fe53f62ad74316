"""Market data's packets."""

from random import Random

import pytest

from simvenue.codecs.fixed.layout import MalformedError
from simvenue.codecs.optiq.packets import END_OF_SNAPSHOT, STATUS, Packet, pack, unpack

START_OF_DAY = bytes.fromhex("1400 0a00 4d04 0000 6f01  0000000000000000 e64f")
PLAIN_HEADER = bytes.fromhex("0100000000000000 02000000 0000 0300")
COMPRESSED_HEADER = bytes.fromhex("0100000000000000 02000000 0100 0300")


def test_the_header_has_the_restarts_and_the_high_bits_of_the_number_in_its_flags():
    packet = Packet(1, (5 << 32) + 2, 3, (START_OF_DAY,), restarts=3, flags=STATUS)
    datagram = bytes.fromhex("0100000000000000 02000000 5602 0300") + START_OF_DAY
    assert pack(packet) == datagram
    assert unpack(datagram) == packet
    assert unpack(pack(Packet(1, 2, 3, (), restarts=9))).restarts == 1


def test_a_block_that_was_compressed_by_hand_is_expanded():
    """Twenty literals, a match of 35 bytes from 20 back, and the last five literals."""
    block = b"\xff\x05" + START_OF_DAY + b"\x14\x00\x10" + b"\x50" + START_OF_DAY[15:]
    assert unpack(COMPRESSED_HEADER + block) == Packet(
        1, 2, 3, (START_OF_DAY,) * 3, compressed=True
    )


def test_a_packet_is_compressed_only_if_that_shortens_it():
    many = pack(Packet(1, 2, 3, (START_OF_DAY,) * 400, flags=END_OF_SNAPSHOT), compress=True)
    assert many[12:14] == b"\x01\x01"
    assert unpack(many).frames == (START_OF_DAY,) * 400
    assert pack(Packet(1, 2, 3, (START_OF_DAY,)), compress=True) == PLAIN_HEADER + START_OF_DAY


@pytest.mark.parametrize(("count", "compress"), [(70, False), (410, True)])
def test_a_packet_that_is_too_large_is_not_made(count, compress):
    with pytest.raises(ValueError, match="bytes at most"):
        pack(Packet(1, 2, 3, (START_OF_DAY,) * count), compress)


@pytest.mark.parametrize(
    ("datagram", "complaint"),
    [
        (PLAIN_HEADER[:15], "from 16 to 1400"),
        (PLAIN_HEADER + START_OF_DAY * 70, "from 16 to 1400"),
        (PLAIN_HEADER + START_OF_DAY[:-1], "whole frames"),
        (PLAIN_HEADER + bytes(12), "whole frames"),
        (COMPRESSED_HEADER + b"\x1fA\x01\x00" + b"\xff" * 999 + b"\0\x50AAAAA", "LZ4 block"),
    ],
    ids=["short", "long", "cut", "no length", "expands too far"],
)
def test_a_broken_packet_is_malformed(datagram, complaint):
    with pytest.raises(MalformedError, match=complaint):
        unpack(datagram)


def test_a_damaged_packet_raises_nothing_else():
    random, refused = Random(3), 0
    whole = pack(Packet(1, 2, 3, (START_OF_DAY,) * 30), compress=True)
    for _ in range(2000):
        damaged = bytearray(whole[: random.choice((len(whole), random.randint(1, len(whole))))])
        damaged[random.randrange(len(damaged))] = random.randrange(256)
        try:
            unpack(bytes(damaged))
        except MalformedError:
            refused += 1
    assert 500 < refused < 2000
