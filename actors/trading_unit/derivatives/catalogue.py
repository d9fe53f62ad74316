"""The contracts that a product has on a business day."""

from collections.abc import Iterator
from datetime import date, timedelta
from itertools import count, islice, pairwise

from msgspec.structs import replace

from simvenue.actors.meff_specs import Cycle, Product
from simvenue.codecs.contracts import Contract, ContractKind, Leg
from simvenue.codecs.market import Instrument
from simvenue.codecs.prices import format_price

_MONTH_LETTERS = " FGHJKMNQUVXZ"
_FRIDAY = 4
_MONTHS_APART = {Cycle.QUARTERLY: 3, Cycle.BOND: 3, Cycle.YEARLY: 12}
_TIME_VALUE = 50  # an option's reference price is what it is in the money, and 1/50 of the strike


def listed_on(day: date, product: Product) -> Iterator[Instrument]:
    """Without their security codes."""
    if product.cycle is Cycle.NEVER:
        letter = "X" if product.kind is ContractKind.XROLLING else "F"
        yield _instrument(product, letter + product.name, None)
        return
    expiries = list(islice(_expiries(day, product.cycle), product.expiries))
    if product.kind is ContractKind.OPTION:
        step = product.strike_step
        middle = max(product.reference_price // step, 2) * step
        for expiry in expiries:
            for strike in (middle - step, middle, middle + step):
                yield from (option(product, expiry, strike, put=put) for put in (False, True))
        return
    futures = [future(product, expiry) for expiry in expiries]
    yield from futures
    if product.spreads:
        yield from (_spread(*pair) for pair in pairwise(futures))


def future(product: Product, expiry: date, *, flexible: bool = False) -> Instrument:
    symbol = f"F{product.name}{_expiry_code(expiry, flexible)}"
    return _instrument(product, symbol, expiry, flexible=flexible)


def option(
    product: Product, expiry: date, strike: int, *, put: bool, flexible: bool = False
) -> Instrument:
    digits = format_price(strike).removesuffix(".00")
    symbol = f"{'P' if put else 'C'}{product.name}{digits}{_expiry_code(expiry, flexible)}"
    in_the_money = max((strike - product.reference_price) * (1 if put else -1), 0)
    ticks = max((in_the_money + strike // _TIME_VALUE) // product.tick, 1)
    made = _instrument(product, symbol, expiry, strike_price=strike, put=put, flexible=flexible)
    return replace(made, reference_price=ticks * product.tick, collar_bp=0)


def _spread(near: Instrument, far: Instrument) -> Instrument:
    """Its buyer buys the near expiry and sells the far one."""
    assert near.contract is not None
    legs = (Leg(near.symbol, True, 1), Leg(far.symbol, False, 1))
    contract = replace(near.contract, kind=ContractKind.SPREAD, legs=legs)
    symbol = f"S{near.symbol[1:]}{far.symbol[-2:]}"
    return replace(near, symbol=symbol, reference_price=0, collar_bp=0, contract=contract)


def _instrument(product: Product, symbol: str, expiry: date | None, **more: object) -> Instrument:
    nature = (product.name, product.underlying, product.hours, product.multiplier)
    contract = replace(Contract(product.kind, *nature, product.cash_settled, expiry), **more)
    prices = (product.tick, 1, product.reference_price, product.collar_bp)
    return Instrument(symbol, product.group, *prices, contract=contract)


def _expiry_code(expiry: date, flexible: bool) -> str:
    return f"-{expiry:%y%m%d}" if flexible else f"{_MONTH_LETTERS[expiry.month]}{expiry.year % 10}"


def _expiries(day: date, cycle: Cycle) -> Iterator[date]:
    """The last days of trading, from this one on. Holidays are not known."""
    for months in count(day.year * 12 + day.month - 1):
        year, month = months // 12, months % 12 + 1
        if month % _MONTHS_APART.get(cycle, 1):
            continue
        if cycle is Cycle.BOND:
            expiry = _working_day_before(_working_day_before(date(year, month, 10)))
        elif cycle is Cycle.MONTH_END:
            expiry = _working_day_before(date(year + month // 12, month % 12 + 1, 1))
        else:
            fifteenth = date(year, month, 15)
            expiry = fifteenth + timedelta((_FRIDAY - fifteenth.weekday()) % 7)
        if expiry >= day:
            yield expiry


def _working_day_before(day: date) -> date:
    day -= timedelta(1)
    return day - timedelta(max(day.weekday() - _FRIDAY, 0))
