"""simvenue's own cycles for FIX, UTP Direct and Optiq. No exchange has them."""

from simvenue.ops.certification.cases.sim import (  # noqa: F401
    fail_over,
    life_cycle,
    logon,
    market_data,
    recovery,
    rejects,
    throttle,
    unsolicited,
)
