"""MEFF's binary frames, as faults see them."""

from simvenue.codecs.faults.fixed_frames import FixedFrames
from simvenue.codecs.faults.trigger import ACK, FILL, ORDER, REPLACE
from simvenue.codecs.fixed.catalog import Catalogs
from simvenue.codecs.fixed.layout import Message
from simvenue.codecs.meff.codec import MeffCodec

_ROLES = {
    **dict.fromkeys(("new-order", "new-order-with-data"), ORDER),
    **dict.fromkeys(("modify", "modify-with-data"), REPLACE),
    **dict.fromkeys(("bought", "sold", "crossed"), FILL),
}


class MeffFrames(FixedFrames):
    title = "MEFF binary"
    special_kinds = (*FixedFrames.special_kinds, "logout")
    session_types = (
        *("logon", "logon-response", "logout", "logout-response"),
        *("heartbeat", "network-status", "session-reject"),
    )
    unfair_kinds = ("lose-inbound",)  # requests have no numbers, so nothing shows the loss

    def __init__(self, catalogs: Catalogs) -> None:
        super().__init__(MeffCodec(catalogs).decode, catalogs.meff.layouts.values())
        self.reject_code = catalogs.meff.layouts["order-status"], "ord_rej_reason"
        self._new = catalogs.meff.code("exec_type", "new")

    def shortened(self, frame: bytes) -> bytes:
        return (len(frame) - 1).to_bytes(2, "little") + frame[2:]

    def members_id(self, client_id: str) -> str:
        """An OrderID is unique only in its contract, so the name begins with the security code."""
        return client_id.rpartition(".")[2]

    def _role(self, message: Message) -> str | None:
        is_ack = message.name == "order-status" and message.fields["exec_type"] == self._new
        return ACK if is_ack else _ROLES.get(message.name)
