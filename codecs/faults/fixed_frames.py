"""How a fault reads the frames of a protocol with fixed layouts."""

from collections.abc import Callable, Iterable

from simvenue.codecs.faults.fault import BadFaultError
from simvenue.codecs.faults.frames import LOGON, Frames
from simvenue.codecs.faults.trigger import Gist
from simvenue.codecs.fixed.layout import Fields, Layout, MalformedError, Message


class FixedFrames(Frames):
    """A type is a layout's name or its code."""

    special_kinds: tuple[str, ...] = (
        "bad-length",
        "gap-in-resend",
        "cut-in-resend",
        "refuse-logon",
    )
    session_types: tuple[str, ...] = ()
    logon = LOGON  # the name of its layout

    def __init__(self, decode: Callable[[bytes], Message], layouts: Iterable[Layout]) -> None:
        self._decode, self._layouts = decode, list(layouts)

    def gist(self, frame: bytes) -> Gist:
        try:
            message = self._decode(frame)
        except MalformedError:
            return Gist(application=False)
        return self._gist_of(message)

    def _role(self, message: Message) -> str | None:
        """One of the words that a trigger can use in every protocol, if it is not the name."""
        return None

    def _gist_of(self, message: Message) -> Gist:
        application = message.name not in self.session_types
        return Gist(self._names_of(message), application, fields=as_text(message.fields))

    def _names_of(self, message: Message) -> tuple[str, ...]:
        role = self._role(message)
        return (message.name, role) if role else (message.name,)

    def _type(self, name: str) -> str:
        name = self.logon if name == LOGON else name
        named = (each.name for each in self._layouts if name in (each.name, each.code))
        return next(named, "") or super()._type(name)

    def _field(self, name: str) -> str:
        if name == "password":
            raise BadFaultError("fields: a password may not be named, as the journal would keep it")
        known = any(name in each.blanks for each in self._layouts)
        return name if known else super()._field(name)


def as_text(fields: Fields) -> tuple[tuple[str, str], ...]:
    return tuple((name, str(value)) for name, value in fields.items() if value is not None)
