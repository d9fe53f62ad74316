"""The episodes that only Optiq has. Every run has them all.

A member need not look for gaps, so a message is lost only with the rest of its connection.
"""

from dataclasses import replace
from random import Random

from simvenue.ops.drill.episodes import (
    BACK,
    CAUGHT_UP,
    STRUCK,
    Script,
    Steps,
    fault,
    fills,
    now,
    step,
)
from simvenue.ops.scenarios.steps import Awaited

_ORDER = step(when=Awaited.LIVE_ORDER, timeout="2s")
_FAIL_OVER = step("fail_over", partition="$partition")
_TRADING = "700ms"  # in which a client that keeps trading enters some orders
_GONE = step(when=Awaited.DISCONNECTION, timeout="3s")


def _lagging_standby(_: Random) -> Steps:
    """The member has read some of what is then undone, and has yet to read the rest."""
    read = [fills(2), CAUGHT_UP, now("cancel"), replace(CAUGHT_UP, wait=_TRADING), CAUGHT_UP]
    lag = replace(_ORDER, do="lag_standby", values={"unit": "$unit"})
    return [lag, *read, fills(4, ms=20), replace(_FAIL_OVER, wait="30ms"), _GONE, *BACK]


def _fail_over(_: Random) -> Steps:
    """Nothing is undone, so a member must keep all that it has been told."""
    return [_ORDER, fills(4, ms=20), replace(_FAIL_OVER, wait="30ms"), _GONE, *BACK]


def _cancel_on_disconnect(_: Random) -> Steps:
    """Persistent orders stay, and one is filled meanwhile. The others get no report at all."""
    return [_ORDER, now("refuse-connections", for_s=0.6), _GONE, fills(count=1), *BACK]


def _lost_fill(_: Random) -> Steps:
    return [fault("cut", direction="out", type="fill", where="before"), fills(2), STRUCK, *BACK]


def _cut_resend(_: Random) -> Steps:
    unheard = [now("silence", way="out"), fills(3), replace(now("cut"), wait="200ms")]
    struck = replace(STRUCK, timeout="3s")
    return [fault("cut-in-resend", nth=2), *unheard, step(when=Awaited.LOGON), struck, *BACK]


SCRIPTS: dict[str, Script] = {
    "a fail-over with a lagging standby": _lagging_standby,
    "a partition's fail-over": _fail_over,
    "cancel on disconnect": _cancel_on_disconnect,
    "a fill that is lost with its connection": _lost_fill,
    "a cut in the resend of a logon": _cut_resend,
}
