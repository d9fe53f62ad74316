"""The faults, and what each gives the venue leave, or the duty, to cancel."""

from collections import Counter
from collections.abc import Callable
from functools import partial
from pathlib import Path
from random import Random

from simvenue.actors.specs import SUPERVISOR
from simvenue.codecs.events.supervisor import Direction, LinkState
from simvenue.codecs.instants import MILLISECOND_NS
from simvenue.ops.chaos import paths
from simvenue.ops.chaos.absence import Absences
from simvenue.ops.chaos.account import Loss
from simvenue.ops.chaos.config import EDITED_BOOKS, Edit, write_config
from simvenue.ops.chaos.listener import Listener
from simvenue.ops.chaos.members.base import Trader
from simvenue.ops.chaos.members.group import Members
from simvenue.ops.chaos.members.line import LONG_ABSENCE_NS
from simvenue.ops.chaos.names import CCG
from simvenue.ops.chaos.plan import Feature, Plan
from simvenue.ops.chaos.recovery import Recovery
from simvenue.ops.chaos.session_faults import SessionFaults
from simvenue.ops.chaos.standbys import Standbys
from simvenue.ops.chaos.supervision import Supervision
from simvenue.ops.chaos.trace import Seen
from simvenue.ops.chaos.world import DiskFault

Fault = Callable[[], object]

