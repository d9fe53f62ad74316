"""What a fault needs to know of each protocol's frames."""

from collections.abc import Callable, Iterable
from contextlib import suppress

from msgspec.structs import replace

from simvenue.codecs.faults import fix_frames
from simvenue.codecs.faults.fault import BadFaultError
from simvenue.codecs.faults.kinds import Family
from simvenue.codecs.faults.trigger import ACK, CLASSES, FILL, ORDER, REPLACE, ROLES, Gist, Trigger
from simvenue.codecs.fixed.catalog import Catalogs
from simvenue.codecs.fixed.layout import Fields, Layout, MalformedError, Message
from simvenue.codecs.meff.codec import MeffCodec
from simvenue.codecs.mmtp.codec import MmtpCodec
from simvenue.codecs.utp.codec import UtpCodec

LOGON = "logon"  # a trigger's type in any protocol

_ROLES = {  # by the name of a layout
    **dict.fromkeys(("new-order", "new-order-with-data"), ORDER),
    **dict.fromkeys(("modify", "modify-with-data"), REPLACE),
    "order-ack": ACK,
    **dict.fromkeys(("execution", "bought", "sold", "crossed"), FILL),
}


class Frames:
    """Of a protocol that faults know nothing of: every frame is an application message."""

    family = Family.OTHER

    def gist(self, frame: bytes) -> Gist:
        """It never raises. A frame that cannot be read has no type."""
        return Gist()

    def understood(self, trigger: Trigger) -> Trigger:
        """In the terms of `gist`. Raises BadFaultError at a type or a field that no frame has."""
        kind = trigger.type if trigger.type in (*CLASSES, *ROLES) else self._type(trigger.type)
        fields = tuple((self._field(name), value) for name, value in trigger.fields)
        return replace(trigger, type=kind, fields=fields)

    def shortened(self, frame: bytes) -> bytes:
        """The frame understates its length. Too great a length would leave its reader waiting."""
        return frame

    def _type(self, name: str) -> str:
        raise BadFaultError(f"type: {self.family} has no message called {name!r}")

    def _field(self, name: str) -> str:
        raise BadFaultError(f"fields: {self.family} has no field called {name!r}")


class _Fix(Frames):
    family = Family.FIX

    def gist(self, frame: bytes) -> Gist:
        return fix_frames.gist(frame)

    def understood(self, trigger: Trigger) -> Trigger:
        trigger = super().understood(trigger)
        asks = trigger.resent is False and fix_frames.POSS_DUP in dict(trigger.fields)
        return replace(trigger, resent=None) if asks else trigger

    def shortened(self, frame: bytes) -> bytes:
        return fix_frames.shortened(frame)

    def _type(self, name: str) -> str:
        return fix_frames.type_called("Logon" if name == LOGON else name) or super()._type(name)

    def _field(self, name: str) -> str:
        return str(fix_frames.tag_called(name) or super()._field(name))


class _Fixed(Frames):
    """A type is a layout's name or its code."""

    _session_types: tuple[str, ...]
    _logon = LOGON

    def __init__(self, decode: Callable[[bytes], Message], layouts: Iterable[Layout]) -> None:
        self._decode, self._layouts = decode, list(layouts)

    def gist(self, frame: bytes) -> Gist:
        try:
            message = self._decode(frame)
        except MalformedError:
            return Gist(application=False)
        return self._gist_of(message)

    def _gist_of(self, message: Message) -> Gist:
        application = message.name not in self._session_types
        return Gist(self._names_of(message), application, fields=_as_text(message.fields))

    def _names_of(self, message: Message) -> tuple[str, ...]:
        role = ACK if self._acknowledges(message) else _ROLES.get(message.name)
        return (message.name, role) if role else (message.name,)

    def _acknowledges(self, message: Message) -> bool:
        """A new order, where one layout serves for that and for more."""
        return False

    def _type(self, name: str) -> str:
        name = self._logon if name == LOGON else name
        named = (each.name for each in self._layouts if name in (each.name, each.code))
        return next(named, "") or super()._type(name)

    def _field(self, name: str) -> str:
        if name == "password":
            raise BadFaultError("fields: a password may not be named, as the journal would keep it")
        known = any(name in each.blanks for each in self._layouts)
        return name if known else super()._field(name)


class _Utp(_Fixed):
    family = Family.UTP
    _session_types = ("logon", "logon-reject", "heartbeat", "test-request")

    def __init__(self, catalogs: Catalogs) -> None:
        super().__init__(UtpCodec(catalogs).decode, catalogs.utp.layouts.values())

    def shortened(self, frame: bytes) -> bytes:
        return frame[:2] + (len(frame) - 1).to_bytes(2) + frame[4:]


class _MeffBinary(_Fixed):
    family = Family.MEFF_BINARY
    _session_types = (
        *("logon", "logon-response", "logout", "logout-response"),
        *("heartbeat", "network-status", "session-reject"),
    )

    def __init__(self, catalogs: Catalogs) -> None:
        super().__init__(MeffCodec(catalogs).decode, catalogs.meff.layouts.values())
        self._new = catalogs.meff.code("exec_type", "new")

    def _acknowledges(self, message: Message) -> bool:
        return message.name == "order-status" and message.fields["exec_type"] == self._new

    def shortened(self, frame: bytes) -> bytes:
        return (len(frame) - 1).to_bytes(2, "little") + frame[2:]


class _Mmtp(_Fixed):
    """A DATA-MSG also goes by the type of the SLE message that it carries, and has its fields."""

    family = Family.MMTP
    _logon = "CONX-REQ"

    def __init__(self, catalogs: Catalogs) -> None:
        self._codec = MmtpCodec(catalogs)
        parts = catalogs.mmtp, catalogs.sle
        super().__init__(self._codec.decode, (e for part in parts for e in part.layouts.values()))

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
        return Gist(tuple(types), application, fields=_as_text(fields))

    def _acknowledges(self, message: Message) -> bool:
        new_order = self._codec.sle.layouts["new-order"].code
        return message.name == "outcome" and message.fields["answers"] == new_order

    def _field(self, name: str) -> str:
        return name if name == "reference" else super()._field(name)


_FIXED = {"utp": _Utp, "mmtp": _Mmtp, "meff-binary": _MeffBinary}
_FIX_PROTOCOLS = ("standard-fix", "fix", "meff-fix", "meff-md")


def frames_of(protocol: str, catalogs: Catalogs) -> Frames:
    if protocol in _FIXED:
        return _FIXED[protocol](catalogs)
    return _Fix() if protocol in _FIX_PROTOCOLS else Frames()


def _as_text(fields: Fields) -> tuple[tuple[str, str], ...]:
    return tuple((name, str(value)) for name, value in fields.items() if value is not None)
