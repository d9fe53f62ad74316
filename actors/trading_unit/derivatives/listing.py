"""Contracts come and go: with the business day, and as members make their own."""

from collections import Counter, defaultdict
from datetime import date, timedelta
from math import gcd
from operator import countOf

from msgspec.structs import replace

from simvenue.actors.trading_unit import relisting
from simvenue.actors.trading_unit.admission import check_open, check_price
from simvenue.actors.trading_unit.book import Book
from simvenue.actors.trading_unit.derivatives import catalogue
from simvenue.actors.trading_unit.derivatives.market import Market, check_room
from simvenue.actors.trading_unit.jobs import job
from simvenue.codecs.contracts import ContractKind, Hours, Leg
from simvenue.codecs.derivatives import public
from simvenue.codecs.derivatives.negotiations import Flexible
from simvenue.codecs.events.unit import InstrumentListed
from simvenue.codecs.market import EXCHANGE, Cause, Instrument, Phase, Reason, RejectionError
from simvenue.codecs.market_data import ContractsChanged, SessionStatus

_MAX_LEGS, _MAX_RATIO = 5, 100
_MAX_SYMBOL_CHARACTERS = 22
_LONGEST_FLEXIBLE = timedelta(days=3653)
_UNUSED_STRATEGY_STAYS = timedelta(days=40)


@job("follow-the-day")
def follow_the_day(unit: Market, rolled: bool = False) -> None:
    day, books = unit.state.clock.day, unit.state.books
    if day == date.min:  # the supervisor has yet to tell it
        return
    products = {product.name for product in unit.spec.products}
    wanted = {i.symbol: i for p in unit.spec.products for i in catalogue.listed_on(day, p)}
    for symbol in filter(lambda each: _made_by_members(unit, each), books):
        contract = unit.contract(symbol)
        if rolled and unit.own.unused.get(symbol, day) < day and not books[symbol].orders():
            continue
        legs_remain = all(leg.symbol in wanted for leg in contract.legs)
        if contract.product in products and (contract.expiry or day) >= day and legs_remain:
            wanted[symbol] = books[symbol].instrument
    removed = [book for symbol, book in books.items() if symbol not in wanted]
    for book in removed:
        relisting.delist(unit, book, Cause.EXPIRY, "The contract has expired")
    listed, last_code = [], unit.own.last_code
    for symbol, instrument in wanted.items():
        last_code += symbol not in books
        coded = replace(
            instrument, code=books[symbol].instrument.code if symbol in books else last_code
        )
        if symbol not in books or books[symbol].instrument != coded:
            listed.append(coded)
            relisting.list_instrument(unit, coded)
    if listed or removed:
        gone = tuple(book.instrument for book in removed)
        _tell_changes(unit, ContractsChanged(tuple(listed), gone))


@job("tell-contracts")
def _tell_changes(unit: Market, changes: ContractsChanged) -> None:
    unit.emit(changes, *unit.audience)


def named(
    unit: Market, symbol: str, flexible: Flexible | None, session: str = EXCHANGE
) -> Instrument:
    """A flexible contract may be a new one, which `ensure` lists."""
    if flexible is None:
        return unit.book(symbol).instrument
    like = (p for p in unit.spec.products if (p.underlying, p.kind) == (symbol, flexible.kind))
    settled = (p for p in like if p.flexible and flexible.cash_settled in (None, p.cash_settled))
    product, today = next(settled, None), unit.state.clock.day
    if product is None:
        raise RejectionError(Reason.UNKNOWN_INSTRUMENT, "That underlying has no such flexible")
    if not today <= flexible.expiry <= today + _LONGEST_FLEXIBLE:
        raise RejectionError(Reason.VALIDITY, "The expiry must be from today to ten years on")
    made = catalogue.future(product, flexible.expiry, flexible=True)
    if flexible.kind is ContractKind.OPTION:
        check_price(made, strike := flexible.strike_price or 0, "strike")
        made = catalogue.option(product, flexible.expiry, strike, put=flexible.put, flexible=True)
    if len(made.symbol) > _MAX_SYMBOL_CHARACTERS:
        raise RejectionError(Reason.PRICE, "The strike has too many digits")
    if made.symbol in unit.state.books:
        return unit.book(made.symbol).instrument
    listed = [unit.book(each.symbol) for each in catalogue.listed_on(today, product)]
    if all(book.halted or book.phase is Phase.CLOSED for book in listed):
        check_open(listed[0])
    _check_room(unit, session)
    return made


