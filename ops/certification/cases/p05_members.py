"""P05: a service bureau, whose SLE routes for several members."""

from functools import partial

from simvenue.actors.specs import Protocol, SessionSpec, VenueSpec
from simvenue.codecs import operations as ops
from simvenue.codecs.market import Instrument
from simvenue.ops.certification.cases import mmtp_steps as mmtp
from simvenue.ops.certification.cases import order_steps as orders
from simvenue.ops.certification.cases import sle_steps as sle
from simvenue.ops.certification.cases.order_steps import Ticket
from simvenue.ops.certification.cases.registry import case
from simvenue.ops.certification.trial import NotRunError, Trial


def _not_a_bureau(venue: VenueSpec, session: SessionSpec) -> str:
    return "" if session.routes_for else f"{session.name} routes for no other member"


bureau_case = partial(case, mandatory=False, unfit=_not_a_bureau)


async def _orders_for(trial: Trial, instrument: Instrument, members: list[str]) -> list[Ticket]:
    tickets = await orders.tickets_for(trial, [instrument] * len(members))
    for ticket, member in zip(tickets, members, strict=True):
        ticket.member = member
    return tickets


def _require_member(trial: Trial, ticket: Ticket) -> None:
    trial.require(orders.last_acknowledgement(trial, ticket), "member", ticket.member, "as asked")


async def _one_for_each_member(trial: Trial) -> list[Ticket]:
    tickets = await _orders_for(trial, await sle.empty_book(trial), list(trial.session.members))
    await orders.enter(trial, tickets)
    for ticket in tickets:
        _require_member(trial, ticket)
    return tickets


@bureau_case("P05.1", "Multi-member: messages that belong to each member")
async def messages_of_each_member(trial: Trial) -> None:
    """A 0105 does not name the member, so the application must know whose order it is."""
    tickets = await _one_for_each_member(trial)
    symbol, traded = tickets[0].symbol, {}
    in_book = ops.ShowOrders(symbol, trial.session.name, len(tickets))
    for order in await trial.look(in_book, trial.unit_of(symbol)):  # the first to trade first
        [ticket] = (each for each in tickets if each.quantity == order.terms.quantity)
        traded[ticket.member] = await sle.trade_part(trial, [ticket])
        await trial.supervise(ops.RemoveOrder(order.id), symbol)
    references = orders.references_of(tickets)
    for member, quantity in traded.items():
        text = f"What quantity has {member} traded, over the orders of this case?"
        await trial.ask("member_traded", text, quantity, member=member, references=references)


@bureau_case("P05.2", "Multi-member: an order for each member")
async def an_order_for_each_member(trial: Trial) -> None:
    await sle.follows_a_fill(trial, await _one_for_each_member(trial))


@bureau_case("P05.3", "Member versus subscriber mapping")
async def each_through_its_own_sle(trial: Trial) -> None:
    instrument, own = await sle.empty_book(trial), trial.session
    subscribers = trial.venue.subscribers(trial.venue.unit_of[instrument.symbol])
    others = [s for s in subscribers if s.protocol == Protocol.MMTP and s.member not in own.members]
    if not others:
        raise NotRunError("it needs a second SLE, of a member that this one does not route for")
    other = others[0]
    trial.watch([other.name])
    await mmtp.connected(trial, other.name)
    tickets = await _orders_for(trial, instrument, [own.routes_for[0], other.member])
    since = orders.ask_for(trial, tickets)
    for ticket, session in zip(tickets, (own, other), strict=True):
        line = await trial.expect(f"an order for {ticket.member}", ticket.on_the_wire, since=since)
        if line.record.actor != session.name:
            trial.fail(f"{ticket.member}'s order on {session.name}", f"on {line.record.actor}")
        await orders.expect_acknowledged(trial, [ticket], since)
        _require_member(trial, ticket)
    await sle.follows_a_created_trade(trial, instrument)
