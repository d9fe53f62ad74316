"""Routes for MEFF, in which the operator is market supervision, and can be the counterparty."""

from datetime import date
from decimal import Decimal
from typing import Annotated, Literal, cast

from msgspec import Meta, field

from simvenue.codecs import operations as ops
from simvenue.codecs.commands import DerivativesCommand
from simvenue.codecs.contracts import ContractKind, Leg
from simvenue.codecs.derivatives import negotiations, public
from simvenue.codecs.derivatives.negotiations import BlockAnswer, Hedge, RfqAnswer, RfqKind
from simvenue.codecs.derivatives.rules import Reach, Register, Rule, RuleKind
from simvenue.codecs.market import EXCHANGE, Side
from simvenue.ops.server.api.calls import (
    BadRequestError,
    Call,
    Parameters,
    Routes,
    price,
    price_if_given,
)

routes = Routes()

Count = Annotated[int, Meta(ge=0, lt=10**18)]
Name = Annotated[str, Meta(max_length=64)]
_MAX_LIMIT = 10**15 - 1


class AsMember(Parameters, kw_only=True):
    member: Name = EXCHANGE


class NewFilter(Parameters):
    id: Annotated[str, Meta(pattern=r"\A\w[\w.-]{0,63}\Z")]
    kind: Literal["kill", "price", "volume", "position", "xrolling"]
    limit: Decimal | None = None
    member: Name = ""
    trader: Name = ""
    account: Name = ""
    group: Name = ""
    family: ContractKind | None = None
    symbol: Name = ""


class Deal(AsMember, kw_only=True):
    """With an expiry it is in a flexible contract, and the symbol is the underlying."""

    symbol: Name
    quantity: Count
    expiry: date | None = None
    strike: Decimal | None = None
    put: bool = False

    def flexible(self) -> negotiations.Flexible | None:
        if (self.put and self.strike is None) or (self.strike is not None and not self.expiry):
            raise BadRequestError("a put needs a strike, and a strike an expiry")
        if self.expiry is None:
            return None
        kind = ContractKind.FUTURE if self.strike is None else ContractKind.OPTION
        strike = price_if_given(self.strike)
        return negotiations.Flexible(kind, self.expiry, strike, self.put)


class NewBlock(Deal, kw_only=True):
    price: Decimal
    buyer: Name = EXCHANGE
    seller: Name = EXCHANGE


class NewRfq(Deal, kw_only=True):
    kind: RfqKind = RfqKind.PLAIN
    side: Side | None = None
    price: Decimal | None = None
    addressees: list[Name] = field(default_factory=list)


class Answer(AsMember):
    bid: Decimal | None = None
    ask: Decimal | None = None
    side: Side | None = None
    quantity: Count = 0
    price: Decimal | None = None
    counterparty: Name = ""


class NewLeg(Parameters):
    symbol: Name
    side: Side
    ratio: Count = 1
    price: Decimal | None = None


class NewStrategy(Parameters):
    legs: list[NewLeg]


@routes("GET", "/api/meff/{market}/{subject:contracts|rules|blocks|rfqs}")
async def show(call: Call) -> object:
    subject = cast(ops.Subject, call.path("subject"))
    return await call.ask(_unit(call), ops.ShowDerivatives(subject))


@routes("POST", "/api/meff/{market}/rules")
async def set_filter(call: Call) -> object:
    new = call.parameters(NewFilter)
    kind, limit = RuleKind(new.kind), new.limit
    if (limit is None) != (kind is RuleKind.KILL):
        raise BadRequestError("a kill takes no limit, and every other filter needs one")
    if limit is not None and not (limit.is_finite() and 0 <= limit <= _MAX_LIMIT):
        raise BadRequestError(f"the limit must be from 0 to {_MAX_LIMIT}")
    reach = Reach(new.member, new.trader, new.account, new.group, new.family, new.symbol)
    if kind is RuleKind.PRICE:
        rule = Rule(kind, EXCHANGE, new.id, reach, max_price=price(limit or Decimal(0)))
    elif (count := int(limit or 0)) != (limit or 0):
        raise BadRequestError(f"the limit of a {kind} filter must be a whole number")
    else:
        rule = Rule(kind, EXCHANGE, new.id, reach, 0, count, 0, count * (kind is RuleKind.XROLLING))
    return await _act(call, Register(EXCHANGE, EXCHANGE, new.id, None, "", rule))


@routes("POST", "/api/meff/{market}/rules/{owner}/{id}/remove")
async def remove_rule(call: Call) -> object:
    return await call.ask(_unit(call), ops.RemoveRule(call.path("owner"), call.path("id")))


@routes("POST", "/api/meff/{market}/blocks")
async def report_block(call: Call) -> object:
    new = call.parameters(NewBlock)
    terms = (new.symbol, new.flexible(), new.quantity, price(new.price), new.buyer, new.seller)
    return await _act(call, negotiations.ReportBlock(EXCHANGE, new.member, "", *terms))


@routes("POST", "/api/meff/{market}/blocks/{id}/{action:accept|decline|register|reject}")
async def act_on_block(call: Call) -> object:
    (_, number), action = call.owner_of_id("block trade"), call.path("action")
    sender = (EXCHANGE, call.parameters(AsMember).member, "")
    if action in ("register", "reject"):
        return await call.ask(_unit(call), ops.DecideBlock(number, action == "register"))
    return await _act(call, negotiations.AnswerBlock(*sender, number, BlockAnswer(action)))


@routes("POST", "/api/meff/{market}/rfqs")
async def request_quote(call: Call) -> object:
    new = call.parameters(NewRfq)
    terms = (new.symbol, new.flexible(), new.side, new.quantity, price_if_given(new.price))
    addressees = tuple(new.addressees)
    return await _act(
        call, negotiations.RequestQuote(EXCHANGE, new.member, "", new.kind, *terms, addressees)
    )


@routes("POST", "/api/meff/{market}/rfqs/{id}/{action:offer|pass|accept|cancel|fill}")
async def answer_rfq(call: Call) -> object:
    (_, number), action = call.owner_of_id("request for quote"), call.path("action")
    given = call.parameters(Answer)
    limit = price_if_given(given.price)
    if action == "cancel":
        return await call.ask(_unit(call), ops.CancelRfq(number))
    if action == "fill":
        fill = (number, Hedge.TRADED, "", None, given.quantity, limit)
        return await _act(call, negotiations.ReportHedge(EXCHANGE, given.member, "", *fill))
    bid, ask = price_if_given(given.bid), price_if_given(given.ask)
    terms = (
        number,
        RfqAnswer(action),
        bid,
        ask,
        given.side,
        given.quantity,
        limit,
        given.counterparty,
    )
    return await _act(call, negotiations.AnswerRfq(EXCHANGE, given.member, "", *terms))


@routes("POST", "/api/meff/{market}/strategies")
async def define_strategy(call: Call) -> object:
    given = call.parameters(NewStrategy).legs
    legs = (Leg(g.symbol, g.side is Side.BUY, g.ratio, price_if_given(g.price)) for g in given)
    return await _act(call, public.DefineStrategy(EXCHANGE, EXCHANGE, "", tuple(legs)))


def _unit(call: Call) -> str:
    for name in call.derivatives_units():
        if call.venue.units[name].market == call.path("market"):
            return name
    raise ops.NotFoundError(f"there is no MEFF market {call.path('market')!r}")


async def _act(call: Call, command: DerivativesCommand) -> object:
    return await call.ask(_unit(call), ops.ActAsExchange(command))
