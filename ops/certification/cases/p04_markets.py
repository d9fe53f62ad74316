"""P04: every market that the SLE subscribes to."""

from simvenue.actors.specs import Engine, UnitSpec
from simvenue.codecs import operations as ops
from simvenue.codecs.declarations import DeclarationKind
from simvenue.ops.certification.cases import book_steps as books
from simvenue.ops.certification.cases import mmtp_steps as mmtp
from simvenue.ops.certification.cases import order_steps as orders
from simvenue.ops.certification.cases import sle_steps as sle
from simvenue.ops.certification.cases import tcs_steps as tcs
from simvenue.ops.certification.cases.registry import case
from simvenue.ops.certification.trial import NotRunError, Trial


def _one_unit_of_each_market(trial: Trial) -> list[UnitSpec]:
    units = [unit for unit in trial.venue.units_of(trial.session) if unit.instruments]
    if not units:
        raise NotRunError(f"{trial.session.name} has no market with an instrument")
    return list({unit.market: unit for unit in trial.random.sample(units, len(units))}.values())


async def _follows_each(trial: Trial, units: list[UnitSpec]) -> None:
    """A private message from each market, with a quantity that only the wire has."""
    for unit in units:
        if unit.engine is Engine.TCS:
            await tcs.follows_a_declaration(trial, unit.instruments[0])
        else:
            await sle.follows_a_created_trade(trial, unit.instruments[0])


@case("P04.1", "Multi-market reception")
async def reception(trial: Trial) -> None:
    await mmtp.connected(trial)
    halted, symbols = [], []
    units = _one_unit_of_each_market(trial)
    await _follows_each(trial, units)
    for unit in units:
        if unit.engine is Engine.TCS:
            await tcs.set_session(trial, unit, is_open=False)
            await tcs.ask_session(trial, is_open=False)
            continue
        symbols += [each.symbol for each in unit.instruments]
        halted.append(
            (await books.trading_book(trial, trial.random.choice(unit.instruments))).symbol
        )
        await trial.change_book(ops.SetHalted(halted[-1], halted=True))
        await sle.expect_sent(trial, "instrument-state", symbol=halted[-1])
    if len(halted) > 1:
        await trial.change_book(
            ops.SetHalted(halted.pop(trial.random.randrange(len(halted))), False)
        )
        await sle.expect_sent(trial, "instrument-state")
    text = f"Which of {', '.join(symbols)} are halted?"
    await trial.ask("halted_symbols", text, halted, symbols=symbols)


@case("P04.2", "Multi-market emission")
async def emission(trial: Trial) -> None:
    await mmtp.connected(trial)
    units = _one_unit_of_each_market(trial)
    with_books = [unit.instruments[0] for unit in units if unit.engine is not Engine.TCS]
    if with_books:
        await orders.enter(trial, await orders.tickets_for(trial, with_books))
    for unit in (unit for unit in units if unit.engine is Engine.TCS):
        await tcs.member_declares(trial, DeclarationKind.OFF_BOOK, unit.instruments[0])
    await _follows_each(trial, units[:1])
