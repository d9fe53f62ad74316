"""The shells around the cores: actors, threads, sockets, the wall clock and the journal."""

from simvenue.store.system import require_supported_system

require_supported_system()  # before a module of this package imports what only Unix has
