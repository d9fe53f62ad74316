"""Optiq's two codecs, and the frames of order entry."""

from functools import lru_cache

from simvenue.codecs.discretion import Discretion, Secrets
from simvenue.codecs.fixed.catalog import Catalogs
from simvenue.codecs.fixed.framer import LengthFramer
from simvenue.codecs.fixed.layout import MalformedError
from simvenue.codecs.optiq.schemas import MDG, OEG, known_schema, other_schema
from simvenue.codecs.sbe.codec import SbeCodec
from simvenue.codecs.sbe.layout import HEAD

MAX_FRAME_BYTES = 2**16 - 1
TABLES = {OEG: "optiq-oeg", MDG: "optiq-mdg"}  # another version's, in the catalogs' `own`

_LENGTH_BYTES = 2


def oeg_codec(catalogs: Catalogs | None = None) -> SbeCodec:
    return _codec(OEG, catalogs.own.get(TABLES[OEG]) if catalogs else None)


def mdg_codec(catalogs: Catalogs | None = None) -> SbeCodec:
    return _codec(MDG, catalogs.own.get(TABLES[MDG]) if catalogs else None)


@lru_cache(maxsize=8)
def _codec(gateway: str, tables: bytes | None) -> SbeCodec:
    return SbeCodec(other_schema(gateway, tables) if tables else known_schema(gateway))


def framer(max_bytes: int = MAX_FRAME_BYTES) -> LengthFramer:
    limit = min(max_bytes, MAX_FRAME_BYTES)

    def length_of(head: bytes) -> int:
        length = head[0] | head[1] << 8
        if not HEAD.size <= length <= limit:
            raise MalformedError(f"a frame's length must be from {HEAD.size} to {limit}")
        return length

    return LengthFramer(_LENGTH_BYTES, length_of, None, limit)


class OptiqSecrets(Secrets):
    """This logon has no password, but a refused frame may be another protocol's."""

    def __init__(self, catalogs: Catalogs) -> None:
        self._catalogs = catalogs

    def accepted_logon(self, frame: bytes, _: Discretion) -> bytes:
        return frame

    def refused_logon(self, frame: bytes, discretion: Discretion) -> bytes:
        codec = oeg_codec(self._catalogs)
        try:
            message = codec.decode(frame)
        except MalformedError:
            return frame[:_LENGTH_BYTES]
        if message.name != "Logon":
            return codec.encode(message.name)
        provider = discretion.text(message.fields["softwareProvider"] or "")
        return codec.encode("Logon", **message.fields | {"softwareProvider": provider})
