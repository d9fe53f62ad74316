"""A member stays away until the venue has dropped the oldest reports that wait for it."""

from collections import Counter
from collections.abc import Callable
from random import Random

from simvenue.actors.specs import Reset
from simvenue.codecs.instants import MILLISECOND_NS, SECOND_NS
from simvenue.ops.chaos import names, paths
from simvenue.ops.chaos.checks.arrears import Arrears, enter_dropped
from simvenue.ops.chaos.members.base import Trader
from simvenue.ops.chaos.members.group import Members
from simvenue.ops.chaos.members.line import LONG_ABSENCE_NS
from simvenue.ops.chaos.session_faults import SessionFaults

_REQUESTS_A_DAY = 6
_PACE_NS = 2 * MILLISECOND_NS
_TIME_TO_NOTICE_NS = 100 * MILLISECOND_NS
_TIME_TO_PRUNE_NS = 4 * SECOND_NS  # even on a disk that has just failed


class Absences:
    """The members are those whose reports nothing else checks, as a drop copy would."""

    def __init__(
        self, group: Members, faults: SessionFaults, random: Random, counts: Counter[str]
    ) -> None:
        self._group, self._faults, self._random, self._counts = group, faults, random, counts
        copied = {member for each in group.members for member in each.spec.fix.drop_copy}
        self._able = [
            each
            for each in group.members
            if each.may_stay_away
            and each.spec.reset is not Reset.DAY
            and each.spec.member not in copied
        ]
        self._arrears = Arrears([each.spec.name for each in self._able])
        group.world.replay.readers.append(self._arrears.read)

    def stay_away(self, roll: Callable[[], None]) -> None:
        """Sometimes it is back just in time. It gives up if a message was on its way to it."""
        group, member = self._group, self._random.choice(self._able)
        if not (member.ready and self._faults.clear(member) and _is_answered(member)):
            return
        member.hang_up(LONG_ABSENCE_NS)
        member.is_away = True
        group.pause(_TIME_TO_NOTICE_NS)
        view = group.world.act("session", name=member.spec.name) or {}
        if view.get("logged_on") is False and member.has_received(view["next_out"] - 1):
            for _ in range(names.OWED_DAYS + self._random.randint(-1, 1)):
                group.trade(_REQUESTS_A_DAY, _PACE_NS)
                roll()
            group.pause(_TIME_TO_PRUNE_NS)
            self._come_back(member)
        member.is_away = False

    def _come_back(self, member: Trader) -> None:
        group, name = self._group, member.spec.name
        group.world.follow_journal()
        dropped = self._arrears.too_old(name)

        def on_notice() -> None:
            """One may stand for several units, or each may have its own."""
            self._counts[paths.REPORTS_DROPPED] += 1
            while dropped:
                enter_dropped(member.account, dropped.pop(0))

        if dropped:
            member.on_notice = on_notice
        member.is_away = False
        group.until(lambda: member.ready and not dropped, f"{name}'s notice of dropped reports")
        group.pause(_TIME_TO_NOTICE_NS)


def _is_answered(member: Trader) -> bool:
    orders, replaces = member.account.orders.values(), member.account.replaces.values()
    return all(e.acks or e.rejected for e in orders) and all(e.answers for e in replaces)
