"""What a unit holds beside orders: declarations, block trades, requests for quote and limits."""

from collections import defaultdict
from collections.abc import Iterable

from msgspec.structs import replace

from simvenue.actors.trading_unit.derivatives.state import joined
from simvenue.actors.trading_unit.state import UnitState
from simvenue.codecs.declarations import Declaration, DeclarationEnded, Standing
from simvenue.codecs.derivatives.negotiations import (
    Block,
    BlockChanged,
    BlockStage,
    Party,
    Rfq,
    RfqChanged,
    RfqNews,
)
from simvenue.ops.server.edits.amendment import Amendment
from simvenue.ops.server.edits.situation import Situation

Negotiation = Declaration | Block | Rfq

_NAMES = {
    Declaration: "pending declarations",
    Block: "pending block trades",
    Rfq: "open requests for quote",
}


def open_on(state: UnitState) -> list[Negotiation]:
    own = state.derivatives
    return [*state.declared.pending.values(), *own.blocks.values(), *own.rfqs.values()]


def by_symbol(state: UnitState) -> defaultdict[str, list[Negotiation]]:
    found: defaultdict[str, list[Negotiation]] = defaultdict(list)
    for each in open_on(state):
        found[each.deal.symbol if isinstance(each, Declaration) else each.symbol].append(each)
    return found


def names(negotiations: Iterable[Negotiation]) -> list[str]:
    return list(dict.fromkeys(_NAMES[type(each)] for each in negotiations))


def parties(each: Negotiation) -> list[Party]:
    """One that has not acted yet has no session."""
    if isinstance(each, Declaration):
        return [Party(each.deal.member, each.session), Party(each.deal.counterparty)]
    if isinstance(each, Block):
        return [each.buyer, each.seller]
    answered = [offer.party for offer in each.offers] + ([each.provider] if each.provider else [])
    return [each.requester, *answered, *map(Party, each.addressees)]


def end(
    situation: Situation, unit: str, negotiations: Iterable[Negotiation], amendment: Amendment
) -> None:
    """Those that are still open."""
    state: UnitState = situation.histories[unit].state
    for each in negotiations:
        involved = parties(each)
        told = amendment.sessions_of(unit, (party.member for party in involved))
        told += (p.session for p in involved if p.session not in situation.new_protocols)
        if isinstance(each, Declaration) and each.id in state.declared.pending:
            ended = DeclarationEnded(replace(each, standing=Standing.ELIMINATED), None)
            amendment.emit(unit, ended, *told)
        elif isinstance(each, Block) and each.id in state.derivatives.blocks:
            cancelled = BlockChanged(replace(each, stage=BlockStage.CANCELLED), "", "")
            amendment.emit(unit, cancelled, *told)
        elif isinstance(each, Rfq) and each.id in state.derivatives.rfqs:
            amendment.emit(unit, RfqChanged(replace(each, open=False), RfqNews.CANCELLED), *told)


def limits_on(
    state: UnitState, *, symbol: str | None = None, group: str | None = None
) -> list[str]:
    """What MEFF's members and supervision have tied to the one or the other."""
    own = state.derivatives
    reaches = (rule.reach for rule in own.rules.values())
    positions, subject = (own.intraday, group) if group else (own.xrolling, symbol)
    held = {
        "filters": any(each.symbol == symbol or each.group == group for each in reaches),
        "positions": any(
            quantity and key.endswith(joined("", subject or ""))
            for key, quantity in positions.items()
        ),
    }
    return [name for name, is_held in held.items() if is_held]
