"""The kill button and the filters: which orders they block, and the positions that they count."""

from collections import Counter
from collections.abc import Iterator

from simvenue.actors.trading_unit.book import Book
from simvenue.actors.trading_unit.derivatives.market import Market
from simvenue.actors.trading_unit.derivatives.state import joined
from simvenue.codecs.contracts import ContractKind, Leg
from simvenue.codecs.derivatives.rules import PositionMoved, Reach, Rule, RuleKind
from simvenue.codecs.market import Instrument, Order, Reason, RejectionError, Side, Terms
from simvenue.codecs.prices import format_price

_FUTURE = ContractKind.FUTURE


def covers(reach: Reach, instrument: Instrument) -> bool:
    assert instrument.contract is not None
    return (
        reach.group in ("", instrument.group)
        and reach.kind in (None, instrument.contract.kind)
        and reach.symbol in ("", instrument.symbol)
    )


def binds(unit: Market, reach: Reach, session: str, member: str) -> bool:
    return reach.member in ("", member) and reach.trader in ("", unit.trader_of(session))


def check_alive(unit: Market, session: str, member: str) -> None:
    kills = (rule for rule in unit.own.filters_on(member) if rule.kind is RuleKind.KILL)
    if unit.profile(member) and any(binds(unit, rule.reach, session, member) for rule in kills):
        raise RejectionError(Reason.KILLED, "Blocked by the kill button")


def check(unit: Market, book: Book, terms: Terms, session: str, member: str) -> None:
    if not unit.own.rules or unit.profile(member) is None:
        return
    check_alive(unit, session, member)
    last = book.reference_price if book.last_price is None else book.last_price
    for rule in unit.own.filters_on(member):
        if not (binds(unit, rule.reach, session, member) and covers(rule.reach, book.instrument)):
            continue
        if rule.kind is RuleKind.VOLUME and terms.quantity > rule.max_quantity:
            text = f"The volume filter allows at most {rule.max_quantity}"
            raise RejectionError(Reason.VOLUME_FILTER, text)
        if rule.kind is RuleKind.PRICE and (
            terms.price is None or abs(terms.price - last) > rule.max_price
        ):
            text = f"The price filter needs a limit within {format_price(rule.max_price)} of"
            raise RejectionError(Reason.PRICE_FILTER, f"{text} {format_price(last)}")


def check_position(unit: Market, member: str, terms: Terms, replacing: Order | None = None) -> None:
    """The day's position, as it would be if this order and all others on its side were filled."""
    if not unit.own.rules:
        return
    account, filled = _account(terms), replacing.filled if replacing else 0
    for rule in unit.own.filters_on(member):
        if rule.kind is not RuleKind.POSITION or rule.reach.account not in ("", account):
            continue
        for group, moves in _moves(unit, terms, terms.quantity - filled).items():
            if not moves or rule.reach.group not in ("", group):
                continue
            others = (
                _moves(unit, each.terms, each.open)[group]
                for each in unit.orders_of(member)
                if _account(each.terms) == account and each.id != (replacing and replacing.id)
            )
            position = unit.own.intraday.get(joined(member, account, group), 0)
            at_worst = position + moves + sum(each for each in others if each * moves > 0)
            if abs(at_worst) > rule.max_quantity and at_worst * moves > 0:
                text = f"The intraday position limit is {rule.max_quantity}"
                raise RejectionError(Reason.POSITION_LIMIT, text)


def count_trade(unit: Market, symbol: str, buy: Order, sell: Order, quantity: int) -> None:
    """A negative quantity takes one back."""
    instrument = (unit.state.books.get(symbol) or unit.book(symbol)).instrument
    if instrument.contract and instrument.contract.kind is _FUTURE:
        group = instrument.group
        unit.emit_to(PositionMoved(buy.member, _account(buy.terms), group, quantity), ())
        unit.emit_to(PositionMoved(sell.member, _account(sell.terms), group, -quantity), ())


def of_kind(unit: Market, kind: RuleKind) -> Iterator[Rule]:
    return (rule for rule in unit.own.rules.values() if rule.kind is kind)


def _moves(unit: Market, terms: Terms, quantity: int) -> Counter[str]:
    """In futures, net, by group. A strategy has those of its coverage."""
    moves: Counter[str] = Counter()
    for leg in unit.contract(terms.symbol).legs or (Leg(terms.symbol, True, 1),):
        if unit.contract(leg.symbol).kind is _FUTURE:
            sign = 1 if leg.buys == (terms.side is Side.BUY) else -1
            moves[unit.book(leg.symbol).instrument.group] += sign * leg.ratio * quantity
    return moves


def _account(terms: Terms) -> str:
    return terms.client_data.account if terms.client_data else ""
