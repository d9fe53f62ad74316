"""Messages of any protocol, as people are shown them."""

from collections.abc import Callable

from simvenue.codecs.events.session import Path
from simvenue.codecs.fixed.layout import Fields, Message
from simvenue.codecs.value import Value


class WireField(Value, frozen=True):
    name: str
    value: str | int
    tag: int | None = None  # in FIX


class WireMessage(Value, frozen=True):
    name: str
    fields: list[WireField]
    has_nulls: bool = False  # they are left out, and so a 0 is a value and not a blank

    def get(self, name: str) -> str | int:
        return next((field.value for field in self.fields if field.name == name), "")


class FiledMessage(Value, frozen=True):
    path: Path
    message_id: str
    reference: str


Decoder = Callable[[bytes], WireMessage]  # may raise MalformedError


def named(name: str, fields: Fields) -> WireMessage:
    return WireMessage(name, [WireField(*each) for each in fields.items() if each[1] is not None])


def by_layout(decode: Callable[[bytes], Message]) -> Decoder:
    def decoder(frame: bytes) -> WireMessage:
        message = decode(frame)
        return named(message.name, message.fields)

    return decoder
