"""The systems on which a venue runs. Its folder lock, sockets and event loop are Unix's."""

import os
import sys

from simvenue.store.errors import StoreError

_OPT_IN = "SIMVENUE_ANY_UNIX"


class UnsupportedSystemError(StoreError):
    pass


def require_supported_system() -> None:
    system: str = sys.platform
    if system == "win32":
        raise UnsupportedSystemError(
            "the venue runs on Linux, and this is Windows: run it in WSL 2 or in a container"
        )
    if system != "linux" and os.environ.get(_OPT_IN) != "1":
        name = "macOS" if system == "darwin" else system
        raise UnsupportedSystemError(
            f"the venue runs on Linux, and is not tested on {name}:"
            f" run it in a container, or set {_OPT_IN}=1 to try it here"
        )
