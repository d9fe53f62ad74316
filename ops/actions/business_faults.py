"""The business faults that strike now, and so need an order or a fill that exists."""

from collections.abc import Awaitable, Callable
from operator import attrgetter

from simvenue.codecs.business_faults import (
    ON_ORDERS_AND_FILLS,
    ActKind,
    ActNow,
    ShowSubject,
    act_of,
)
from simvenue.codecs.faults.fault import Fault
from simvenue.codecs.operations import RefusedError
from simvenue.ops.actions.venue import Venue

_Targets = dict[str, tuple[int, ...] | None]  # by unit, as ActNow takes them
_NOTHING = {ActKind.BUST: "no fill that could be busted"}


async def prepare(venue: Venue, session: str, fault: Fault) -> Callable[[int], Awaitable[None]]:
    """Refuses a fault that has nothing to act on. Gives what acts, once the fault has its id."""
    targets: _Targets = {}

    async def act(fault_id: int) -> None:
        for unit, subjects in targets.items():
            await venue.ask(unit, ActNow(act_of(session, fault_id, fault), subjects))

    if fault.trigger.now and fault.kind in ON_ORDERS_AND_FILLS:
        targets |= await _targets(venue, session, fault)
    return act


async def _targets(venue: Venue, session: str, fault: Fault) -> _Targets:
    """A unit that is down is passed over, unless no other has anything."""
    asked = act_of(session, 0, fault)
    units = [each.name for each in venue.spec.units_of(venue.session(session))]
    answers = [await venue.ask_if_up(unit, ShowSubject(asked)) for unit in units]
    found = [each for answer in answers for each in answer or ()]
    ready = sorted((each for each in found if not each.obstacle), key=attrgetter("at_ns", "id"))
    if not ready:
        venue.runtime.require(units)
        if found:
            raise RefusedError(f"cannot {asked.kind} order {found[0].id}: {found[0].obstacle}")
        lacking = _NOTHING.get(asked.kind, f"no live order to {asked.kind}")
        raise RefusedError(f"{session} has {lacking}")
    if asked.kind is ActKind.FILL and not asked.count:
        return {venue.issuer_of("order", each.id): None for each in found}
    targets: _Targets = {}
    for each in ready[-(asked.count or 1) :]:
        unit = venue.issuer_of("order", each.id)
        targets[unit] = (*(targets.get(unit) or ()), each.id)
    return targets
