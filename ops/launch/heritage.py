"""What a process takes from its owner at its start, and a fork cannot be given afterwards."""

import os
from collections.abc import Mapping
from pathlib import Path

# The variables that the loader, Python, a library or a coverage tool reads once.
_READ_ONCE = (
    *("LD_", "GLIBC_", "MALLOC_", "FAKETIME", "LANG", "LC_", "TZ", "PYTHON", "COV"),
    *("OPENSSL_", "AIOHTTP_", "PROMETHEUS_", "LMDB_"),
)
_STATUS = ("Umask", "Uid", "Gid", "Groups", "SigBlk", "SigIgn", "Cap", "Seccomp", "Cpus_allowed")
_SELF = Path("/proc/thread-self")


def heritage(environment: Mapping[str, str]) -> object:
    """While this stays equal, a fork of an earlier parent is as good as a new process."""
    try:
        status = (_SELF / "status").read_bytes().decode(errors="replace").splitlines()
        return (
            {name: value for name, value in environment.items() if name.startswith(_READ_ONCE)},
            [line for line in status if line.startswith(_STATUS)],
            [(_SELF / name).read_bytes() for name in ("limits", "cgroup")],
            [(_SELF / name).readlink() for name in ("ns/net", "ns/mnt", "root")],
            os.getpriority(os.PRIO_PROCESS, 0),
        )
    except OSError:  # where the system does not say, each process has a parent of its own
        return object()
