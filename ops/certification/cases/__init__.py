"""The cases, in the order of their ids. Importing a module of cases registers them."""

from simvenue.ops.certification.cases import (  # noqa: F401
    annex,
    c01_logon,
    c02_restart,
    c03_retransmission,
    c04_administration,
    c05_fail_over,
    cancel_on_disconnect,
)
from simvenue.ops.certification.cases.registry import CASES, choose, with_prerequisites

__all__ = ["CASES", "choose", "with_prerequisites"]
