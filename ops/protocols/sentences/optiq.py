"""Sentences for Optiq."""

from simvenue.codecs.fixed.catalog import Catalogs
from simvenue.codecs.optiq.codec import oeg_codec
from simvenue.codecs.optiq.frames import flattened
from simvenue.ops.protocols.messages import Decoder, WireField, WireMessage
from simvenue.ops.protocols.sentences.phrases import by_name


def decoder(catalogs: Catalogs) -> Decoder:
    def decode(frame: bytes) -> WireMessage:
        message = oeg_codec(catalogs).decode(frame)
        return WireMessage(message.name, [WireField(*each) for each in flattened(message.fields)])

    return decode


def sentence(catalogs: Catalogs, message: WireMessage) -> str:
    return by_name(catalogs, message)
