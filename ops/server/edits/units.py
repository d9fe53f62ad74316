"""Trading units: their numbers, links and memory, and the sessions that have business on them."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial

from simvenue.actors.specs import SUPERVISOR, Engine
from simvenue.actors.trading_unit import lookup
from simvenue.actors.trading_unit.state import UnitState
from simvenue.codecs.commands import Command, MassCancel
from simvenue.codecs.events.session import LagBegan, LagEnded
from simvenue.codecs.events.supervisor import LinkChanged, LinkState
from simvenue.codecs.events.unit import Rejected
from simvenue.codecs.market import EXCHANGE, Reason
from simvenue.codecs.market_data import Unwatch
from simvenue.codecs.records import Delivery
from simvenue.codecs.value import Event
from simvenue.ops.server.edits import negotiations
from simvenue.ops.server.edits.amendment import CHANGED, Amendment
from simvenue.ops.server.edits.findings import Finding, Weight, counted, loss
from simvenue.ops.server.edits.negotiations import Negotiation
from simvenue.ops.server.edits.situation import Situation


def findings(situation: Situation, *, day_ends: bool) -> Iterator[Finding]:
    yield from _numbers(situation)
    yield from _links(situation)
    for name, state in situation.units.items():
        yield from _requests(situation, name)
        if name in situation.venue.units:
            yield from _owners(situation, name, state)
            yield from _declarations(situation, name, state, day_ends)
            yield from () if day_ends else _memory(situation, name, state)
        elif state.derivatives.rules:
            yield loss(name, ["filters or parameters"], "removes the unit")


def _numbers(situation: Situation) -> Iterator[Finding]:
    """An id ends in its unit's number, by which requests about it are routed."""
    units = situation.venue.units
    states = {
        name: history.state
        for name, history in situation.histories.items()
        if isinstance(history.state, UnitState)
    }
    takers = {
        each.number: name
        for name, each in units.items()
        if name not in situation.units or states[name].number != each.number
    }
    for name, state in states.items():
        issued = state.order_count or state.declared.count or state.derivatives.last_number
        taker = takers.get(state.number, name)
        renumbered = name in units and units[name].number != state.number
        if not issued or (taker == name and not renumbered):
            continue
        changes = [f"gives it to {taker}"] if taker != name else []
        changes += [f"gives {name} the number {units[name].number}"] if renumbered else []
        change = f"the config {' and '.join(changes)}"
        live = [each.id for each in state.orders.values() if each.open] if renumbered else []
        pending = negotiations.open_on(state) if renumbered else []
        ending = f"{counted(len(live), 'order')} would end, and " if live else ""
        ended = f"{counted(len(live), 'order')} ended, and " if live else ""
        yield Finding(
            Weight.LOSS,
            f"unit number {state.number} belongs to {name}, but {change}"
            f" ({ending}ids could repeat; set each unit's `number`)",
            f"{name} lost the unit number {state.number}, as {change} ({ended}ids can repeat)",
            partial(_end, situation, name, live, pending),
        )


def _links(situation: Situation) -> Iterator[Finding]:
    for link in (each for links in situation.supervisor.links.values() for each in links.values()):
        if link.state is not LinkState.UP and link.unit not in situation.venue.units:
            yield Finding(
                Weight.LOSS,
                f"the link to {link.unit} is {link.state}, but the config removes the unit",
                f"the {link.state} link to {link.unit} is gone, as the config removes the unit",
                partial(_restore_link, situation, link),
            )


def _restore_link(situation: Situation, link: LinkChanged, amendment: Amendment) -> None:
    """So that the sessions take the reports that it has held back."""
    behind = (s.name for s in situation.venue.sessions_behind(link.gateway) if s.trader is None)
    amendment.emit(SUPERVISOR, LinkChanged(link.gateway, link.unit, LinkState.UP), *behind)


