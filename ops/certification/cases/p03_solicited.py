"""P03: the answers to a member's own requests, good and bad."""

from simvenue.codecs.events.supervisor import Direction, LinkState
from simvenue.codecs.market import Instrument, Reason
from simvenue.codecs.prices import format_price, parse_price
from simvenue.ops.certification.cases import order_steps as orders
from simvenue.ops.certification.cases import sle_steps as sle
from simvenue.ops.certification.cases.order_steps import Ticket, ask_quantity
from simvenue.ops.certification.cases.registry import case
from simvenue.ops.certification.trial import NotRunError, Trial


def _put_off_tick(trial: Trial, ticket: Ticket, instrument: Instrument) -> None:
    if instrument.tick < 10:
        raise NotRunError(f"the tick of {instrument.symbol} is too fine for a price to be off it")
    sle.allow_error(trial, Reason.PRICE)
    ticket.price = format_price(parse_price(ticket.price) + instrument.tick // 10)


async def _is_rejected(trial: Trial, request: str, reason: Reason) -> None:
    error = trial.venue.catalogs.sle.code("error", reason)
    line = await sle.expect_sent(trial, "error", answers=sle.code_of(trial, request), error=error)
    await sle.ask_field(trial, line, "error")


@case("P03.1", "New order acknowledged")
async def new_order(trial: Trial) -> None:
    [ticket] = await sle.resting(trial, await sle.empty_book(trial), 1)
    await sle.ask_field(trial, orders.last_acknowledgement(trial, ticket), "order_number")
    await sle.follows_a_fill(trial, [ticket])


@case("P03.2", "Modification acknowledged")
async def modification(trial: Trial) -> None:
    instrument = await sle.empty_book(trial)
    live = await sle.resting(trial, instrument, 2)
    await sle.modify(trial, live[0], changed := await sle.changed(trial, live[0], instrument))
    await sle.expect_sent(trial, "outcome", quantity=changed.quantity)
    traded = await sle.trade_part(trial, [changed])
    await ask_quantity(trial, "open", live, changed.quantity + live[1].quantity - traded)


@case("P03.3", "Cancellation acknowledged")
async def cancellation(trial: Trial) -> None:
    live = await sle.resting(trial, await sle.empty_book(trial), 2)
    await sle.cancel(trial, live[0])
    await sle.expect_sent(trial, "outcome", meaning="by_member")
    traded = await sle.trade_part(trial, live[1:])
    await ask_quantity(trial, "open", live, live[1].quantity - traded)


@case("P03.4", "Order rejected")
async def order_rejected(trial: Trial) -> None:
    instrument = await sle.empty_book(trial)
    [good] = await sle.resting(trial, instrument, 1)
    [ticket] = await orders.tickets_for(trial, [instrument])
    _put_off_tick(trial, ticket, instrument)
    await sle.enter_as_laid_out(trial, ticket)
    await _is_rejected(trial, "new-order", Reason.PRICE)
    traded = await sle.trade_part(trial, [good])
    await ask_quantity(trial, "open", [good, ticket], good.quantity - traded)


@case("P03.5", "Modification rejected")
async def modification_rejected(trial: Trial) -> None:
    instrument = await sle.empty_book(trial)
    [ticket] = await sle.resting(trial, instrument, 1)
    _put_off_tick(trial, changed := await sle.changed(trial, ticket, instrument), instrument)
    await sle.modify(trial, ticket, changed)
    await _is_rejected(trial, "modify", Reason.PRICE)
    await sle.follows_a_fill(trial, [ticket])


@case("P03.6", "Cancellation rejected")
async def cancellation_rejected(trial: Trial) -> None:
    """The order fills while its link is held, so the member has no reason not to send the 0003."""
    instrument = await sle.empty_book(trial)
    [ticket] = await sle.resting(trial, instrument, 1)
    rest = ticket.quantity - await sle.trade_part(trial, [ticket])
    unit = trial.unit_of(ticket.symbol)
    await trial.set_link(unit, LinkState.HELD, Direction.FROM_UNIT)
    await orders.sell(trial, instrument, rest, ticket.price)
    sle.allow_error(trial, Reason.TOO_LATE)
    await sle.cancel(trial, ticket)
    await trial.set_link(unit, LinkState.UP)
    await _is_rejected(trial, "cancel", Reason.TOO_LATE)
    await ask_quantity(trial, "traded", [ticket], ticket.quantity)
    fill = await sle.expect_sent(trial, "execution", since=0, quantity=rest, remains=0)
    await sle.ask_field(trial, fill, "quantity")
