"""Every protocol that the venue speaks. docs/contributing.md says how to add one."""

from pkgutil import resolve_name

from simvenue.ops.protocols.descriptor import Descriptor, OwnTable

_REGISTERED = (
    "fix:FIX",  # the first is a session's default
    "standard_fix:STANDARD_FIX",
    "mmtp:MMTP",
    "utp:UTP",
    "meff:MEFF_FIX",
    "meff:MEFF_MD",
    "meff:MEFF_BINARY",
    "optiq:OPTIQ",
)

PROTOCOLS: dict[str, Descriptor] = {
    each.name: each for each in (resolve_name(f"{__name__}.{place}") for place in _REGISTERED)
}
OWN_TABLES: dict[str, OwnTable] = {
    name: each.table for name, each in PROTOCOLS.items() if each.table
}
