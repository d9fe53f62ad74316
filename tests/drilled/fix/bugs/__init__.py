"""The planted bugs. Each is a subclass of one correct part, and its docstring says what it does."""

from . import connections, frames, gaps, orders, resends, restarts
from .table import BUGS

__all__ = ["BUGS", "connections", "frames", "gaps", "orders", "resends", "restarts"]
