"""Optiq's order entry frames, as faults see them."""

from collections.abc import Iterator

from simvenue.codecs.faults.frames import LOGON, Frames
from simvenue.codecs.faults.trigger import ACK, CANCEL, FILL, ORDER, REPLACE, Gist
from simvenue.codecs.fixed.catalog import Catalogs
from simvenue.codecs.fixed.layout import Fields, MalformedError, Message
from simvenue.codecs.optiq.codec import oeg_codec
from simvenue.codecs.optiq.values import SESSION_MESSAGES, AckType
from simvenue.codecs.sbe.codec import SbeCodec

_ROLES = {
    "Logon": LOGON,
    "NewOrder": ORDER,
    "CancelRequest": CANCEL,
    "CancelReplace": REPLACE,
    "Fill": FILL,
}


class OptiqFrames(Frames):
    """A type is a message's name or its template's id."""

    title = "Optiq"
    special_kinds = (
        "bad-length",
        "gap-in-resend",
        "cut-in-resend",
        "refuse-logon",
        "test-request",
        "logout",
    )
    highest_reject_code = 2**16 - 2
    probe, answer = "TestRequest", "Heartbeat"
    # Neither side need notice a message that is lost or garbled while the connection lasts.
    unfair_kinds = ("lose-inbound", "lose-outbound", "gap-in-resend", "bad-length")
    replace_tells_open = False

    def __init__(self, catalogs: Catalogs) -> None:
        self._catalogs = catalogs

    @property
    def _codec(self) -> SbeCodec:
        return oeg_codec(self._catalogs)

    def gist(self, frame: bytes) -> Gist:
        try:
            message = self._codec.decode(frame)
        except MalformedError:
            return Gist(application=False)
        role = _role(message)
        types = (message.name, role) if role else (message.name,)
        fields = tuple((name, str(value)) for name, value in flattened(message.fields))
        return Gist(types, message.name not in SESSION_MESSAGES, fields=fields)

    def shortened(self, frame: bytes) -> bytes:
        return (len(frame) - 1).to_bytes(2, "little") + frame[2:]

    def _type(self, name: str) -> str:
        layouts = self._codec.layouts.values()
        named = (it.name for it in layouts if name.lower() in (it.name.lower(), str(it.id)))
        return next(named, "") or super()._type(name)

    def _field(self, name: str) -> str:
        known = any(each.field(name) for each in self._codec.layouts.values())
        return name if known else super()._field(name)


def flattened(fields: Fields) -> Iterator[tuple[str, int | str]]:
    """The fields that are not null, with those of the groups' entries in their place."""
    for name, value in fields.items():
        if isinstance(value, list | tuple):
            for entry in value:
                yield from flattened(entry)
        elif value is not None:
            yield name, value


def _role(message: Message) -> str | None:
    if message.name == "Ack" and message.fields["ackType"] == AckType.NEW:
        return ACK
    return _ROLES.get(message.name)
