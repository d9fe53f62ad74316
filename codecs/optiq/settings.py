"""What the config says of Optiq's sessions that their frames do not show, for the auditor."""

from functools import lru_cache

import msgspec

from simvenue.codecs.fixed.catalog import Catalogs

SETTINGS = "optiq-sessions"  # its name in the catalogs' `own`


class Settings(msgspec.Struct, frozen=True):
    heartbeats_ns: dict[str, int] = {}  # by logical access and partition, as in "101.1"
    null_resends_all: bool = False  # a Logon with a null lastMsgSeqNum gets the whole day


def settings_in(catalogs: Catalogs) -> Settings:
    return _decoded(catalogs.own.get(SETTINGS, b"{}"))


@lru_cache(maxsize=4)
def _decoded(document: bytes) -> Settings:
    return msgspec.json.decode(document, type=Settings)
