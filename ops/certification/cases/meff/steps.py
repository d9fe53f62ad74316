"""Steps that MEFF's blocks share, in either protocol: logons, questions and supervision."""

from typing import Any

from simvenue.actors.specs import Protocol, SessionSpec
from simvenue.codecs import operations as ops
from simvenue.codecs.commands import DerivativesCommand
from simvenue.codecs.contracts import ContractKind
from simvenue.codecs.events.session import ApplicationNamed, Disconnected
from simvenue.codecs.fix.fields import MEFF_FIELDS, label
from simvenue.codecs.fix.tags import Tag
from simvenue.codecs.market import EXCHANGE, Instrument, Phase
from simvenue.ops.certification.matches import event, sent
from simvenue.ops.certification.trial import NotRunError, Trial
from simvenue.ops.inspection.lines import Line

AS_EXCHANGE = (EXCHANGE, EXCHANGE, "")


def is_fix(trial: Trial) -> bool:
    return trial.session.protocol == Protocol.MEFF_FIX


def trader_of(session: SessionSpec) -> str:
    return session.user.removeprefix(session.member)


def unit(trial: Trial) -> str:
    return trial.venue.units_of(trial.session)[0].name


async def supervise(trial: Trial, operation: ops.Operation) -> Any:
    return await trial.do(operation, unit(trial))


async def exchange_sends(trial: Trial, request: DerivativesCommand) -> Any:
    return await supervise(trial, ops.ActAsExchange(request))


async def connected(trial: Trial) -> None:
    if not await trial.is_logged_on():
        await connect(trial)


async def connect(trial: Trial, text: str = "Log on.", **how: object) -> ApplicationNamed:
    trial.tell("connect", text, **how)
    named = await trial.expect_event("a logon", ApplicationNamed)
    await settle(trial)
    return named


async def disconnect(trial: Trial) -> int:
    since = trial.tell("disconnect", "Close your connection, and stay away until you are told.")
    await trial.expect("the connection to end", event(Disconnected))
    return since


async def connect_afresh(trial: Trial, text: str = "Log on.") -> None:
    if await trial.is_logged_on():
        await disconnect(trial)
    await connect(trial, text)


async def settle(trial: Trial) -> None:
    """An actor answers only after what came before, so every report has then been written."""
    await trial.look(ops.ShowDerivatives("blocks"), unit(trial))
    await trial.look(ops.ShowSession())


async def ask(trial: Trial, question: str, text: str, expected: object, **parameters: Any) -> None:
    await settle(trial)
    await trial.ask(question, text, expected, **parameters)


async def no_reject(trial: Trial) -> None:
    """For a request that has no answer, unless it is a reject."""
    await trial.look(ops.ShowSession())  # the unit has then been given the request
    await settle(trial)
    await trial.watch_for(lambda: True)


async def last_sent(trial: Trial, name: str) -> Line:
    await settle(trial)
    return trial.seen(sent(name))[-1]


async def ask_tag(trial: Trial, name: str, tag: int) -> None:
    """Of the latest FIX message with that name."""
    wire = (await last_sent(trial, name)).wire
    assert wire is not None
    values = {each.tag: each for each in reversed(wire.fields)}
    text = f"What is {values[tag].name} ({tag}) in the last {name} you received?"
    kind = values[Tag.MsgType].value
    await ask(trial, "last_tag", text, values[tag].value, message=kind, tag=tag)


async def ask_match_type(trial: Trial, what: str, number: int, code: str) -> None:
    text = f"What is the {label(Tag.MatchType, MEFF_FIELDS)} of the {what} {number} now?"
    await ask(trial, "match_type", text, code, negotiation=number)


async def contracts(trial: Trial, kind: ContractKind | None = None) -> list[Instrument]:
    """Of a kind, only the listed ones."""
    listed: list[Instrument] = await trial.look(ops.ShowDerivatives("contracts"), unit(trial))
    found = [
        each
        for each in listed
        if each.contract
        and (kind is None or (each.contract.kind is kind and not each.contract.flexible))
    ]
    if not found:
        raise NotRunError(f"the market has no {kind or 'contract'}")
    return found


async def first_contract(trial: Trial, kind: ContractKind) -> Instrument:
    await connected(trial)
    return (await contracts(trial, kind))[0]


async def is_trading(trial: Trial, contract: Instrument) -> bool:
    [book] = await trial.look(ops.ShowBooks(contract.symbol, 1), unit(trial))
    return book.phase is Phase.CONTINUOUS and not book.halted


async def set_state(trial: Trial, contract: Instrument, phase: Phase, *, halted: bool) -> None:
    """Until the case ends. A halted contract takes its new phase only when it resumes."""
    await trial.change_book(ops.SetHalted(contract.symbol, halted))
    await trial.change_book(ops.SetPhase(contract.symbol, phase))