def ensure(unit: Market, instrument: Instrument, session: str = EXCHANGE) -> Book:
    if instrument.symbol not in unit.state.books:
        instrument = replace(instrument, code=unit.own.last_code + 1)
        unit.emit(InstrumentListed(instrument))
        last_day = unit.state.clock.day  # a flexible's block or request ends with the day too
        if not unit.contract(instrument.symbol).flexible:
            last_day += _UNUSED_STRATEGY_STAYS
        unit.emit(public.ContractMade(instrument.symbol, unit.member_of(session), last_day))
        unit.emit(ContractsChanged((instrument,)), *unit.audience)
        unit.emit(unit.book(instrument.symbol).status(), *unit.audience)
    return unit.book(instrument.symbol)


def tell_sessions(unit: Market) -> None:
    states: defaultdict[Hours, Counter[tuple[Phase, bool]]] = defaultdict(Counter)
    for symbol, book in unit.state.books.items():
        states[unit.contract(symbol).hours][book.phase, book.halted] += 1
    for hours, tally in states.items():
        status = SessionStatus(hours, *tally.most_common(1)[0][0])
        if status != unit.own.sessions.get(hours):
            unit.emit(status, *unit.audience)


def define_strategy(unit: Market, command: public.DefineStrategy) -> Instrument:
    """One that exists already is given again."""
    legs = tuple(
        replace(leg, symbol=unit.book(leg.symbol).instrument.symbol) for leg in command.legs
    )
    _check_legs(unit, legs)
    unit.count_looks(len(unit.state.books))
    instrument = next(
        (
            b.instrument
            for s, b in unit.state.books.items()
            if set(unit.contract(s).legs) == set(legs)
        ),
        None,
    )
    if instrument is None:
        _check_room(unit, command.session)
        instrument = ensure(unit, _strategy(unit, legs), command.session).instrument
    unit.emit(public.StrategyDefined(command, instrument), *unit.recipients(command.session)[:1])
    return instrument


def _strategy(unit: Market, legs: tuple[Leg, ...]) -> Instrument:
    priced = [(leg, unit.book(leg.symbol)) for leg in legs if leg.cover_price is None]
    first = priced[0][1].instrument
    expiry = min(unit.contract(leg.symbol).expiry or date.max for leg in legs)
    contract = replace(
        unit.contract(first.symbol),
        kind=ContractKind.STRATEGY,
        expiry=expiry,
        strike_price=None,
        put=False,
        legs=legs,
    )
    return replace(
        first,
        symbol=f"E{contract.product}{unit.own.last_code + 1}",
        tick=gcd(*(b.instrument.tick * g.ratio for g, b in priced)),  # so that legs can add up
        reference_price=sum(b.reference_price * g.ratio * (1 if g.buys else -1) for g, b in priced),
        contract=contract,
    )


def _check_legs(unit: Market, legs: tuple[Leg, ...]) -> None:
    def refuse(text: str) -> None:
        raise RejectionError(Reason.MISMATCH, text)

    if not 2 <= len({leg.symbol for leg in legs}) == len(legs) <= _MAX_LEGS:
        refuse(f"A strategy has from 2 to {_MAX_LEGS} legs, each in another contract")
    if len({unit.contract(leg.symbol).underlying for leg in legs}) > 1:
        refuse("The legs must have one underlying")
    for leg in legs:
        contract = unit.contract(leg.symbol)
        wanted = ContractKind.OPTION if leg.cover_price is None else ContractKind.FUTURE
        if contract.kind is not wanted or contract.flexible:
            refuse("A leg is a listed option, or a listed future with the price of the coverage")
        if not 0 < leg.ratio <= _MAX_RATIO:
            refuse(f"A leg's ratio must be from 1 to {_MAX_RATIO}")
        if leg.cover_price is not None:
            check_price(unit.book(leg.symbol).instrument, leg.cover_price, "coverage's price")
    if not any(leg.buys and leg.cover_price is None for leg in legs):
        refuse("The buyer of a strategy must buy one of its options")


def _made_by_members(unit: Market, symbol: str) -> bool:
    contract = unit.contract(symbol)
    return contract.flexible or contract.kind is ContractKind.STRATEGY


def _check_room(unit: Market, session: str) -> None:
    made = countOf(unit.own.makers.values(), unit.member_of(session))
    check_room(made, "strategies and flexible contracts of this member's")
