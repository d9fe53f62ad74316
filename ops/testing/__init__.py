"""A venue for a member's own tests. docs/testing.md shows its use.

pytest imports this package in every run, so it loads a name only when that is asked for.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from simvenue.ops.launch.client import ApiError
    from simvenue.ops.testing.events import Event, WaitError
    from simvenue.ops.testing.venue import Venue

__all__ = ["ApiError", "Event", "Venue", "WaitError"]

_MODULES = {
    "ApiError": "launch.client",
    "Event": "testing.events",
    "Venue": "testing.venue",
    "WaitError": "testing.events",
}


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"simvenue.ops.{_MODULES[name]}"), name)
