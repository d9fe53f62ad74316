"""A schema's messages, to and from frames. Each message's code is generated at its first use."""

import struct
from typing import Any, NamedTuple

from simvenue.codecs.fixed.layout import Fields, MalformedError, Message
from simvenue.codecs.sbe import generated
from simvenue.codecs.sbe.generated import Check, Decoder, Encoder, Flaw
from simvenue.codecs.sbe.layout import HEAD, Schema

__all__ = ["Encoder", "Flaw", "Header", "SbeCodec", "UnknownMessageError"]

_unpack_head = HEAD.unpack_from
_TOO_SHORT = f"a frame must be at least {HEAD.size} bytes long"


class Header(NamedTuple):
    block_length: int
    template_id: int
    schema_id: int
    version: int


class UnknownMessageError(MalformedError):
    def __init__(self, text: str, template_id: int) -> None:
        super().__init__(text)
        self.template_id = template_id


class SbeCodec:
    """Null is None, text is a string, and a group is a sequence of dicts."""

    def __init__(self, schema: Schema) -> None:
        self.schema = schema
        self.schema_id, self.version, self.layouts = schema.id, schema.version, schema.layouts
        self.by_id = {each.id: each for each in self.layouts.values()}
        self._encoders: dict[str, Encoder] = {}
        self._decoders: dict[int, Decoder] = {}
        self._checks: dict[str, Check] = {}

    def id_of(self, name: str) -> int:
        return self.layouts[name].id

    def serves(self, name: str) -> bool:
        """Whether this version has the message, and the venue knows all of it."""
        return name in self.layouts and self.layouts[name].whole

    def value_name(self, message: str, field: str, value: int | str | None) -> str | None:
        """What the schema calls a value of an enum."""
        found = self.layouts[message].field(field)
        return found.type.values.get(value) if found and value is not None else None

    def encoder(self, name: str) -> Encoder:
        """It takes fields and groups by keyword. Text is cut to the size of its field."""
        if name not in self._encoders:
            self._encoders[name] = generated.encoder(self.schema, self.layouts[name])
        return self._encoders[name]

    def encode(self, name: str, /, **fields: Any) -> bytes:
        return self.encoder(name)(**fields)

    def header(self, frame: bytes) -> Header:
        if len(frame) < HEAD.size:
            raise MalformedError(_TOO_SHORT)
        return Header(*_unpack_head(frame)[1:])

    def decode(self, frame: bytes) -> Message:
        """What an older sender lacks is null, and what a newer one adds is passed over."""
        try:
            length, block_length, template_id, schema_id, _ = _unpack_head(frame)
        except struct.error:
            raise MalformedError(_TOO_SHORT) from None
        if length != len(frame):
            raise MalformedError("the frame is not as long as it says")
        if schema_id != self.schema_id:
            raise UnknownMessageError(f"the schema's id must be {self.schema_id}", template_id)
        decode = self._decoders.get(template_id) or self._new_decoder(template_id)
        return decode(frame, block_length)

    def flaw(self, message: Message) -> Flaw | None:
        """The first required field that is null, or enum whose value the schema does not have."""
        check = self._checks.get(message.name)
        if check is None:
            check = self._checks[message.name] = generated.check(self.layouts[message.name])
        return check(message.fields)

    def entry(self, message: Message, group: str) -> Fields:
        """The group's first entry, or one in which all is null. It is not to be changed."""
        entries: list[Fields] = message.fields[group]
        return entries[0] if entries else self.layouts[message.name].entries[group].blanks

    def _new_decoder(self, template_id: int) -> Decoder:
        if template_id not in self.by_id:
            raise UnknownMessageError("the type of the message is unknown", template_id)
        self._decoders[template_id] = generated.decoder(self.by_id[template_id])
        return self._decoders[template_id]
