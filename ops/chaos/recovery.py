"""A roll ends the resending of MEFF's messages of today, and of anyone's of yesterday.

So first the members get those. No session is asked anything just after a roll: it would have
recorded the new day by the time it answered, and so could never be killed before it had.
"""

from simvenue.codecs.instants import SECOND_NS
from simvenue.codecs.operations import ShowSession
from simvenue.ops.chaos.floor import Floor
from simvenue.ops.chaos.members.base import Member
from simvenue.ops.chaos.members.meff import MeffMember

_ANSWER_NS = 2 * SECOND_NS


class Recovery:
    def __init__(self, floor: Floor) -> None:
        self._floor = floor
        self._traders = [each for each in floor.members if isinstance(each, MeffMember)]
        self._others = [each for each in floor.members if each not in self._traders]
        self._rolled = 0  # the moment

    def wait_before_roll(self, *, failure_follows: bool) -> None:
        until = self._floor.until
        until(lambda: all(map(self._has_yesterday_s, self._others)), "yesterday's messages")
        self._wait_for_today_s()
        if failure_follows:
            self._wait_for_answers()

    def wait_after_roll(self) -> None:
        self._rolled = self._floor.trace.now
        self._floor.until(self._meff_s_day_has_ended, "MEFF's day to end", log_on=False)

    def _wait_for_today_s(self) -> None:
        self._floor.until(
            lambda: all(map(self._has_today_s, self._traders)), "MEFF's members to recover"
        )

    def _wait_for_answers(self) -> None:
        """One still on its way could be numbered before the roll, and cut off by the failure.

        A probe is answered after all that its member sent before, or not at all on a broken link.
        """
        floor = self._floor
        for trader in self._traders:
            trader.calm = True
        probes = [each.probe(each.symbols[0]) for each in self._traders if each.ready]
        give_up_ns = floor.world.now_ns + _ANSWER_NS
        floor.until(
            lambda: all(p.ends or p.rejected for p in probes) or floor.world.now_ns > give_up_ns,
            "MEFF's answers",
        )
        self._wait_for_today_s()
        for trader in self._traders:
            trader.calm = False

    def _meff_s_day_has_ended(self) -> bool:
        return all(each.logon_day == self._floor.trace.day for each in self._traders if each.ready)

    def _has_yesterday_s(self, member: Member) -> bool:
        """Messages come in order, so the answer to an order of today's is proof enough."""
        orders = member.account.orders.values()
        if any(order.acks and order.sent.moment >= self._rolled for order in orders):
            return True
        view = self._floor.world.ask(member.spec.name, ShowSession()) or {}
        return "next_out" in view and member.has_received(view["next_out"] - 1)

    def _has_today_s(self, trader: MeffMember) -> bool:
        view = self._floor.world.ask(trader.spec.name, ShowSession())
        settled = bool(view and view["logged_on"] and trader.ready)
        return settled and view["next_out"] == trader.series.last + 1
