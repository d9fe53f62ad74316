"""UTP Direct's frames, as faults see them."""

from simvenue.codecs.faults.fixed_frames import FixedFrames
from simvenue.codecs.faults.trigger import ACK, ORDER
from simvenue.codecs.fixed.catalog import Catalogs
from simvenue.codecs.fixed.layout import Message
from simvenue.codecs.utp.codec import UtpCodec

_ROLES = {"new-order": ORDER, "order-ack": ACK}


class UtpFrames(FixedFrames):
    title = "UTP Direct"
    special_kinds = (*FixedFrames.special_kinds, "set-next-in", "test-request")
    kinds_with_text = ("refuse-logon",)
    session_types = ("logon", "logon-reject", "heartbeat", "test-request")
    probe, answer = "test-request", "heartbeat"
    unfair_kinds = ("restate",)  # its report has no quantity
    replace_tells_open = False

    def __init__(self, catalogs: Catalogs) -> None:
        super().__init__(UtpCodec(catalogs).decode, catalogs.utp.layouts.values())
        self.reject_code = catalogs.utp.layouts["reject"], "error"

    def shortened(self, frame: bytes) -> bytes:
        return frame[:2] + (len(frame) - 1).to_bytes(2) + frame[4:]

    def _role(self, message: Message) -> str | None:
        return _ROLES.get(message.name)
