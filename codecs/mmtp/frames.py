"""MMTP's frames, as faults see them."""

from contextlib import suppress

from simvenue.codecs.faults.fixed_frames import FixedFrames, as_text
from simvenue.codecs.faults.trigger import ACK, FILL, ORDER, REPLACE, Gist
from simvenue.codecs.fixed.catalog import Catalogs
from simvenue.codecs.fixed.layout import MalformedError, Message
from simvenue.codecs.mmtp.codec import MmtpCodec

_ROLES = {"new-order": ORDER, "modify": REPLACE, "execution": FILL}


class MmtpFrames(FixedFrames):
    """A DATA-MSG also goes by the type of the SLE message that it carries, and has its fields."""

    title = "MMTP"
    special_kinds = (*FixedFrames.special_kinds, "test-request", "logout")
    has_paths = True
    logon = "CONX-REQ"
    probe, answer, path_start = "ping", "pong", "START-ACK"
    dead_after = 13  # the venue itself waits for twelve
    unfair_kinds = ("restate",)  # by the guide's key, its report is a repeat of the order's first

    def __init__(self, catalogs: Catalogs) -> None:
        self._codec = MmtpCodec(catalogs)
        parts = catalogs.mmtp, catalogs.sle
        super().__init__(self._codec.decode, (e for part in parts for e in part.layouts.values()))
        services = catalogs.mmtp.codes["service"]
        self._services = {str(code).upper(): name for name, code in services.items()}
        self.reject_code = catalogs.sle.layouts["error"], "error"

    def shortened(self, frame: bytes) -> bytes:
        return b"%b%04d%b" % (frame[:1], len(frame) - 1, frame[5:])

    def _gist_of(self, message: Message) -> Gist:
        types, fields = [message.name], message.fields
        if application := message.name == "DATA-MSG":
            with suppress(MalformedError):
                data = self._codec.decode_data(message)
                fields = fields | {"message_id": data.message_id}
                business = self._codec.decode_business(data)
                types, fields = [*self._names_of(business), *types], fields | business.fields
        elif service := self._services.get(fields.get("service", "").upper()):
            types.append(service)
        return Gist(tuple(types), application, fields=as_text(fields))

    def _role(self, message: Message) -> str | None:
        new_order = self._codec.sle.layouts["new-order"].code
        is_ack = message.name == "outcome" and message.fields["answers"] == new_order
        return ACK if is_ack else _ROLES.get(message.name)

    def _field(self, name: str) -> str:
        return name if name == "reference" else super()._field(name)
