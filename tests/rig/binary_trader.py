"""MEFF's binary API as literal bytes. Nothing here knows the venue's layouts.

A message is a type, a length and pieces: bytes by their offset from its first byte.
"""

import itertools
import struct
import time

from tests.rig.literal import Socket

BUY, SELL, FTEST = b"1", b"2", 1
NO_PRICE = struct.pack("<q", -(2**63))
CONTRACTS, SESSION, STATUS, INTEREST = 1 << 4, 1 << 5, 1 << 6, 1 << 3
HEARTBEAT = bytes.fromhex("07003000000000")
_REPEAT_THE_NUMBER = (0x30, 0x0A, 0x0D, 0x0B)
_ids = itertools.count(0x01020304)


def u16(value):
    return struct.pack("<H", value)


def u32(value):
    return struct.pack("<I", value)


def px(value):
    return struct.pack("<q", round(value * 10**6))


def amt(value):
    return struct.pack("<q", round(value * 10**4))


def u32_at(frame, offset):
    return struct.unpack_from("<I", frame, offset)[0]


def new_id():
    """Each of its four bytes counts."""
    return u32(next(_ids))


def packed(size, pieces):
    raw = bytearray(size)
    for offset, value in pieces.items():
        assert offset + len(value) <= size
        raw[offset : offset + len(value)] = value
    return bytes(raw)


def message(kind, length, pieces=None):
    return packed(length, {0: struct.pack("<HB", length, kind)} | (pieces or {}))


def logon(user=b"T123351", password=b"test.meff", expected=0, subscriptions=0):
    pieces = {3: user, 10: password, 20: b"literal", 45: u32(expected), 49: bytes([subscriptions])}
    return message(0x41, 56, pieces | {50: b"B1.6  "})


def farewell(reason, sequence=0):
    return message(0x0B, 8, {3: u32(sequence), 7: bytes([reason])})


def shifted(by, pieces):
    return {by + offset: value for offset, value in pieces.items()}


class Some:
    """A piece that the venue chooses, and that is not zero."""

    def __init__(self, size):
        self.size = size

    def __len__(self):
        return self.size

    def __eq__(self, raw):
        return any(raw)


class Words(Some):
    def __eq__(self, raw):
        return raw[:1].isalnum() and raw.decode().isprintable()


class Now(Some):
    def __eq__(self, raw):
        return abs(struct.unpack("<q", raw)[0] - time.time_ns()) < 3600 * 10**9


NOW, NUMBER = Now(8), Some(4)


def check(frame, kind, length, pieces):
    """Every byte after the number is in a piece, or is blank: a zero or a space."""
    assert (frame[:3], len(frame)) == (struct.pack("<HB", length, kind), length), frame
    assert pieces == {at: frame[at : at + len(value)] for at, value in pieces.items()}
    named = {at + n for at, value in pieces.items() for n in range(len(value))}
    rest = {at: frame[at] for at in range(7, length) if at not in named}
    assert {at: byte for at, byte in rest.items() if byte not in b" \0"} == {}
    return frame


class BinaryTrader(Socket):
    def __init__(self, venue, user=b"T123351", *, secondary=False):
        super().__init__(venue.endpoints["meff-binary/M3"][secondary])
        self.user, self.last, self.request_id = user, 0, b""

    def read_frame(self):
        head = self.read(2)
        return head and head + self.read(struct.unpack("<H", head)[0] - 2)

    def receive(self):
        """It answers heartbeats, and checks that the numbers have no gap."""
        while (frame := self.read_frame())[2:3] == b"\x30":
            self.send(HEARTBEAT)
        if frame:
            self.last += frame[2] not in _REPEAT_THE_NUMBER
            assert u32_at(frame, 3) == self.last, frame
        return frame

    def expect(self, kind, length, pieces):
        return check(self.receive(), kind, length, pieces)

    def log_on(self, expected=0, subscriptions=0):
        self.send(logon(self.user, expected=expected, subscriptions=subscriptions))
        self.answer = self.read_frame()
        assert self.answer[:7] == message(0x08, 29)[:7], self.answer
        self.day, self.last = self.answer[17:21], u32_at(self.answer, 25)
        self.last = expected - 1 if expected else self.last
        return self

    def request(self, kind, length, pieces):
        self.request_id = new_id()
        self.send(message(kind, length, {3: self.request_id} | pieces))

    def drain(self):
        """All that comes before the answer to a request that has been to the unit and back."""
        asked = self.request_id
        self.request(0x86, 15, {7: b"!!"})
        frames = []
        while (frame := self.receive())[7:11] != self.request_id:
            assert frame, "the venue has closed the connection"
            frames.append(frame)
        self.request_id = asked
        return frames

    def order(self, side, quantity, price, validity=b"0", *, key=0, data=None, code=FTEST):
        """Gives the pieces that its 0x02 must have, if it is accepted."""
        order_id = new_id()
        if data is None:
            terms = {13: order_id, 17: side, 18: px(price), 26: u32(quantity), 30: validity}
            self.request(0x44, 31, {7: u32(code), 11: u16(key)} | terms)
        else:
            terms = {11: order_id, 15: side, 16: px(price), 24: u32(quantity), 28: validity}
            self.request(0x45, 101, {7: u32(code), 29: data} | terms)
        return {
            **{7: u32(code), 11: NOW, 19: NUMBER, 23: self.day, 27: side, 28: NUMBER},
            **{32: px(price), 40: u32(quantity), 44: order_id, 48: u32(1), 52: u32(quantity)},
            **{56: b"0", 58: b"A", 59: self.request_id, 63: u16(key)},
        }

    def rest(self, *terms, **options):
        """Gives its 0x02 as pieces, with those that the venue chose."""
        pieces = self.order(*terms, **options)
        frame = self.expect(0x02, 65, pieces)
        return pieces | {19: frame[19:23], 28: frame[28:32]}

    def expect_rejection(self, order, reason):
        unborn = dict.fromkeys((19, 23, 28, 40, 48), u32(0))
        self.expect(0x02, 65, order | unborn | {56: b"8" + reason + b"8", 58: b"8"})

    def expect_ending(self, order, reason, request_id=bytes(4), status=b"4", version=2):
        ended = {40: u32(0), 48: u32(version), 56: status, 57: reason, 58: b"B", 59: request_id}
        self.expect(0x02, 65, order | ended)

    def register(self, key, data, status=b"\1"):
        self.request(0x6F, 81, {7: u16(key), 9: data})
        pieces = {7: self.request_id, 11: status, 12: u16(key), 14: data}
        self.expect(0x87, 86, pieces)
        return key


def client_data(changes=None):
    """The CLIENT block, with every field given."""
    pieces = {0: b"\1", 1: u32(70001), 5: b"ACC01", 10: b"\1", 11: u32(70002), 15: u32(70003)}
    pieces |= {19: b"\1", 20: b"T124", 24: b"MNEMONIC10", 34: b"ALLOCATION TEXT 18", 52: b"A"}
    pieces |= {53: u16(0), 55: b"P", 56: b"1", 57: b"REFERENCE OF 15"}
    return packed(72, pieces | (changes or {}))
