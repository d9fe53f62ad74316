"""The cases, in the order of their ids. Importing a module of cases registers them."""

from simvenue.ops.certification.cases import (  # noqa: F401
    annex,
    c01_logon,
    c02_restart,
    c03_retransmission,
    c04_administration,
    c05_fail_over,
    cancel_on_disconnect,
    meff,
    optiq,
    p01_unsolicited,
    p03_solicited,
    p04_markets,
    p05_members,
    sim,
    t01_layouts,
    t02_warrants,
    t03_tcs,
)
from simvenue.ops.certification.cases.registry import CASES, choose, fitting, with_prerequisites

__all__ = ["CASES", "choose", "fitting", "with_prerequisites"]
