"""The bytes of docs/wire-examples.md are what the codecs say, and what a venue answers."""

import re
import socket
from contextlib import ExitStack
from datetime import UTC, datetime

from simvenue.codecs.optiq.codec import oeg_codec
from simvenue.ops.config import load_config, load_layouts
from tests.rig.initiator import REPOSITORY
from tests.rig.waiting import TIMEOUT_S

_, *SECTIONS = (REPOSITORY / "docs/wire-examples.md").read_text().split("\n## ")
ROW = re.compile(r" *(\d+)  (.+?)  +(\S+)")
TIMES = {"sent", "order_date", "time", "priority_time", "session_date", "entry_date"}
TIMES |= {"orderID", "bookIn", "bookOUTTime"}  # an orderID holds the date
TIMES |= {"oEGINFromMember", "oEGOUTTimeToME", "oEGINFromME", "oEGOUTToMember"}
FIX_TIMES = re.compile(rb"(?<=\x01)(10|52|60|1180)=[^\x01]*")
# Where each layout begins in a frame. MMTP's last two are only in a DATA-MSG.
PARTS = {
    "mmtp/SLE01": {"mmtp": 0, "admin": 23, "sle": 87},
    "utp-direct": {"utp": 0},
    "meff-binary/M3": {"meff": 0},
    "optiq-oeg/1": {},
}


def bytes_of(cell):
    return b"".join(
        text.encode() or bytes.fromhex(byte) * int(times or 1)
        for text, byte, times in re.findall(r'"(.*?)"|(\w\w)(?:\*(\d+))?', cell)
    )


def sbe_fields(frame):
    layout = oeg_codec().by_id[oeg_codec().header(frame).template_id]
    yield from ((10 + each.offset, each.type.size, each.name) for each in layout.block.fields)
    start = 10 + layout.block.size
    for group in layout.groups:
        size, count = frame[start : start + 2]
        for each in group.entry.fields * count:
            yield start + 2 + each.offset, each.type.size, each.name
        start += 2 + size * count


def fixed_frames(blocks, parts):
    """Who sends each, its bytes, and a pattern that any time matches."""
    catalogs = load_layouts()
    for block in blocks:
        sender, *rows = block.splitlines()
        rows = [(int(m[1]), bytes_of(m[2]), m[3]) for m in map(ROW.match, rows)]
        frame = b"".join(raw for _, raw, _ in rows)
        fields = {
            (start + field.offset, field.size, field.name)
            for family, start in parts.items()
            if start == 0 or frame[5:7] == b"23"
            for field in getattr(catalogs, family).layout_of(frame[start:]).fields
        }
        if not parts:
            fields = set(sbe_fields(frame))
        for offset, raw, name in rows:
            assert frame[offset : offset + len(raw)] == raw, (offset, name)
            assert name[0] in "(-" or (offset, len(raw), name) in fields
        cells = (b"." * len(raw) if name in TIMES else re.escape(raw) for _, raw, name in rows)
        yield sender, frame, b"".join(cells)


def fix_frames(block):
    def checksum(frame):
        return b"10=%03d\x01" % (sum(frame[:-7]) % 256)

    for sender, text in map(str.split, block.splitlines()):
        shown = text.replace("|", "\x01").encode()
        assert shown.endswith(checksum(shown))
        if sender == "member:":
            now = f"{datetime.now(UTC):%Y%m%d-%H:%M:%S}".encode()
            frame = re.sub(rb"\d{8}-[\d:]{8}", now, shown)
            yield sender, frame[:-7] + checksum(frame), None
        else:
            yield sender, shown, FIX_TIMES.sub(rb"\1=[^\\x01]+", shown)


def test_a_venue_answers_as_the_page_shows(start_venue):
    """One venue takes the sections in turn, since their order ids follow from that."""
    venue, ports = start_venue("[meff]"), load_config().ports
    assert len(SECTIONS) >= 6
    for section in SECTIONS:
        endpoint, port = re.search(r"endpoint is `(.*?)`.*? port (\d+)", section).groups()
        assert int(port) in (ports.get(endpoint + end) for end in ("", "/in", "/primary"))
        blocks = re.findall(r"```text\n(.*?)```", section, re.DOTALL)
        frames = fixed_frames(blocks, PARTS[endpoint]) if endpoint in PARTS else fix_frames(*blocks)
        with ExitStack() as stack:
            lines = {}
            for sender, frame, pattern in frames:
                place = venue.endpoints[endpoint]["OUT" in sender]
                if place not in lines:
                    line = socket.create_connection(("127.0.0.1", place), TIMEOUT_S)
                    lines[place] = (
                        stack.enter_context(line),
                        stack.enter_context(line.makefile("rb")),
                    )
                if sender.startswith("member"):
                    lines[place][0].sendall(frame)
                else:
                    answer = lines[place][1].read(len(frame))
                    assert re.fullmatch(pattern, answer, re.DOTALL), (frame, answer)
