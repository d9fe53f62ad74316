"""Bugs in reading frames."""

import time

from ..line import GARBLED, HEAD, Line
from ..session import Session
from .table import plant


@plant("checksum-unchecked", "garbled-frame-accepted", "Abso1ut3Zer0/nexus/issues/585")
class ChecksumUnchecked(Line):
    """It takes a frame whatever its CheckSum is."""

    def adds_up(self, frame, checksum):
        return True


@plant("garbled-counted", "garbled-frame-accepted")
class GarbledCounted(Session):
    """It skips a garbled frame but counts its number, and so never asks for it."""

    def garbled(self):
        self.member.inbound.next_in += 1


@plant("bad-length-hangs", "client-hung", "quickfix-j/quickfixj/issues/432")
class BadLengthHangs(Line):
    """Its parser never gets past a wrong BodyLength, and the process hangs."""

    def skip(self):
        while True:
            time.sleep(1)


@plant("garbled-crashes", "client-crashed")
class GarbledCrashes(Session):
    """A garbled frame raises an exception that ends the process."""

    def garbled(self):
        raise ValueError("could not parse a message")


@plant("split-frame-lost", "good-frame-lost")
class SplitFrameLost(Line):
    """It keeps no bytes from one read to the next, and so loses a frame that comes in pieces."""

    def messages(self):
        whole = [message for message in super().messages() if message is not GARBLED]
        self.unread = b""
        return whole


@plant("joined-frames-lost", "good-frame-lost")
class JoinedFramesLost(Line):
    """It takes the first frame of each read, and throws away the others."""

    def messages(self):
        return super().messages()[:1]


@plant("half-frame-kept", "logon-loop good-message-refused")
class HalfFrameKept(Line):
    """Half a frame outlives its connection, and spoils the start of every later one."""

    half = b""

    def close(self):
        self.half = self.half or (self.unread if HEAD.match(self.unread) else b"")
        super().close()

    def messages(self):
        if self.half:
            self.close()
        return super().messages()
