"""The venue of a run keeps two days, and so no member may fall further behind than that.

A roll never waits for the messages of the day that it ends. No session is asked anything just after
one: it would have recorded the new day by the time it answered, and so could never be killed
before it had.
"""

from typing import Any

from simvenue.actors.specs import Reset
from simvenue.ops.chaos.members.base import Trader
from simvenue.ops.chaos.members.group import Members
from simvenue.ops.chaos.session_faults import SessionFaults


class Recovery:
    def __init__(self, group: Members, faults: SessionFaults) -> None:
        self._group, self._faults = group, faults
        self._catching_up: set[Trader] = set()
        self._rolls: list[int] = []  # their moments

    def wait_before_roll(self) -> None:
        """What a fault lost on the wire counts as sent, and a new series would not repeat it."""
        members = [each for each in self._group.members if not each.is_away]
        daily = (each for each in members if each.spec.reset is Reset.DAY or each.spec.trader)
        self._catching_up = set(filter(self._faults.may_be_behind, daily))
        self._group.until(lambda: all(map(self._can_spare, members)), "what a roll will prune")
        self._rolls.append(self._group.trace.now)

    def _can_spare(self, member: Trader) -> bool:
        if member not in self._catching_up and self._is_recent(member):
            return True
        if self._faults.may_be_behind(member) and not self._faults.clear(member):
            return False
        view = self._group.world.act("session", name=member.spec.name) or {}
        if "next_out" not in view:  # the session is down
            return False
        if member.spec.reset is Reset.DAY and not self._is_served(member, view):
            return False
        return member.has_received(view["next_out"] - 1)

    def _is_recent(self, member: Trader) -> bool:
        """Messages come in order, so the answer to a later order is proof enough."""
        days = 2 if member.spec.reset is Reset.DAY else 1  # its last series is kept for longer
        if len(self._rolls) <= days:  # nobody trades before the first roll
            return True
        orders = member.account.orders.values()
        return any(order.acks and order.sent.moment >= self._rolls[-days] for order in orders)

    def _is_served(self, member: Trader, view: dict[str, Any]) -> bool:
        """Its session's numbers count the repeats only once they have been sent."""
        actors = self._group.world.act("actors") or ()
        running = (each["name"] for each in actors if each["state"] == "running")
        return view["logged_on"] and member.ready and member.spec.persist_file in running
