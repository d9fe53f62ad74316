"""Cuts a stream of bytes into FIX frames."""

import re
from zlib import adler32

from simvenue.codecs.fix.checksum import EXACT_ASCII_BYTES, TRAILERS, checksum
from simvenue.codecs.fix.fields import label
from simvenue.codecs.fix.tags import Tag
from simvenue.codecs.framing import Cut

_START = b"%d=FIX" % Tag.BeginString
_HEAD = re.compile(rb"%b[^\x01]{0,12}\x01%d=(\d{1,20})\x01" % (_START, Tag.BodyLength))
_UNFINISHED_HEAD = re.compile(
    rb"%b[^\x01]{0,12}(\x01(%d(=\d{0,20})?)?)?" % (_START, Tag.BodyLength)
)
_BODY_START, _BODY_END = b"%d=" % Tag.MsgType, b"\x01%d=" % Tag.CheckSum
_SOUND_HEAD = re.compile(rb"%b(?=%b)" % (_HEAD.pattern, _BODY_START))
_ENDINGS = [b"\x01" + trailer for trailer in TRAILERS]
_NO_HEAD = f"a frame must begin with {label(Tag.BeginString)} and {label(Tag.BodyLength)}"
_TRAILER_BYTES = len(TRAILERS[0])


class FixFramer:
    """A frame comes out only if its BodyLength and CheckSum are right and MsgType is third.

    Anything else is garbled: it is skipped, up to the next BeginString. A frame longer than
    `max_frame_bytes`, or as many garbled bytes in a row, is fatal.
    """

    def __init__(self, max_frame_bytes: int) -> None:
        self._max_bytes = max_frame_bytes
        self._buffer = b""
        self._skipped_bytes = 0

    def feed(self, data: bytes) -> Cut:
        buffer = self._buffer + data
        frames: list[bytes] = []
        garbled: list[str] = []
        fatal = ""
        start = self._cut_sound(buffer, frames)
        while start < len(buffer) and not fatal:
            head = _HEAD.match(buffer, start)
            if head is None:
                if _may_become_head(buffer, start):
                    break
                fault = _NO_HEAD
            else:
                body_end = head.end() + int(head[1])
                end = body_end + _TRAILER_BYTES
                if end - start > self._max_bytes:
                    fatal = f"a frame of {end - start} bytes is over the limit of {self._max_bytes}"
                    break
                if end > len(buffer):
                    break
                fault = _fault(buffer, start, head.end(), body_end)
                if not fault:
                    frames.append(buffer[start:end])
                    self._skipped_bytes = 0
                    start = end
                    continue
            if not self._skipped_bytes:
                garbled.append(fault)
            resume = _next_start(buffer, start + 1)
            self._skipped_bytes += resume - start
            start = resume
            if self._skipped_bytes > self._max_bytes:
                fatal = f"more than {self._max_bytes} garbled bytes in a row"
        self._buffer = b"" if fatal else buffer[start:]
        return Cut(tuple(frames), tuple(garbled), fatal)

    def _cut_sound(self, buffer: bytes, frames: list[bytes]) -> int:
        """Take the short frames at its start that have no fault, and give the place after them."""
        start, longest = 0, min(self._max_bytes, EXACT_ASCII_BYTES)
        while head := _SOUND_HEAD.match(buffer, start):
            end = head.end() + int(head[1]) + _TRAILER_BYTES
            frame = buffer[start:end]
            ending = _ENDINGS[adler32(frame[:-_TRAILER_BYTES], 0) & 0xFF]
            if not (
                end - start == len(frame) <= longest and frame.endswith(ending) and frame.isascii()
            ):
                break
            frames.append(frame)
            start, self._skipped_bytes = end, 0
        return start


def _fault(buffer: bytes, start: int, body_start: int, body_end: int) -> str:
    if not buffer.startswith(_BODY_END, body_end - 1):
        return f"{label(Tag.BodyLength)} does not lead to {label(Tag.CheckSum)}"
    if not buffer.startswith(TRAILERS[checksum(buffer[start:body_end])], body_end):
        return f"{label(Tag.CheckSum)} is wrong"
    if not buffer.startswith(_BODY_START, body_start):
        return f"{label(Tag.MsgType)} is not the third field"
    return ""


def _may_become_head(buffer: bytes, start: int) -> bool:
    if len(buffer) - start < len(_START):
        return _START.startswith(buffer[start:])
    return _UNFINISHED_HEAD.fullmatch(buffer, start) is not None


def _next_start(buffer: bytes, start: int) -> int:
    found = buffer.find(_START, start)
    if found >= 0:
        return found
    tail = range(max(start, len(buffer) - len(_START) + 1), len(buffer))
    return next((at for at in tail if _START.startswith(buffer[at:])), len(buffer))
