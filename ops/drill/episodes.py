"""The drill's repertoire. An episode is a few steps that open one window for a bug."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from random import Random
from typing import Any

from simvenue.codecs.faults.trigger import Direction
from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.ops.scenarios.steps import Awaited, Message, Step

Steps = list[Step]
Script = Callable[[Random], Steps]

_STRIKES_WITHIN = "700ms"
_RECOVERS_WITHIN = "1s + 2.5 heartbeats"  # so long must a member be heard before it is blamed
_ACTS_WITHIN = "900ms"  # after it has read a message; a later episode could hide that it did not
_SILENCE = "3s + 4 heartbeats"
_OUTAGE_S = 2


@dataclass(frozen=True)
class Episode:
    name: str
    steps: tuple[Step, ...]


def step(
    do: str = "", /, when: Any = None, timeout: str = "", wait: str = "", **given: Any
) -> Step:
    return Step(do, given, when, wait, timeout, go_on=True)


def fault(kind: str, **given: Any) -> Step:
    return step("fault", kind=kind, **given)


def now(kind: str, **given: Any) -> Step:
    return fault(kind, now=True, **given)


def fills(parts: int = 1, **given: Any) -> Step:
    """Small, so that a client with few orders keeps them live for the next episode."""
    return now("fill", **{"count": 2, "percent": 20, "parts": parts, **given})


def _then(next_step: Step, timeout: str = _STRIKES_WITHIN) -> Step:
    return replace(next_step, when=Awaited.STRUCK, timeout=timeout)


# A fault that has not struck must not strike in a later episode, with which it may not be fair.
_DISARM = step("clear_faults", id="$fault")
STRUCK = _then(_DISARM)
CAUGHT_UP = step(when=Awaited.CAUGHT_UP, timeout=_RECOVERS_WITHIN)
_LOGGED_ON = step(when=Awaited.LOGGED_ON)
BACK = [_LOGGED_ON, CAUGHT_UP]
_PING = step("ping")


def _on_fill(kind: str, **given: Any) -> Steps:
    return [fault(kind, type="fill", **given), fills(2), STRUCK, CAUGHT_UP]


def _on_request(kind: str, type: str = "application", **given: Any) -> Steps:
    return [fault(kind, type=type, **given), STRUCK, CAUGHT_UP]


def _lasting_on(type: str, kind: str, wait: str, **given: Any) -> Steps:
    armed = fault(kind, type=type, **given)
    return [armed, _then(replace(_DISARM, wait=wait)), CAUGHT_UP]


def _at_once(kind: str, **given: Any) -> Steps:
    return [now(kind, **given), CAUGHT_UP]


def _how(random: Random) -> str:
    return random.choice(("fin", "rst"))


def _cut_at_order(where: str) -> Script:
    return lambda r: [fault("cut", type="order", where=where, how=_how(r)), STRUCK, *BACK]


def _lost_order(_: Random) -> Steps:
    """The answer to the test request puts a session message among those to be resent."""
    lost = fault("lose-inbound", type="any", times=2)
    return [fault("lose-inbound"), _then(lost), _PING, _then(_DISARM), CAUGHT_UP]


def _unheard(way: str, *meanwhile: Step, then: Step) -> Steps:
    """Both sides go on sending for a moment, and then the connection ends."""
    return [now("silence", way=way), *meanwhile, replace(then, wait="400ms"), *BACK]


def _silence(way: str) -> Script:
    noticed = step("disconnect", when=Awaited.DISCONNECTION, timeout=_SILENCE)
    return lambda _: [now("silence", way=way), fills(), noticed, *BACK]


def _in_resend(kind: str, **given: Any) -> Steps:
    lost = [fault("lose-outbound", type="fill", times=3), fills(3), _then(_PING)]
    return [fault(kind, **given), *lost, *BACK, _DISARM]


def _in_members_resend(kind: str, **given: Any) -> Steps:
    silent = [now("silence", way="in", for_s=0.4), _PING]
    armed = fault(kind, direction="in", **given)
    return [*silent, armed, replace(_PING, wait="450ms"), STRUCK, *BACK]


def _kill(actor: str, **given: Any) -> Script:
    return lambda _: [fills(4, ms=20), step("kill", wait="30ms", actor=actor, **given), *BACK]


def _kill_client(*before: Step, **trigger: Any) -> Steps:
    """The new process is then asked for what only the old one knew."""
    killed = step("kill_client", down_s=0.2, **trigger)
    asked = [now("poss-resend"), now("resend-request", back=12), CAUGHT_UP]
    return [*before, killed, *BACK, *asked]


def _lost_tail(_: Random) -> Steps:
    """The member has read some of what the fail-over then loses, and has yet to read the rest."""
    read = [
        step("lag"),
        fills(2),
        replace(CAUGHT_UP, wait="800ms"),
        replace(CAUGHT_UP, wait=_ACTS_WITHIN),
        CAUGHT_UP,
    ]
    return [*read, fills(4, ms=20), step("kill", wait="30ms", actor="$gateway"), *BACK]


_A_FILL = Message(Direction.OUT, "fill")

# Every run has these.
ALWAYS: dict[str, Script] = {
    "a lost fill": lambda _: _on_fill("lose-outbound"),
    "a lost order": _lost_order,
    "a duplicate fill": lambda _: _on_fill("duplicate"),
    "a fill under a new number": lambda _: _on_fill("poss-resend"),
    "a wrong checksum": lambda _: _on_fill("bad-checksum"),
    "a resend request": lambda r: _at_once("resend-request", back=r.randint(6, 15)),
    "a resend request behind a gap": lambda r: [
        *(now("lose-outbound"), _PING, *_at_once("resend-request", back=r.randint(2, 6))),
        replace(CAUGHT_UP, wait=_ACTS_WITHIN),
    ],
    "a bust": lambda _: [fills(), CAUGHT_UP, *_at_once("bust")],
    "a fill that overtakes": lambda r: _on_request("overtake", percent=r.choice((50, 100))),
    "a restatement": lambda _: _at_once("restate"),
}
LAST = "a restatement"  # any later report on that order would put a wrong book right again

# Each run has two fifths of these, which leave the connection up.
QUICK: dict[str, Script] = {
    "several lost reports": lambda r: [
        *(fault("lose-outbound", type="any", times=r.randint(3, 6)), _PING, fills(3)),
        *(step("clear_faults", id="$fault", wait="200ms"), CAUGHT_UP),
    ],
    "a long gap": lambda _: [
        *(fault("lose-outbound", type="fill", times=0), fills(20)),
        *(_then(replace(_DISARM, wait="100ms")), CAUGHT_UP),
    ],
    "a lost acknowledgement": lambda _: _on_request("lose-outbound", "ack"),
    "a lost session message": lambda _: [now("lose-outbound"), _PING, CAUGHT_UP],
    "a resend of a closed range": lambda r: _at_once(
        "resend-request", first=(first := r.randint(2, 4)), last=first + r.choice((0, 2, 5))
    ),
    "a resend of everything": lambda _: _at_once("resend-request", first=1),
    "a split frame": lambda r: [
        *(fault("split", type="fill", bytes=r.choice((3, 7, 50)), ms=2), fills()),
        *(step(when=Awaited.STRUCK, timeout=_STRIKES_WITHIN), CAUGHT_UP),
    ],
    "joined frames": lambda _: [fault("join", count=3, ms=150), fills(2), CAUGHT_UP, _DISARM],
    "a gap fill": lambda r: _at_once("gap-fill", by=r.randint(2, 9)),
    "a gap fill that is repeated": lambda r: [
        *(fault("duplicate", type=MsgType.SequenceReset), now("gap-fill", by=r.randint(2, 9))),
        *(STRUCK, CAUGHT_UP),
    ],
    "a hard reset": lambda r: _at_once("hard-reset", by=r.randint(2, 9)),
    "skipped numbers": lambda r: _at_once("set-next-out", by=r.randint(1, 20)),
    "forgotten messages": lambda r: _at_once("set-next-in", by=-r.randint(1, 2)),
    "a synchronisation": lambda _: [
        step("sync"),
        CAUGHT_UP,
        step("ping", wait=_ACTS_WITHIN),
        CAUGHT_UP,
    ],
    "a test request": lambda _: _at_once("test-request"),
    "a rejected order": lambda _: _on_request("reject", "order"),
    "a rejected cancel": lambda _: _on_request("reject", "cancel"),
    "a rejected replace": lambda _: _on_request("reject", "replace"),
    "an unsolicited cancel": lambda _: _at_once("cancel"),
    "a bust that is repeated": lambda _: [
        *(fills(2), CAUGHT_UP, now("bust"), CAUGHT_UP, *_at_once("poss-resend"))
    ],
    "an old fill as a duplicate": lambda _: [fills(), CAUGHT_UP, *_at_once("duplicate")],
    "a field changed": lambda _: _on_fill("set-tag", tag=Tag.Text, value="Price=good, size=small"),
    "a field more": lambda _: _on_fill("add-tag", tag=Tag.Text, value="Filled by the house"),
    "a field less": lambda _: [
        *(fault("remove-tag", tag=Tag.Text), now("cancel"), STRUCK, CAUGHT_UP)
    ],
    "latency": lambda r: [
        *(now("latency", ms=60, jitter_ms=60, seed=r.randrange(1000), for_s=0.4), fills(3)),
        CAUGHT_UP,
    ],
    "a unit's fail-over": _kill("$unit"),
    "a persist file's failure": lambda _: [
        *(
            fault("lose-outbound", type="fill"),
            fills(),
            _then(step("kill", actor="$persist_file")),
        ),
        *(_DISARM, CAUGHT_UP),
    ],
}

# These cost a reconnection, or a second or more.
SLOW: dict[str, Script] = {
    "a cut before the acknowledgement": _cut_at_order("after"),
    "a cut that loses an order": _cut_at_order("before"),
    "a cut inside an order": _cut_at_order("inside"),
    "a cut inside a fill": lambda r: [
        *(fault("cut", direction="out", type="fill", where="inside", how=_how(r)), fills(2)),
        *(STRUCK, *BACK),
    ],
    "a gap at logon": lambda r: _unheard("out", fills(2), then=now("cut", how=_how(r))),
    "gaps both ways at logon": lambda r: _unheard("both", fills(), then=now("cut", how=_how(r))),
    "fills during an outage": lambda _: [
        *(now("refuse-connections", for_s=_OUTAGE_S), fills(2), now("cancel"), *BACK)
    ],
    "a logout": lambda _: [
        *(now("logout"), step(when=Awaited.DISCONNECTION, timeout="3s"), fills(), *BACK)
    ],
    "a refused logon": lambda _: [fault("refuse-logon"), now("cut"), fills(), *BACK],
    "a gap in a resend": lambda _: _in_resend("gap-in-resend", nth=2),
    "a cut in a resend": lambda r: _in_resend("cut-in-resend", nth=2, how=_how(r)),
    "a gap in the member's resend": lambda _: _in_members_resend("gap-in-resend"),
    "a cut in the member's resend": lambda r: _in_members_resend("cut-in-resend", how=_how(r)),
    "a wrong length": lambda _: [
        fault("bad-length", type="any"),
        fills(2),
        _PING,
        STRUCK,
        *BACK,
    ],
    "a dead line": _silence("both"),
    "a venue that has gone quiet": _silence("out"),
    "a late acknowledgement": lambda _: _lasting_on("order", "late-ack", "1600ms", ms=1500),
    "a venue that stops reading": lambda _: [now("stop-reading", for_s=0.8), fills(), CAUGHT_UP],
    "a throttle": lambda _: [
        now("throttle", per_s=1, for_s=1.5),
        replace(CAUGHT_UP, wait="1500ms"),
    ],
    "a gateway's fail-over": _kill("$gateway", down_s=1),
    "a lost tail": _lost_tail,
    "a deaf path": lambda _: [step("deafen"), step("disconnect", wait="500ms", path="in"), *BACK],
    "a cut of one path": lambda r: [now("cut", path="out", how=_how(r)), fills(2), *BACK],
    "a session's failure": _kill("$session"),
    "the venue's death": lambda _: [fills(4, ms=20), step("kill_venue", wait="30ms"), *BACK],
    "a kill among fills": lambda _: _kill_client(
        fills(4, ms=60), when=_A_FILL, timeout=_STRIKES_WITHIN, wait="100ms"
    ),
    "a kill with orders unheard": lambda _: _kill_client(now("silence", way="in"), wait="400ms"),
    "a kill with fills unheard": lambda _: _kill_client(
        now("silence", way="out"), fills(2), wait="400ms"
    ),
    "a number that is too low": lambda _: [
        *(now("set-next-out", by=-2), _PING, step(when=Awaited.DISCONNECTION, timeout="3s"))
    ],
}

START = Episode("the start", (_LOGGED_ON, step(when=Awaited.LIVE_ORDER, timeout="2s")))
SCRIPTS = ALWAYS | QUICK | SLOW
NEED_PATHS = ("sync", "deafen", "lag")  # actions
NEED_SHORT_HEARTBEAT = ("a dead line", "a venue that has gone quiet")

# Any five seeds in a row have each of these rows once.
SLOW_BY_SEED = (
    (
        *("a dead line", "a cut before the acknowledgement", "a gap at logon"),
        *("a kill among fills", "a gateway's fail-over", "a venue that stops reading"),
        "a deaf path",
    ),
    (
        *("a cut that loses an order", "fills during an outage", "a cut in a resend"),
        *("a kill with orders unheard", "a wrong length", "a late acknowledgement", "a logout"),
        "a lost tail",
    ),
    (
        *("a cut inside a fill", "a cut before the acknowledgement", "gaps both ways at logon"),
        *("a kill with fills unheard", "a gap in a resend", "a throttle", "a cut of one path"),
    ),
    (
        *("a venue that has gone quiet", "a refused logon", "a cut that loses an order"),
        *("a kill among fills", "a session's failure", "a gap in the member's resend"),
        "a lost tail",
    ),
    (
        *("a cut inside an order", "the venue's death", "a cut in the member's resend"),
        *("a kill with orders unheard", "a gap at logon", "a number that is too low"),
    ),
)


def fill_rule(random: Random, seed: int) -> Episode:
    """How the house trades with each new order. Clients differ in what keeps them trading."""
    rules: tuple[dict[str, Any], ...] = (
        {"rate": 0.5, "seed": random.randrange(1000), "parts": 2, "ms": 40},
        {"times": 0, "parts": 4, "ms": 250},
        {"times": 0, "percent": 40, "ms": 20},
    )
    return Episode("fills", (fault("fill", type="order", **rules[seed % len(rules)]),))
