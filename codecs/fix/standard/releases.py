"""The versions of FIX that the standard gateway speaks."""

from enum import IntEnum


class Release(IntEnum):
    FIX42 = 42
    FIX44 = 44
    FIX50 = 50  # Service Pack 2, over FIXT.1.1

    @property
    def begin_string(self) -> str:
        return _BEGIN_STRINGS[self]


_BEGIN_STRINGS = {Release.FIX42: "FIX.4.2", Release.FIX44: "FIX.4.4", Release.FIX50: "FIXT.1.1"}
RELEASES = {begin_string: release for release, begin_string in _BEGIN_STRINGS.items()}
FIX50_SP2 = "9"  # as an ApplVerID
