"""Quotes under their parameters, and the delta protection that pulls them."""

from msgspec.structs import replace

from simvenue.actors.trading_unit import ledger, quoting
from simvenue.actors.trading_unit.derivatives import client_data, filters
from simvenue.actors.trading_unit.derivatives.market import Market
from simvenue.actors.trading_unit.jobs import job
from simvenue.codecs.contracts import ClientData
from simvenue.codecs.derivatives import rules
from simvenue.codecs.derivatives.rules import Rule
from simvenue.codecs.instants import SECOND_NS
from simvenue.codecs.market import Cause, Order, OrderType, Reason, RejectionError, Side, Terms
from simvenue.codecs.quotes import EnterQuotes, QuoteEntry, QuoteSide


def quote(unit: Market, command: EnterQuotes) -> None:
    """A MEFF session sends one entry at a time."""
    [entry] = command.entries
    entry = replace(entry, symbol=unit.book(entry.symbol).instrument.symbol)
    live = unit.state.quote(command.session, entry.symbol, command.key)
    if command.keeps_quantities:
        entry = _with_quantities(entry, live)
    data = _parameters(unit, command, entry.symbol) if entry.bid or entry.ask else None
    command = replace(command, entries=(entry,), client_data=data)
    quoting.check(unit, command)
    for side, wanted in entry.sides():
        if wanted is not None:
            before = live.get(side)
            total = wanted.quantity + (before.filled if before else 0)
            terms = Terms(entry.symbol, side, OrderType.LIMIT, total, client_data=data)
            filters.check_position(unit, command.member, terms, before)
    quoting.apply(unit, command, entry)


def count_fill(unit: Market, order: Order, quantity: int) -> None:
    symbol = order.terms.symbol
    long = (order.terms.side is Side.BUY) != unit.contract(symbol).put
    fill = rules.QuoteFill(unit.market_ns, quantity, quantity if long else -quantity)
    for rule in _protections(unit, order.session, symbol):
        if rule.window_s and not rule.tripped:
            unit.emit(rules.FillCounted(rule.key, fill, fill.at_ns - rule.window_s * SECOND_NS))
            unit.filled_protections[rule.key] = None
            unit.count_looks(len(unit.own.fills[rule.key]))


@job("trip-protections")
def trip(unit: Market) -> None:
    """Once an order has finished trading. Reaching a limit is enough."""
    if not unit.filled_protections:
        return
    filled, unit.filled_protections = unit.filled_protections, {}
    for key in [key for key in unit.own.fills if key in filled]:
        rule, fills = unit.own.rules[key], unit.own.fills[key]
        volume, net = sum(each.quantity for each in fills), sum(each.net for each in fills)
        if 0 < rule.max_quantity <= volume or 0 < rule.max_net <= abs(net):
            _pull_quotes(unit, rule)


@job("pull-quotes")
def _pull_quotes(unit: Market, rule: Rule) -> None:
    unit.emit(rules.DeltaTripped(replace(rule, tripped=True)), *unit.recipients(rule.owner)[:1])
    sides = (order for order in unit.state.live_orders(rule.owner) if order.quote)
    covered = (o for o in sides if filters.covers(rule.reach, unit.book(o.terms.symbol).instrument))
    ledger.end_each(unit, covered, Cause.DELTA_PROTECTION, "Pulled by delta protection")


def _protections(unit: Market, session: str, symbol: str) -> list[Rule]:
    own = unit.own.protections_of(session)
    return [rule for rule in own if filters.covers(rule.reach, unit.book(symbol).instrument)]


def _parameters(unit: Market, command: EnterQuotes, symbol: str) -> ClientData:
    protections = _protections(unit, command.session, symbol)
    if any(rule.tripped for rule in protections):
        text = "Delta protection has tripped: register the parameters again"
        raise RejectionError(Reason.DELTA_PROTECTION, text)
    if command.client_data is not None:
        return client_data.resolved(unit, command.session, command.member, command.client_data)
    if not protections:
        raise RejectionError(Reason.NO_PARAMETERS, f"No quote parameters cover {symbol}")
    return protections[-1].client_data or ClientData()


def _with_quantities(entry: QuoteEntry, live: dict[Side, Order]) -> QuoteEntry:
    if not live:
        raise RejectionError(Reason.UNKNOWN_ORDER, f"There is no quote for {entry.symbol}")
    bid, ask = (
        QuoteSide(wanted.price, live[side].open) if wanted and side in live else None
        for side, wanted in entry.sides()
    )
    return QuoteEntry(entry.symbol, bid, ask)