_DOWN_MS = (0, 0, 0, 0, 30, 300, 1200)
_AWAY_MS = (0, 0, 5, 50, 500, 1100, LONG_ABSENCE_NS // MILLISECOND_NS)
_STALL_MS = (20, 200, 1000)


class Faults:
    """Each returns once the venue has done it. What was on its way goes on meanwhile."""

    def __init__(
        self, group: Members, plan: Plan, folder: Path, random: Random, counts: Counter[str]
    ) -> None:
        self._group, self._plan, self._folder, self._random = group, plan, folder, random
        self._world, self._venue, self._counts = group.world, group.world.venue, counts
        self._broken: dict[tuple[str, str], LinkState] = {}  # by gateway and unit
        self._edits: set[Edit] = set()
        self._sessions = sessions = SessionFaults(group, random, counts)
        self._supervision = supervision = Supervision(group, random, counts)
        self._recovery = Recovery(group, sessions)
        self._absences = Absences(group, sessions, random, counts) if plan.drops_reports else None
        self._standbys = standbys = Standbys(group, random, counts)
        self.listener = listener = Listener(group, random, counts) if plan.has_listener else None
        bust = supervision.bust if plan.has(Feature.BUSTS) else bool
        self._kinds: list[tuple[Feature, int, Fault]] = [
            (Feature.KILLS, 36, self._kill),
            (Feature.HANG_UPS, 14, self._hang_up),
            (Feature.CRASHES, 3, self._crash),
            (Feature.CONFIG_EDITS, 2, self._edit_config),
            (Feature.DISK, 4, self._break_disk),
            (Feature.LINKS, 8, self._break_link),
            (Feature.LINKS, 14, self._mend_link),
            (Feature.LAGS, 4, self._lag),
            (Feature.FAIL_OVERS, 5, standbys.fail_over),
            (Feature.FAIL_OVERS, 1, standbys.clear_book),
            (Feature.LOST_TAILS, 10, partial(standbys.lag, bust)),
            (Feature.MDG, 12, listener.arm_fault if listener else bool),
            (Feature.MDG, 3, listener.restart if listener else bool),
            (Feature.ROLLS, 4, self._roll),
            (Feature.ABSENCES, 6, self._stay_away),
            (Feature.WIRE_FAULTS, 28, sessions.arm_wire_fault),
            (Feature.BUSINESS_FAULTS, 16, sessions.arm_business_fault),
            (Feature.AUCTIONS, 6, supervision.call_auction),
            (Feature.HALTS, 4, supervision.halt),
            (Feature.BUSTS, 4, supervision.bust),
            (Feature.FILTERS, 4, supervision.set_filter),
            (Feature.BLOCKS, 5, supervision.trade_block),
        ]

    def draw(self) -> Fault:
        """One that the plan goes without does nothing, so that the others keep their rounds."""
        rate = self._plan.drawn_rates.get
        weights = [weight * rate(feature, 0) for feature, weight, _ in self._kinds]
        if not any(weights):
            return bool
        feature, _, fault = self._random.choices(self._kinds, weights)[0]
        return fault if self._plan.has(feature) else bool

    def mend(self) -> None:
        while self._broken:
            self._mend_link()
        self._group.until(self._all_run, "every actor to run")
        self._group.until(self._supervision.mend, "the market to trade")
        if self.listener:
            self._group.until(self.listener.mend, "the feed to be mended")
        members = self._group.members
        self._group.until(lambda: all(map(self._sessions.clear, members)), "the faults to clear")

    def roll(self, *, then: Fault | None = None) -> None:
        if self._absences:  # only the member that stays away is to lose reports
            while self._broken:
                self._mend_link()
            members = self._group.members
            self._group.until(lambda: all(e.ready or e.is_away for e in members), "the logons")
        self._recovery.wait_before_roll()
        self._world.follow_journal()
        for member in self._group.members:
            member.before_roll()
        self._group.trace.day += 1
        self._note("rolls the day", "rolls")
        self._world.act("roll_day")
        if then:
            then()

    def _roll(self) -> None:
        """Some are followed at once by a failure, which a session may meet before the new day."""
        covered = [m.spec.name for m in self._group.members if m.spec.cancel_on_disconnect]
        kill = partial(self._kill, self._random.choice(covered))
        failures: list[tuple[str, Fault]] = [(Feature.KILLS, kill), (Feature.CRASHES, self._crash)]
        failures += (Feature.CRASHES, self._crash_while_pruning), (Feature.DISK, self._break_disk)
        failures += ("", bool), ("", bool)
        feature, failure = self._random.choice(failures)
        self.roll(then=failure if self._plan.has(feature) else None)

    def _stay_away(self) -> None:
        if self._absences:
            self._absences.stay_away(self._roll)

    def _crash_while_pruning(self) -> None:
        self._group.trade(self._random.randint(2, 10), 2 * MILLISECOND_NS)
        self._crash()

    def _kill(self, victim: str = "") -> None:
        venue, random = self._venue, self._random
        ranks = [list(venue.units), list(venue.sessions), list(venue.gateways), list(venue.kinds)]
        busy = [each for each in self._world.busy_actors() if each != SUPERVISOR]
        victim = victim or random.choice(random.choice([*ranks, busy or ranks[0]]))
        down_ms = random.choice(_DOWN_MS)
        began = self._note(f"kills {victim} for {down_ms} ms")
        killed = self._world.act("kill", actor=victim, down_s=down_ms / 1000)
        if killed is None:
            return
        self._counts["actor kills"] += 1
        name = killed["name"]
        gateway = venue.gateway_of[name].name if name in venue.gateway_of else ""
        if name in venue.units:
            self._group.lose_unit(name, began)
            self._standbys.on_death(name)
        for member in self._group.members:
            spec = member.spec
            if gateway == spec.gateway == CCG:
                self._lose(member, began, certain=victim == CCG)  # a node may be the standby
            elif name == spec.name or (gateway and gateway in (spec.gateway, spec.second_gateway)):
                self._lose(member, began, certain=False)
        if gateway == CCG:
            self._lose_tails(certain=victim == CCG)
        if random.random() < 0.25:  # again, as it is being restored
            self._group.pause(down_ms * MILLISECOND_NS + random.randrange(8 * MILLISECOND_NS))
            self._counts[paths.KILLED_RESTORING] += 1
            self._kill(name)

    def _crash(self, *, edited: bool = False) -> None:
        began = self._note("ends the process", "process kills")
        self._world.crash(edited=edited)
        self._lose_tails(certain=True)
        self._standbys.on_death(*self._venue.units)
        for member in self._group.members:
            self._lose(member, began, certain=True)
        if self._random.random() < 0.3:  # again, as it starts
            self._group.pause(self._random.randrange(self._world.start_ns))
            self._counts[paths.CRASHED_STARTING] += 1
            self._crash(edited=edited)
        self._group.until(self._all_run, "the venue to start")

    def _edit_config(self) -> None:
        edit = self._random.choice(list(Edit))
        self._edits ^= {edit}
        words = f"a start {'with' if edit in self._edits else 'without'} {edit}"
        self._note(f"edits the config for {words}", words)
        for member in self._group.members:
            for order in member.account.orders.values():
                order.cancel_asked |= order.symbol == EDITED_BOOKS.get(edit) and not order.ends
        write_config(self._folder, self._plan, self._edits)
        self._crash(edited=True)

    def _break_disk(self) -> None:
        """The members trade on. Half of the time, the power is cut before the disk recovers."""
        fault, stall_ms = self._random.choice(list(DiskFault)), self._random.choice(_STALL_MS)
        if self._world.break_disk(fault, stall_ms * MILLISECOND_NS):
            self._note(f"gives the disk {fault} for {stall_ms} ms", fault)
            self._group.trade(6, 2 * MILLISECOND_NS)
            if self._random.random() < 0.5 and self._plan.has(Feature.CRASHES):
                self._crash()

    def _hang_up(self) -> None:
        self._counts["hang-ups"] += 1
        away_ns = self._random.choice(_AWAY_MS) * MILLISECOND_NS
        member = self._random.choice(self._group.members)
        if member.ready and self._random.random() < 0.5:
            member.tears = True
            member.act()
        member.hang_up(away_ns)

    def _break_link(self) -> None:
        gateway = self._random.choice(list(self._venue.gateways.values()))
        unit, state = self._random.choice(gateway.units), LinkState.CUT
        direction = Direction.BOTH
        if self._random.random() < 0.6:
            held = list(Direction) if gateway.name == CCG else [Direction.FROM_UNIT]
            state, direction = LinkState.HELD, self._random.choice(held)
        began = self._note(f"has {gateway.name}-{unit} {state}, {direction}", "link faults")
        before, self._broken[gateway.name, unit] = self._broken.get((gateway.name, unit)), state
        if state is LinkState.CUT:
            self._world.act("cut", unit=unit, gateway=gateway.name)
        else:
            self._world.act("hold", unit=unit, gateway=gateway.name, direction=direction.value)
        if state is LinkState.CUT and before is not state and gateway.name == CCG:
            self._group.lose_unit(unit, began)

    def _mend_link(self) -> None:
        if self._broken:
            gateway, unit = link = self._random.choice(list(self._broken))
            self._note(f"restores {gateway}-{unit}")
            self._world.act("restore", unit=unit, gateway=gateway)
            del self._broken[link]

    def _lag(self) -> None:
        if able := [each for each in self._group.members if each.can_lag]:
            member = self._random.choice(able)
            self._note(f"lets the persist file of {member.spec.name} lag")
            member.lagging = True
            self._world.act("lag", session=member.spec.name)

    def _lose_tails(self, *, certain: bool) -> None:
        for member in self._group.members:
            member.lose_tail(certain=certain)

    def _lose(self, member: Trader, began: Seen, *, certain: bool) -> None:
        member.account.losses.append(Loss(began, self._group.trace.now, certain))

    def _all_run(self) -> bool:
        actors = self._world.act("actors")
        return bool(actors) and all(each["state"] in ("running", "standby") for each in actors)

    def _note(self, text: str, counted: str = "") -> Seen:
        if counted:
            self._counts[counted] += 1
        return self._group.trace.note("chaos", text)
