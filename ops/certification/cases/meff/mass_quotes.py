"""MASS: mass quotes, which MEFF's guide lists among its functions and has no case for."""

from simvenue.actors.specs import Protocol
from simvenue.codecs.quotes import EnterQuotes
from simvenue.ops.certification.cases.meff import quote_steps as quoting
from simvenue.ops.certification.cases.meff.trading_steps import Ticket
from simvenue.ops.certification.cases.registry import case
from simvenue.ops.certification.matches import event, received
from simvenue.ops.certification.trial import NotRunError, Trial


async def _mass_quote(trial: Trial, verb: str, quotes: list[list[Ticket]]) -> None:
    text = f"{verb}, with one MassQuote (i): {'; '.join(map(quoting.words, quotes))}."
    since = trial.tell("mass_quote", text, quotes=list(map(quoting.parameters_of, quotes)))
    await trial.expect("a MassQuote", received("MassQuote"), unless=received("Quote"))
    first = await trial.expect("its entries", event(EnterQuotes))
    entries = [e for e in trial.seen(event(EnterQuotes), since) if e.position == first.position]
    if len(entries) != len(quotes):
        trial.fail(f"a MassQuote with {len(quotes)} entries", f"one with {len(entries)}")
    await trial.expect_all("each entry's status to be sent", quoting.STATUS, len(quotes))
    for sides in quotes:
        await quoting.require_quoted(trial, sides)


@case(
    "MASS1",
    "Enter and replace mass quotes",
    protocols=(Protocol.MEFF_FIX,),
    mandatory=False,
    needs=("ZQTE01",),
    blocks=("MASS",),
)
async def mass_quotes(trial: Trial) -> None:
    contracts = await quoting.ready_in_two(trial)
    if len(contracts) == 1:
        raise NotRunError("it needs two futures in continuous trading")
    for verb in ("Quote", "Replace your quotes"):
        quotes = [quoting.two_sides(trial, each) for each in contracts]
        await _mass_quote(trial, verb, quotes)
        for sides in quotes:
            await quoting.trade_and_ask(trial, sides)
