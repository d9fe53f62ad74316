"""Orders that the operator enters: the exchange's own, or in a session's name."""

from msgspec.structs import replace

from simvenue.actors.specs import Protocol
from simvenue.actors.trading_unit import orders, rescaling
from simvenue.actors.trading_unit.unit import Unit
from simvenue.codecs.commands import NewOrder
from simvenue.codecs.market import EXCHANGE, Order, OrderType, Phase, Side, Terms, Validity
from simvenue.codecs.operations import ProvokeRemainder, RefusedError
from simvenue.codecs.scales import Scale


def party(unit: Unit, session: str, member: str = "") -> tuple[str, str]:
    """A session and the member that it acts for. Without a session, the exchange."""
    if session in ("", EXCHANGE):
        return EXCHANGE, member or EXCHANGE
    spec = unit.session(session)
    if spec.protocol is Protocol.MEFF_MD:
        raise RefusedError(f"{session} is for market data only")
    if member and member not in spec.members:
        raise RefusedError(f"{session} does not route for the member {member!r}")
    return session, member or spec.member


def enter(unit: Unit, terms: Terms, session: str = "", member: str = "") -> Order:
    """Gives the order as its arrival left it."""
    session, member = party(unit, session, member)
    spec = unit.venue.sessions.get(session)
    swept = spec is not None and not spec.trader and unit.spec.market in spec.cancel_on_disconnect
    order = orders.enter(unit, NewOrder(session, "", (), terms, member, swept, unit.now_ns))
    return unit.state.orders.get(order.id, order)


def modify(
    unit: Unit, order: Order, price: int | None, quantity: int | None, scale: Scale
) -> Order:
    """The order keeps the name by which its member knows it."""
    if order.quote:
        raise RefusedError(f"order {order.id} is a side of a quote, and can only be cancelled")
    if price is None and quantity is None:
        raise RefusedError("give a new price, a new quantity or both")
    if price is not None and order.terms.price is None:
        raise RefusedError(f"order {order.id} has no limit price")
    instrument = unit.book(order.terms.symbol).instrument
    price = rescaling.price(instrument, price, scale)
    quantity = rescaling.quantity(instrument, quantity, scale)
    terms = replace(
        order.terms,
        price=order.terms.price if price is None else price,
        quantity=order.terms.quantity if quantity is None else quantity,
    )
    orders.change(unit, order, terms, None)
    return unit.state.orders.get(order.id, order)


def provoke_remainder(unit: Unit, asked: ProvokeRemainder) -> Order:
    """The exchange offers, and the session buys more than there is: through the collar, or IOC."""
    book = unit.book(asked.symbol)
    symbol, tick, lot = asked.symbol, book.instrument.tick, book.instrument.lot
    party(unit, asked.session)
    if book.phase is not Phase.CONTINUOUS or book.instrument.lit_symbol:
        raise RefusedError(f"{symbol} is not a lit book in continuous trading")
    if asked.collar and not book.instrument.collar_bp:
        raise RefusedError(f"{symbol} has no collar")
    if (first := book.bids.first()) and first.terms.price is None:
        raise RefusedError(f"a market order waits to buy {symbol}, and would take the offer")
    price = max(book.reference_price, (book.bids.best_limit() or 0) + tick)
    if not book.within_collars(price):
        raise RefusedError(f"there is a buyer of {symbol} at the collar, and so no room to offer")
    limit = book.high_collar + tick if asked.collar else price
    reachable = min(limit, book.high_collar)
    offered = book.asks.quantity_at(reachable)
    offer = Terms(
        symbol, Side.SELL, OrderType.LIMIT, asked.lots * lot, price, scale=book.instrument.scale
    )
    validity = Validity.DAY if asked.collar else Validity.IOC
    bid = replace(
        offer, side=Side.BUY, quantity=offered + 2 * offer.quantity, price=limit, validity=validity
    )
    unit.admit(book, replace(bid, price=price), *party(unit, asked.session))  # before any change
    enter(unit, offer)
    return enter(unit, bid, asked.session)
