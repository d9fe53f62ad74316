"""MEFF's contracts and rules, in which the operator is market supervision."""

import re
from decimal import Decimal
from typing import Annotated, Any, Literal

from msgspec import Meta

from simvenue.codecs import operations as ops
from simvenue.codecs.commands import DerivativesCommand
from simvenue.codecs.contracts import ContractKind, Leg
from simvenue.codecs.derivatives import rules as stored
from simvenue.codecs.derivatives.public import DefineStrategy
from simvenue.codecs.derivatives.rules import RuleKind
from simvenue.codecs.market import EXCHANGE, Side
from simvenue.ops.actions.action import Group
from simvenue.ops.actions.meff_results import Instrument, Rule
from simvenue.ops.actions.parameters import About, BadRequestError, Fields, exact, exact_if_given
from simvenue.ops.actions.venue import Venue
from simvenue.ops.errors import UserError
from simvenue.ops.inspection.tables import Row, table

MEFF = Group(
    "MEFF",
    part="meff",
    bound="market",
    ctl="meff",
    help="Supervise MEFF, and act as the counterparty.",
)

Market = Annotated[str, About("M3, M7 or MD.")]
Quantity = Annotated[int, Meta(ge=0, lt=10**18)]
Name = Annotated[str, Meta(max_length=64)]
FilterName = Annotated[
    str, Meta(pattern=r"\A\w[\w.-]{0,63}\Z"), About("One that exists is replaced.", http="id")
]
_MAX_LIMIT = 10**15 - 1


class NewLeg(Fields):
    symbol: Name
    side: Side
    ratio: Quantity = 1
    price: Decimal | None = None


def _leg_in(text: str) -> dict[str, object]:
    match = re.fullmatch(r"(buy|sell):([^:]+)(?::(\d{1,9})(?::([^:]+))?)?", text)
    if match is None:
        raise UserError(f"{text!r} is not a leg such as buy:SYMBOL or sell:SYMBOL:2")
    return {"side": match[1], "symbol": match[2], "ratio": int(match[3] or 1), "price": match[4]}


def _contract(listed: Row) -> Row:
    contract = listed["contract"]
    return {**listed, **contract, "legs": [leg["symbol"] for leg in contract["legs"]]}


Legs = Annotated[
    list[NewLeg], About("In `ctl`, each is buy:SYMBOL[:RATIO[:COVER_PRICE]].", parse=_leg_in)
]
_contracts = table(
    "code", "symbol", "kind", "group", "expiry", "tick", "reference_price", "legs", flat=_contract
)
_rules = table(
    *("owner", "id", "kind", "member", "trader", "account", "group", "family", "symbol"),
    *("max_price", "max_quantity", "max_net", "max_sold", "window_s", "tripped"),
    flat=lambda rule: {**rule["reach"], **rule, "family": rule["reach"]["kind"]},
)


@MEFF.action("GET meff/{market}/contracts", show=_contracts)
async def contracts(venue: Venue, market: Market = "M3") -> list[Instrument]:
    """List the contracts."""
    return await ask(venue, market, ops.ShowDerivatives("contracts"))


@MEFF.action("POST meff/{market}/strategies", ctl="strategy", show=_contracts, wrapped=True)
async def define_strategy(venue: Venue, legs: Legs, market: Market = "M3") -> Instrument:
    """Create a strategy."""
    given = (Leg(g.symbol, g.side is Side.BUY, g.ratio, exact_if_given(g.price)) for g in legs)
    return await act(venue, market, DefineStrategy(EXCHANGE, EXCHANGE, "", tuple(given)))


@MEFF.action("GET meff/{market}/rules", show=_rules)
async def rules(venue: Venue, market: Market = "M3") -> list[Rule]:
    """List the filters, and the sessions' parameters."""
    return await ask(venue, market, ops.ShowDerivatives("rules"))


@MEFF.action("POST meff/{market}/rules", arguments=3, show=_rules)
async def set_filter(
    venue: Venue,
    name: FilterName,
    kind: Literal["kill", "price", "volume", "position", "xrolling"],
    limit: Decimal | None = None,
    *,
    member: Name = "",
    trader: Name = "",
    account: Name = "",
    group: Name = "",
    family: ContractKind | None = None,
    symbol: Name = "",
    market: Market = "M3",
) -> Rule:
    """Set a filter, as market supervision. What is left out selects all."""
    reach = stored.Reach(member, trader, account, group, family, symbol)
    rule = _filter(RuleKind(kind), name, reach, limit)
    return await act(venue, market, stored.Register(EXCHANGE, EXCHANGE, name, None, "", rule))


@MEFF.action("POST meff/{market}/rules/{owner}/{id}/remove", show=_rules)
async def remove_rule(
    venue: Venue, owner: str, name: Annotated[str, About(http="id")], market: Market = "M3"
) -> Rule:
    """Remove anyone's filter or parameters."""
    return await ask(venue, market, ops.RemoveRule(owner, name))


def _filter(kind: RuleKind, name: str, reach: stored.Reach, limit: Decimal | None) -> stored.Rule:
    if (limit is None) != (kind is RuleKind.KILL):
        raise BadRequestError("a kill takes no limit, and every other filter needs one")
    limit = limit or Decimal(0)
    if not (limit.is_finite() and 0 <= limit <= _MAX_LIMIT):
        raise BadRequestError(f"the limit must be from 0 to {_MAX_LIMIT}")
    if kind is RuleKind.PRICE:
        return stored.Rule(kind, EXCHANGE, name, reach, max_price=exact(limit))
    if (count := int(limit)) != limit:
        raise BadRequestError(f"the limit of a {kind} filter must be a whole number")
    max_sold = count if kind is RuleKind.XROLLING else 0
    return stored.Rule(kind, EXCHANGE, name, reach, max_quantity=count, max_sold=max_sold)


async def ask(venue: Venue, market: str, operation: ops.Operation) -> Any:
    for name in venue.units_with("derivatives"):
        if venue.spec.units[name].market == market:
            return await venue.ask(name, operation)
    raise ops.NotFoundError(f"there is no MEFF market {market!r}")


async def act(venue: Venue, market: str, command: DerivativesCommand) -> Any:
    return await ask(venue, market, ops.ActAsExchange(command))
