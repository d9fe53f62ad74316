"""Steps in which the member enters orders, in any of Euronext's protocols."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from itertools import cycle, islice
from typing import Protocol

from simvenue.actors.specs import Engine
from simvenue.codecs import operations as ops
from simvenue.codecs.commands import NewOrder
from simvenue.codecs.market import Instrument, OrderType, Side
from simvenue.codecs.prices import format_price, parse_price
from simvenue.ops.certification.cases import book_steps as books
from simvenue.ops.certification.trial import NotRunError, Trial
from simvenue.ops.inspection.lines import Line

_LOTS = range(100, 1000)


class Named(Protocol):
    @property
    def reference(self) -> str: ...


@dataclass
class Ticket:
    """An order that the member is asked for. Its quantity identifies it, whatever it is called."""

    reference: str
    symbol: str
    side: str
    quantity: int
    price: str
    validity: str = "day"
    member: str = ""  # if not the session's own
    persistent: bool | None = None  # on Optiq, if the case depends on it

    def entered(self, line: Line) -> bool:
        event = line.event
        return isinstance(event, NewOrder) and (
            (event.terms.symbol, event.terms.quantity) == (self.symbol, self.quantity)
        )

    def differs_in(self, line: Line) -> bool:
        """The line enters this order, but not as it was asked for."""
        if not (isinstance(line.event, NewOrder) and self.entered(line)):
            return False
        terms = line.event.terms
        given = (terms.side, terms.type, terms.price, terms.validity, terms.min_quantity)
        asked = (self.side, OrderType.LIMIT, parse_price(self.price), self.validity, 0)
        if self.persistent is line.event.cancel_on_disconnect:
            return True
        return given != asked or terms.display_quantity not in (0, self.quantity)

    def words(self) -> str:
        member = f", for the member {self.member}" * bool(self.member)
        lasting = {None: "", True: ", persistent", False: ", not persistent"}[self.persistent]
        terms = f"{self.side} {self.quantity} {self.symbol} at {self.price}, {self.validity}"
        return f"{terms}{lasting}{member}"

    def on_the_wire(self, line: Line) -> bool:
        """In MMTP, whether or not the venue took it."""
        return line.get("business") == "new-order" and self._is_named_in(line)

    def _is_named_in(self, line: Line) -> bool:
        return (line.get("symbol"), line.get("quantity")) == (self.symbol, self.quantity)

    def acknowledged(self, line: Line) -> bool:
        if line.wire is None or line.inbound:
            return False
        if line.get("business") == "outcome":
            return self._is_named_in(line) and line.get("meaning") == "resting"
        if line.wire.name == "Ack":
            return line.get("ackType") == 0 and str(line.get("clientOrderID")) == self.reference
        is_ack = line.wire.name == "order-ack" or line.get("ExecType") == "0"
        return is_ack and self.reference == str(line.get("client_id") or line.get("ClOrdID"))


def references_of(orders: Sequence[Named]) -> list[str]:
    """For a question about them."""
    references = [each.reference for each in orders]
    if not all(references) or len(set(references)) < len(references):
        raise NotRunError("its questions need each order to have a reference of its own")
    return references


def instruments(trial: Trial, units: tuple[str, ...] = ()) -> dict[str, Instrument]:
    """One of each lit trading unit that the session has, by unit."""
    lit = (unit for unit in trial.venue.units_of(trial.session) if unit.engine is Engine.LIT)
    chosen = (unit for unit in lit if unit.name in (units or (unit.name,)))
    found = {unit.name: unit.instruments[0] for unit in chosen if unit.instruments}
    if not found:
        raise NotRunError("the venue has no instrument for it")
    return found


async def tickets(trial: Trial, count: int, units: tuple[str, ...] = ()) -> list[Ticket]:
    """Buys that will rest, on each unit in turn."""
    return await tickets_for(trial, list(islice(cycle(instruments(trial, units).values()), count)))


async def tickets_for(trial: Trial, chosen: list[Instrument]) -> list[Ticket]:
    taken: list[int] = trial.run.notes.setdefault("lots", [])
    del taken[: -len(_LOTS) // 2]
    free = trial.random.sample([each for each in _LOTS if each not in taken], len(chosen))
    made = []
    for instrument, lots in zip(chosen, free, strict=True):
        book, tick = await books.without_market_orders(trial, instrument), instrument.tick
        asks = [(level.price or 0) - tick for level in book.asks]
        price = format_price(max(min([book.low_price or book.reference_price, *asks]), tick))
        taken.append(lots)
        reference = f"R{trial.run.id}-{trial.run.steps}-{lots}"
        made.append(Ticket(reference, book.symbol, "buy", lots * instrument.lot, price))
    return made


def ask_for(trial: Trial, orders: list[Ticket], how: str = "") -> int:
    """An order of an earlier step may come again, as a resend. No other order may come."""
    asked: list[str] = trial.run.notes.setdefault("asked", [])
    asked += (f"{each.quantity} {each.symbol}" for each in orders)
    del asked[: -len(_LOTS)]

    def is_wrong(line: Line) -> bool:
        if not isinstance(line.event, NewOrder):
            return False
        unasked = f"{line.event.terms.quantity} {line.event.terms.symbol}" not in asked
        return unasked or any(each.differs_in(line) for each in orders)

    listed = "; ".join(each.words() for each in orders)
    trial.forbid(f"only these limit orders: {listed}", is_wrong)
    given = [{name: value for name, value in asdict(each).items() if value} for each in orders]
    return trial.tell("enter_orders", f"Enter{how}: {listed}.", orders=given)


def forbid_repeats(trial: Trial, orders: list[Ticket]) -> None:
    unseen = list(orders)

    def match(line: Line) -> bool:
        if first := next((each for each in unseen if each.entered(line)), None):
            unseen.remove(first)
            return False
        return any(each.entered(line) for each in orders)

    trial.forbid("each order to be sent once", match)


async def trade_part(trial: Trial, live: list[Ticket]) -> int:
    """The exchange sells to one of these buys, which are alone in their book, and at one price.

    Gives the quantity. It is in no step, so only a member that reads its fills can know it.
    """
    symbol, least = live[0].symbol, min(each.quantity for each in live)
    [instrument] = (e for e in trial.venue.unit_of[symbol].instruments if e.symbol == symbol)
    quantity = trial.random.randrange(2, least // instrument.lot) * instrument.lot
    await sell(trial, instrument, quantity, live[0].price)
    return quantity


async def sell(trial: Trial, instrument: Instrument, quantity: int, price: str) -> None:
    """To the member. The reference price is put back, or the collars would sink case by case."""
    symbol, unit = instrument.symbol, trial.unit_of(instrument.symbol)
    before = (await books.trading_book(trial, instrument)).reference_price
    await books.exchange_enters(trial, symbol, Side.SELL, quantity, price)
    trades = await trial.look(ops.ShowTrades(symbol, 1, trial.session.name), unit)
    if [each.quantity for each in trades] != [quantity]:
        raise NotRunError(f"somebody else's order in {symbol} took the member's trade")
    await trial.look(ops.SetReferencePrice(symbol, before), unit)
    await trial.look(ops.ShowSession())


async def ask_quantity(trial: Trial, state: str, about: Sequence[Named], expected: int) -> None:
    """The state is open, traded or cancelled."""
    references = references_of(about)
    text = f"What quantity do you hold as {state}, over {', '.join(map(ascii, references))}?"
    await trial.ask("quantity", text, expected, state=state, references=references)


async def expect_entered(trial: Trial, orders: list[Ticket], since: int) -> None:
    """Each ticket takes the reference that the member really gave it."""
    for order in orders:
        what = f"an order for {order.quantity} {order.symbol}"
        event = (await trial.expect(what, order.entered, since=since)).event
        assert isinstance(event, NewOrder)
        order.reference = event.request_id or event.memo[0]


async def expect_acknowledged(trial: Trial, orders: list[Ticket], since: int) -> None:
    for order in orders:
        what = f"the acknowledgement of {order.reference!a} to be sent"
        await trial.expect(what, order.acknowledged, since=since)


async def drain(trial: Trial, units: tuple[str, ...]) -> None:
    """An actor answers only after what came before, so the orders and their reports are through."""
    for unit in units:
        await trial.look(ops.ShowBooks(depth=1), unit)
    await trial.do(ops.ShowSession())


async def enter(trial: Trial, orders: list[Ticket], *, acknowledged: bool = True) -> list[Ticket]:
    if acknowledged:
        forbid_repeats(trial, orders)
    since = ask_for(trial, orders)
    await expect_entered(trial, orders, since)
    if acknowledged:
        await expect_acknowledged(trial, orders, since)
    return orders


async def enter_some(trial: Trial, count: int, units: tuple[str, ...] = ()) -> list[Ticket]:
    return await enter(trial, await tickets(trial, count, units))


def last_acknowledgement(trial: Trial, order: Ticket) -> Line:
    return trial.seen(order.acknowledged)[-1]
