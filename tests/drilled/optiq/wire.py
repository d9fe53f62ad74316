"""The few messages that the member needs, on `struct`. It sends version 109's shorter blocks."""

import struct
import time
from types import SimpleNamespace

NO_U32, NO_U64, NO_I32, NO_I64 = 2**32 - 1, 2**64 - 1, -(2**31), -(2**63)
FIRM, SHORT_CODE = b"00000101", 7
INSTRUMENT = struct.pack("<IB", 1, 1)  # its symbol index, on the central book
LIMIT, HOUSE, PERSISTENT = 2, 2, 1 << 3

# By template: the name, and the format and the names of the fields that are read
READ = {
    101: ("logon ack", "8xI", "last_request"),
    102: ("logon reject", "8xB", "code"),
    103: ("logout", "B", "code"),
    106: ("heartbeat", "", ""),
    107: ("test request", "", ""),
    108: ("technical reject", "8xI", "request"),
    3: ("ack", "I32xQ24xq14xBxQ16xQ", "number time client_id kind order_id quantity"),
    4: ("fill", "I8xQ40xQ8xQQI", "number time order_id quantity left execution"),
    5: ("kill", "I32xQ24xq8xQ5xH", "number time client_id order_id reason"),
    7: ("reject", "I32xQ24xq", "number time client_id"),
    50: ("instruments", "I8xH", "number id"),
    19: ("bust", "I8xQ29xI", "number time execution"),
    51: ("synchronization", "I8xHQ", "number id last_time"),
}


def read(frame):
    """Whatever else the venue sends has a number, and nothing more of interest."""
    template = int.from_bytes(frame[4:6], "little")
    name, layout, fields = READ.get(template, ("other", "I", "number"))
    values = struct.unpack_from(f"<{layout}", frame, 10)
    message = {"name": name} | dict(zip(fields.split(), values, strict=True))
    if name == "instruments":
        group = frame[10 + int.from_bytes(frame[2:4], "little") :]
        message["has_ours"] = INSTRUMENT in (
            group[at : at + 5] for at in range(2, len(group), group[0])
        )
    return message


class Framer:
    def __init__(self):
        self.buffer = b""

    def feed(self, data):
        self.buffer, frames, fatal = self.buffer + data, [], ""
        while len(self.buffer) >= 2 and not fatal:
            length = int.from_bytes(self.buffer[:2], "little")
            if not 10 <= length <= 2000:
                fatal = f"a frame cannot have {length} bytes"
            elif length > len(self.buffer):
                break
            elif is_whole(frame := self.buffer[:length]):
                frames.append(frame)
                self.buffer = self.buffer[length:]
            else:
                fatal = "a frame is garbled"
        return SimpleNamespace(frames=frames, fatal=fatal)


def is_whole(frame):
    """Its block and its groups end just where it does."""
    _, block, _, schema, _ = struct.unpack_from("<5H", frame)
    end = 10 + block
    while end + 2 <= len(frame):
        end += 2 + frame[end] * frame[end + 1]
    return schema == 0 and end == len(frame)


def frame(template, block=b"", groups=b""):
    return (
        struct.pack("<5H", 10 + len(block + groups), len(block), template, 0, 109) + block + groups
    )


def logon(last, queues):
    return frame(100, struct.pack("<IHI8sB", 101, 1, NO_U32 if last is None else last, b"", queues))


def heartbeat():
    return frame(106)


def test_request():
    return frame(107)


def head(request):
    return struct.pack("<I8sQ", request["number"], FIRM, time.time_ns())


def new_order(order, request):
    block = head(request) + struct.pack("<q", request["id"]) + INSTRUMENT
    block += struct.pack("<BBBqQ", order["side"], LIMIT, 0, request["price"], request["quantity"])
    block += struct.pack("<iBBBB2xH", SHORT_CODE, 1, HOUSE, 255, instruction(order), 0xFFFF)
    return frame(1, block, b"\x12\x00\x0c\x01" + struct.pack("<3i", SHORT_CODE, NO_I32, NO_I32))


def replace(order, request):
    block = naming(order, request) + struct.pack("<qQ", request["price"], request["quantity"])
    terms = order["side"], LIMIT, 0, 255, 255, instruction(order), 0xFFFF
    return frame(6, block + INSTRUMENT + struct.pack("<6B2xH", *terms))


def cancel(order, request):
    return frame(12, naming(order, request) + INSTRUMENT + bytes((order["side"], LIMIT)))


def naming(order, request):
    named = (request["order_id"], NO_I64) if request["order_id"] else (NO_U64, order["name"])
    return head(request) + struct.pack("<iiqQq", SHORT_CODE, NO_I32, request["id"], *named)


def instruction(order):
    return PERSISTENT * order["persistent"]


REQUESTS = {"order": new_order, "replace": replace, "cancel": cancel}
