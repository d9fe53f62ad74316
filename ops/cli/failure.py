"""The one line with which a command fails."""

import sys

from simvenue.store.errors import DamagedError


def tell(error: Exception) -> None:
    if isinstance(error, DamagedError):
        from simvenue.ops.inspection.recovery import tell_of_damage

        tell_of_damage(error)
    else:
        print(f"simvenue: {error}", file=sys.stderr)
