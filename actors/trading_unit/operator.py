"""What the operator can ask of any trading unit."""

from itertools import islice

from simvenue.actors.trading_unit import acts, on_behalf, phases, rescaling, standby, supervision
from simvenue.actors.trading_unit.admission import check_price
from simvenue.actors.trading_unit.book import Book
from simvenue.actors.trading_unit.unit import Unit
from simvenue.actors.trading_unit.views import BookView, view_book
from simvenue.codecs import operations as ops
from simvenue.codecs.business_faults import ActNow, ShowSubject
from simvenue.codecs.market import Cause, Order, Trade


def operate(unit: Unit, operation: ops.Operation) -> object:
    match operation:
        case ops.ShowBooks(symbol, depth):
            return _views(unit, symbol, depth)
        case ops.ShowOrders(symbol, session, limit):
            return supervision.oldest_live_orders(unit, symbol, session, limit)
        case ops.ShowTrades(symbol, limit, session):
            newest = (t for t in reversed(unit.state.trades.values()) if symbol in ("", t.symbol))
            return list(islice((t for t in newest if not session or _has(unit, t, session)), limit))
        case ops.SetPhase(symbol, phase):
            for book in _books(unit, symbol):
                phases.change_phase(unit, book, phase)
            return _views(unit, symbol)
        case ops.SetHalted(symbol, halted):
            for book in _books(unit, symbol):
                if book.halted != halted:
                    (phases.halt if halted else phases.resume)(unit, book)
            return _views(unit, symbol)
        case ops.Announce(symbol, session):
            for book in _books(unit, symbol):
                phases.repeat_state(unit, book, audience_for(unit, session))
            return _views(unit, symbol)
        case ops.SetReferencePrice(symbol, price, scale):
            price = rescaling.price(unit.book(symbol).instrument, price, scale)
            check_price(unit.book(symbol).instrument, price)
            phases.set_reference_price(unit, unit.book(symbol), price)
            return _views(unit, symbol)
        case ops.RemoveOrder(order_id):
            found = [supervision.live_order(unit, order_id)]
            return supervision.remove(unit, found, Cause.SUPERVISION)
        case ops.RemoveOrders(symbol, session, member, globally):
            found = supervision.live_orders(unit, symbol, session, member)
            cause = Cause.GLOBAL_CANCEL if globally else Cause.SUPERVISION
            return supervision.remove(unit, found, cause)
        case ops.CorporateEvent(symbol, new_price, scale):
            new_price = rescaling.price(unit.book(symbol).instrument, new_price, scale)
            return supervision.corporate_event(unit, unit.book(symbol), new_price)
        case ops.CreateTrade(symbol, buyer, seller, price, quantity, scale):
            price = rescaling.price(unit.book(symbol).instrument, price, scale)
            quantity = rescaling.quantity(unit.book(symbol).instrument, quantity, scale)
            parties = on_behalf.party(unit, buyer), on_behalf.party(unit, seller)
            return supervision.create_trade(unit, unit.book(symbol), *parties, price, quantity)
        case ops.BustTrade(trade_id):
            return supervision.bust_trade(unit, trade_id)
        case ops.CorrectTrade(trade_id, new_price, new_quantity, scale):
            return supervision.correct_trade(unit, trade_id, new_price, new_quantity, scale)
        case ops.EnterOrder(terms, session, member):
            return on_behalf.enter(unit, terms, session, member)
        case ops.AmendOrder(order_id, new_price, new_quantity, scale):
            order = supervision.live_order(unit, order_id)
            return on_behalf.modify(unit, order, new_price, new_quantity, scale)
        case ops.ClearBook(symbol):
            return standby.clear_book(unit, unit.book(symbol))
        case ops.ShowStandby():
            return standby.view(unit)
        case ops.LagStandby():
            return standby.lag(unit)
        case ops.CatchUpStandby():
            return standby.catch_up(unit)
        case ShowSubject(act):
            return acts.subject_of(unit, act)
        case ActNow():
            return acts.act_now(unit, operation)
        case ops.ProvokeRemainder():
            return on_behalf.provoke_remainder(unit, operation)
    raise ops.RefusedError(f"that needs another engine: {unit.name}'s is {unit.spec.engine}")


def brought_up_to_date(unit: Unit, operation: ops.Operation, answer: object) -> object:
    """The answer of an operation whose work took several steps."""
    if isinstance(answer, Order):
        return unit.state.orders.get(answer.id, answer)
    if isinstance(operation, ops.LagStandby):
        return standby.view(unit)
    if isinstance(operation, ops.SetPhase | ops.SetHalted | ops.SetReferencePrice):
        return _views(unit, operation.symbol)
    return answer


def audience_for(unit: Unit, session: str) -> tuple[str, ...]:
    """All subscribers, or only this one if it is among them."""
    supervision.check_session(unit, session)
    return tuple(each for each in unit.audience if session in ("", each))


def _books(unit: Unit, symbol: str) -> list[Book]:
    return [unit.book(symbol)] if symbol else list(unit.state.books.values())


def _has(unit: Unit, trade: Trade, session: str) -> bool:
    sides = map(unit.state.orders.get, (trade.buy_order, trade.sell_order))
    return any(each and each.session == session for each in sides)


def _views(unit: Unit, symbol: str, depth: int = 1) -> list[BookView]:
    return [view_book(unit.name, unit.state, book, depth) for book in _books(unit, symbol)]