def _requests(situation: Situation, unit: str) -> Iterator[Finding]:
    """They wait behind a link that is not up, or were on their way at a kill."""
    consumed = situation.histories[unit].consumed
    after = {session: consumed.get(session, 0) for session in situation.sessions}
    waiting: defaultdict[str, list[Delivery]] = defaultdict(list)
    for delivery in situation.journal.inbox(unit, after):
        waiting[delivery.sender].append(delivery)
    for session, deliveries in waiting.items():
        asked = [each for delivery in deliveries for each in delivery.events if _is_request(each)]
        members = {getattr(each, "member", "") for each in asked}
        changes = [situation.estrangement(session, member, unit) for member in sorted(members)]
        changes += ["removes the unit"] if asked and unit not in situation.venue.units else []
        if change := next(filter(None, changes), ""):
            things = [f"{counted(len(asked), 'request')} on the way to {unit}"]
            remedy = partial(_reject, situation, unit, deliveries)
            yield loss(f"the session {session}", things, change, remedy)


def _is_request(event: Event) -> bool:
    if isinstance(event, MassCancel):
        return not event.on_disconnect
    return isinstance(event, Command) and not isinstance(event, Unwatch)


def _reject(
    situation: Situation, unit: str, deliveries: list[Delivery], amendment: Amendment
) -> None:
    session = deliveries[0].sender
    told = () if session in situation.new_protocols else (session,)
    for event in (each for delivery in deliveries for each in delivery.events):
        if isinstance(event, Command) and _is_request(event):
            order = lookup.concerned(situation.units[unit], event)
            amendment.emit(unit, Rejected(event, Reason.UNAVAILABLE, CHANGED, order), *told)
        elif isinstance(event, LagBegan | LagEnded):
            amendment.emit(unit, event)
    amendment.pass_over(unit, session, deliveries[-1].position)


def _owners(situation: Situation, unit: str, state: UnitState) -> Iterator[Finding]:
    live: defaultdict[tuple[str, str], list[int]] = defaultdict(list)
    pending: defaultdict[tuple[str, str], list[Negotiation]] = defaultdict(list)
    for order in state.every_live_order():
        live[order.session, order.member].append(order.id)
    for each in negotiations.open_on(state):
        for party in negotiations.parties(each):
            pending[party.session, party.member].append(each)
    for owner in dict.fromkeys([*live, *pending]):
        session, member = owner
        if session:
            holder, change = f"the session {session}", situation.estrangement(*owner, unit)
        else:
            holder, change = f"the member {member}", _departure(situation, member, unit)
        if change:
            things = ["live orders"] * bool(live[owner]) + negotiations.names(pending[owner])
            remedy = partial(_end, situation, unit, live[owner], pending[owner])
            place = unit if session in ("", member) else f"{unit}, for {member}"
            yield loss(holder, things, change, remedy, place=place, orders=len(live[owner]))


def _departure(situation: Situation, member: str, unit: str) -> str:
    subscribers = situation.venue.subscribers(situation.venue.units[unit])
    stays = member == EXCHANGE or any(member in each.members for each in subscribers)
    return "" if stays else "leaves it no session there"


def _declarations(
    situation: Situation, unit: str, state: UnitState, day_ends: bool
) -> Iterator[Finding]:
    engine, last = situation.venue.units[unit].engine, situation.last
    if engine is Engine.TCS or (last and last.units[unit].engine is not Engine.TCS):
        return
    pending: list[Negotiation] = list(state.declared.pending.values())
    traded = not day_ends and any(each.partner for each in state.declared.settled.values())
    if things := negotiations.names(pending) + ["today's declared trades"] * traded:
        remedy = partial(_end, situation, unit, [], pending)
        yield loss(unit, things, f"changes its engine to {engine}", remedy)


def _memory(situation: Situation, unit: str, state: UnitState) -> Iterator[Finding]:
    limit = situation.venue.limits.remembered_orders
    finished = len(state.orders) - state.live_count
    excess = max(finished, len(state.trades), len(state.declared.settled)) - limit
    if limit < state.remembered_orders and excess > 0:
        things = [f"{excess} of today's finished orders or trades"]
        yield loss(unit, things, f"lowers limits.remembered_orders to {limit}")


def _end(
    situation: Situation,
    unit: str,
    ids: list[int],
    pending: list[Negotiation],
    amendment: Amendment,
) -> None:
    amendment.end_orders(unit, ids)
    negotiations.end(situation, unit, pending, amendment)
