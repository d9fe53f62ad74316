"""Steps in TCS, in which the exchange is the member's counterparty."""

from simvenue.actors.session.mmtp.tcs import tcs_reference
from simvenue.actors.specs import Engine, SessionSpec, UnitSpec, VenueSpec
from simvenue.codecs import operations as ops
from simvenue.codecs.declarations import Answer, Deal, DeclarationKind, Standing
from simvenue.codecs.market import EXCHANGE, Instrument, Phase, Side
from simvenue.codecs.prices import format_price
from simvenue.ops.certification.cases import book_steps as books
from simvenue.ops.certification.cases import mmtp_steps as mmtp
from simvenue.ops.certification.cases import order_steps as orders
from simvenue.ops.certification.cases import sle_steps as sle
from simvenue.ops.certification.trial import Trial
from simvenue.ops.inspection.lines import Line

_REQUESTS = {
    Answer.CANCEL: ("cancel-declaration", "Cancel your declaration"),
    Answer.REFUSE: ("refuse-declaration", "Refuse the declaration"),
    Answer.CANCEL_TRADE: ("cancel-declared-trade", "Ask to cancel the trade of the declaration"),
}


def _instruments(venue: VenueSpec, session: SessionSpec) -> list[Instrument]:
    units = (unit for unit in venue.units_of(session) if unit.engine is Engine.TCS)
    return [each for unit in units for each in unit.instruments if not each.dutch_fund]


def not_in_tcs(venue: VenueSpec, session: SessionSpec) -> str:
    return "" if _instruments(venue, session) else f"{session.name} has no TCS instrument"


def unit_of(trial: Trial) -> UnitSpec:
    return trial.venue.unit_of[_instruments(trial.venue, trial.session)[0].symbol]


async def set_session(trial: Trial, unit: UnitSpec, *, is_open: bool) -> None:
    since, phase = trial.mark, Phase.CONTINUOUS if is_open else Phase.CLOSED
    for instrument in unit.instruments:
        await trial.change_book(ops.SetPhase(instrument.symbol, phase))
    await sle.expect_sent(trial, "tcs-session-start" if is_open else "tcs-session-end", since=since)


async def ask_session(trial: Trial, *, is_open: bool) -> None:
    text = "Is the TCS session open, or ended?"
    await trial.ask("tcs_session", text, "open" if is_open else "ended")


async def member_declares(
    trial: Trial, kind: DeclarationKind, instrument: Instrument | None = None
) -> int:
    deal = await _deal(trial, kind, instrument)
    price, reference = format_price(deal.price), f"D{trial.run.id}-{trial.run.steps}"
    text = (
        f"Declare, with {EXCHANGE}: {deal.side} {deal.quantity} {deal.symbol} at {price}, {kind}."
    )
    terms = {"symbol": deal.symbol, "side": deal.side, "quantity": deal.quantity, "price": price}
    trial.tell("declare", text, reference=reference, **terms, kind=kind, counterparty=EXCHANGE)
    return await _expect_declaration(trial, deal)


async def exchange_declares(
    trial: Trial, kind: DeclarationKind, instrument: Instrument | None = None
) -> tuple[int, Line]:
    """Gives the declaration's id, and the member's notice of it."""
    deal = (await _deal(trial, kind, instrument)).mirrored()
    declared = await trial.supervise(ops.DeclareAsCounterparty(deal), deal.symbol)
    reference = tcs_reference(declared.id)
    return declared.id, await sle.expect_sent(
        trial, "counterparty-declared", tcs_reference=reference
    )


async def member_matches(trial: Trial, theirs: int) -> None:
    """It is told only the reference, and must take the terms from the 0412."""
    known = await trial.look(ops.ShowDeclarations(1000), unit_of(trial).name)
    [deal] = (each.deal for each in known if each.id == theirs)
    reference = tcs_reference(theirs)
    trial.tell("match_declaration", f"Match the declaration {reference}.", tcs_reference=reference)
    await _expect_declaration(trial, deal.mirrored())


async def member_answers(trial: Trial, number: int, answer: Answer) -> None:
    (name, text), reference = _REQUESTS[answer], tcs_reference(number)
    trial.tell("answer_declaration", f"{text} {reference}.", tcs_reference=reference, answer=answer)
    await sle.expect_received(trial, name, tcs_reference=reference)


async def exchange_does(trial: Trial, operation: ops.Operation) -> None:
    await trial.do(operation, unit_of(trial).name)


async def comes_to(trial: Trial, number: int, standing: Standing, notice: str) -> None:
    await sle.expect_sent(trial, notice)
    await ask_standing(trial, number, standing)


async def follows_a_declaration(trial: Trial, instrument: Instrument | None = None) -> None:
    """A standing follows from the case's title. This quantity is only on the wire."""
    _, notice = await exchange_declares(trial, DeclarationKind.OFF_BOOK, instrument)
    await sle.ask_field(trial, notice, "quantity")


async def ask_standing(trial: Trial, number: int, standing: Standing) -> None:
    reference = tcs_reference(number)
    text = f"What is the standing of the declaration {reference}: {', '.join(Standing)}?"
    await trial.ask("declaration_standing", text, str(standing), tcs_reference=reference)


async def _deal(trial: Trial, kind: DeclarationKind, instrument: Instrument | None = None) -> Deal:
    """As the member would declare it."""
    await mmtp.connected(trial)
    instrument = instrument or _instruments(trial.venue, trial.session)[0]
    price = (await books.trading_book(trial, instrument)).reference_price
    [ticket] = await orders.tickets_for(trial, [instrument])
    terms = (instrument.symbol, trial.random.choice(list(Side)), ticket.quantity, price, kind)
    return Deal(*terms, trial.session.member, EXCHANGE)


async def _expect_declaration(trial: Trial, deal: Deal) -> int:
    await sle.expect_received(
        trial,
        "declaration",
        symbol=deal.symbol,
        side=sle.coded(trial, "side", deal.side),
        quantity=deal.quantity,
        price=format_price(deal.price),
        operation=sle.coded(trial, "operation", deal.kind),
        counterparty=deal.counterparty,
    )
    receipt = await sle.expect_sent(trial, "declaration-received", quantity=deal.quantity)
    return int(receipt.get("tcs_reference"))
