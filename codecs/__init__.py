"""Immutable commands and events, and the wire protocols. Nothing here does I/O."""
