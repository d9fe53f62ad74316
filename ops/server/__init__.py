"""One running venue: its process, folder and ports, TLS, HTTP, the console and metrics."""

from simvenue.store.system import require_supported_system

require_supported_system()  # before a module of this package imports what only Unix has
