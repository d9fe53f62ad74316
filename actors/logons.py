"""What the journal keeps of a logon, in each protocol: no password, and little if it is refused."""

from simvenue.actors.specs import Protocol, VenueSpec
from simvenue.codecs.fix import logons as fix
from simvenue.codecs.meff.codec import MeffCodec
from simvenue.codecs.mmtp.codec import MmtpCodec
from simvenue.codecs.utp.codec import UtpCodec

_FIXED_WIDTH: dict[Protocol, type[MmtpCodec | UtpCodec | MeffCodec]] = {
    Protocol.MMTP: MmtpCodec,
    Protocol.UTP: UtpCodec,
    Protocol.MEFF_BINARY: MeffCodec,
}


class Logons:
    def __init__(self, venue: VenueSpec, protocol: Protocol) -> None:
        self.protocol, self.discretion = protocol, venue.discretion
        codec = _FIXED_WIDTH.get(protocol)
        self._codec = codec(venue.catalogs) if codec else None

    def accepted(self, frame: bytes) -> bytes:
        if self._codec is None:
            return fix.accepted(frame, self.discretion)
        return self._codec.accepted_logon(frame, self.discretion)

    def refused(self, frame: bytes) -> bytes:
        """Any first frame of a connection, whether or not it is a logon."""
        if self._codec is None:
            return fix.refused(frame, self.discretion)
        return self._codec.refused_logon(frame, self.discretion)

    def refusal(self, frame: bytes) -> bytes:
        """The venue's answer. In the fixed-width protocols it repeats nothing."""
        return fix.refusal(frame, self.discretion) if self._codec is None else frame
