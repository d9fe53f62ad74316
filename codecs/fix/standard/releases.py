"""The versions of FIX that the standard gateway speaks."""

from collections.abc import Mapping
from enum import IntEnum

from simvenue.codecs.fix.fields import label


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

_APPLICATION_VERSIONS = (  # by ApplVerID
    *("FIX.2.7", "FIX.3.0", "FIX.4.0", "FIX.4.1", "FIX.4.2", "FIX.4.3", "FIX.4.4"),
    *("FIX.5.0", "FIX.5.0SP1", "FIX.5.0SP2", "FIX Latest"),
)
_NAMES = {str(code): name for code, name in enumerate(_APPLICATION_VERSIONS)}


def version_objection(given: Mapping[int, str], tag: int) -> str:
    """Why the application's version in that field is refused under FIXT. Empty if it is not."""
    value = given.get(tag, FIX50_SP2)
    name = _NAMES.get(value, value)
    if name == _NAMES[FIX50_SP2]:
        return ""
    unsupported = name if name in _APPLICATION_VERSIONS else "That version"
    wanted = f"{label(tag)} must be {FIX50_SP2}, for {_NAMES[FIX50_SP2]}"
    return f"{unsupported} is not supported over FIXT.1.1: {wanted}"
