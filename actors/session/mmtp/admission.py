"""What a CONX-REQ is held against."""

from simvenue.actors.specs import Protocol, SessionSpec, VenueSpec
from simvenue.codecs.fixed.layout import Fields

_ENCRYPTION = "1"  # as the first of the options


def refusal(venue: VenueSpec, spec: SessionSpec, logon: Fields) -> str:
    """A name in the table `logon_refusal`, or empty if the logon is good."""
    named = venue.sessions.get(logon["subscriber"])
    if named is None or named.protocol is not Protocol.MMTP:
        return "unknown_subscriber"
    if named.name != spec.name:
        return "wrong_port"
    if not spec.accepts(logon["password"]):
        return "wrong_password"
    if logon["version"] != venue.catalogs.mmtp.code("version", "current"):
        return "version"
    if logon["options"].startswith(_ENCRYPTION) or logon["options"].strip("01"):
        return "options"
    return ""
