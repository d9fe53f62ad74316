"""The wire and business faults that a run arms, with what each gives the venue leave to do."""

from collections import Counter
from collections.abc import Mapping, Sequence
from random import Random
from typing import NamedTuple

from simvenue.codecs.faults.kinds import KINDS, Now
from simvenue.ops.chaos.checks.numbers import ADDED_TAG
from simvenue.ops.chaos.members.base import Trader
from simvenue.ops.chaos.members.group import Members
from simvenue.ops.chaos.members.line import Harm


class Recipe(NamedTuple):
    harm: Harm = Harm.NONE
    choices: Mapping[str, Sequence[object]] = {}  # for each parameter


_MS, _SECONDS, _WAYS = (1, 20, 300), (0.02, 0.3, 0.9), ("in", "out")
_CUT = {"where": ("before", "inside", "after"), "how": ("fin", "rst")}
_TAG = {"tag": (ADDED_TAG,), "value": ("chaos",)}
_DELAY = {"ms": (0, *_MS)}

# Left out are those that lose or repeat by design: a hard reset, a removed tag, a number set back.
WIRE = {
    "latency": Recipe(choices={"ms": _MS, "jitter_ms": (0, 50), "direction": _WAYS}),
    "split": Recipe(choices={"bytes": (7, 40), "ms": (1, 10)}),
    "join": Recipe(choices={"count": (2, 5), "ms": _MS}),
    "stop-reading": Recipe(choices={"for_s": _SECONDS}),
    "set-tag": Recipe(choices=_TAG),
    "add-tag": Recipe(choices=_TAG),
    "test-request": Recipe(),
    "cut": Recipe(Harm.CUT, _CUT | {"direction": _WAYS}),
    "cut-in-resend": Recipe(Harm.CUT, _CUT),
    "refuse-connections": Recipe(Harm.CUT, {"for_s": _SECONDS}),
    "refuse-logon": Recipe(Harm.CUT),
    "logout": Recipe(Harm.CUT),
    "silence": Recipe(Harm.LOSS, {"way": (*_WAYS, "both"), "for_s": _SECONDS}),
    "lose-outbound": Recipe(Harm.LOSS),
    "lose-inbound": Recipe(Harm.LOSS),
    "bad-checksum": Recipe(Harm.LOSS),
    "bad-length": Recipe(Harm.LOSS),
    "gap-in-resend": Recipe(Harm.LOSS),
    "set-next-out": Recipe(Harm.NUMBERS, {"by": (1, 5)}),
    "resend-request": Recipe(Harm.NUMBERS, {"back": (1, 5)}),
    "duplicate": Recipe(Harm.NUMBERS),
    "poss-resend": Recipe(Harm.NUMBERS, {"type": ("ExecutionReport",)}),
    "gap-fill": Recipe(Harm.NUMBERS, {"by": (1, 5)}),
}
BUSINESS = {
    "reject": Recipe(),
    "late-ack": Recipe(choices={"ms": _MS}),
    "fill": Recipe(choices=_DELAY | {"parts": (1, 3), "percent": (50, 100)}),
    "overtake": Recipe(choices={"percent": (40, 100)}),
    "cancel": Recipe(choices=_DELAY),
    "restate": Recipe(choices=_DELAY),
    "bust": Recipe(choices=_DELAY),
    "throttle": Recipe(choices={"per_s": (1, 20), "for_s": _SECONDS}),
}
_OF_A_MESSAGE = {"direction", "type", "where"}


class SessionFaults:
    def __init__(self, group: Members, random: Random, counts: Counter[str]) -> None:
        self._group, self._random, self._counts = group, random, counts
        self._armed: dict[Trader, Harm] = {}  # since their faults were last cleared

    def arm_wire_fault(self) -> None:
        self._arm(WIRE, "wire faults")

    def arm_business_fault(self) -> None:
        self._arm(BUSINESS, "business faults")

    def may_be_behind(self, member: Trader) -> bool:
        """Whether it may have missed a message, and not know until the next one comes."""
        return bool(self._armed.get(member, Harm.NONE) & (Harm.LOSS | Harm.NUMBERS))

    def clear(self, member: Trader) -> bool:
        """False if its session is down. A member that may be behind then logs on again."""
        if member in self._armed:
            if self._group.world.act("clear_faults", session=member.spec.name) is None:
                return False
            self._group.trace.note("chaos", f"clears the faults of {member.spec.name}")
            if self.may_be_behind(member):
                member.hang_up(0)
            del self._armed[member]
        return True

    def _arm(self, recipes: Mapping[str, Recipe], counted: str) -> None:
        random, member = self._random, self._random.choice(self._group.members)
        frames = member.venue.protocols[member.spec.protocol].frames(member.venue.catalogs)
        kinds = [k for k in recipes if frames.suits(k) and k not in member.unreadable_faults]
        harm, choices = recipes[kind := random.choice(kinds)]
        values = {name: random.choice(each) for name, each in choices.items()}
        times = random.choice((1, 1, 2, 4))
        if random.random() < 0.3 and KINDS[kind].now is not Now.NEVER and "type" not in values:
            values = {k: v for k, v in values.items() if k not in _OF_A_MESSAGE} | {"now": True}
        else:
            values |= {"nth": random.choice((1, 1, 3)), "times": times}
        words = " ".join(f"{name}={each}" for name, each in values.items())
        self._group.trace.note("chaos", f"arms {kind} for {member.spec.name}: {words}")
        member.harms |= harm
        member.account.faults[kind] += times
        self._armed[member] = self._armed.get(member, Harm.NONE) | harm
        if self._group.world.act("fault", session=member.spec.name, kind=kind, **values):
            self._counts[counted] += 1
        for _ in range(random.randrange(4)):  # or it might wait long for a message to strike
            if member.ready:
                member.act()
