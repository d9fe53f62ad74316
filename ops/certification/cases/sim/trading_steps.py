"""Steps about the member's orders, in a book that has no others.

The member buys at the reference price, so that no number of trades moves the collars.
"""

from dataclasses import dataclass, replace

from simvenue.actors.specs import Engine
from simvenue.codecs import operations as ops
from simvenue.codecs.market import Instrument, Side, Trade
from simvenue.codecs.prices import format_price
from simvenue.codecs.scales import PLAIN
from simvenue.ops.certification.cases import book_steps as books
from simvenue.ops.certification.cases import order_steps as orders
from simvenue.ops.certification.cases import wire_optiq
from simvenue.ops.certification.cases import wire_orders as wire
from simvenue.ops.certification.cases.order_steps import Ticket
from simvenue.ops.certification.cases.sim import session_steps as session
from simvenue.ops.certification.matches import Match, any_of, sent
from simvenue.ops.certification.trial import NotRunError, Trial
from simvenue.ops.inspection.lines import Line

FILL = any_of(sent("fill", "Fill"), *(sent("ExecutionReport", ExecType=each) for each in "12F"))
ACKNOWLEDGEMENT = any_of(
    sent("order-ack"), sent("Ack", ackType=0), sent("ExecutionReport", ExecType="0")
)
CANCELLED = any_of(sent("killed", "Kill"), sent("ExecutionReport", ExecType="4"))
REPLACED = any_of(sent("replaced"), sent("Ack", ackType=1), sent("ExecutionReport", ExecType="5"))
CHANGE_REJECTED = any_of(sent("OrderCancelReject", "reject"), wire_optiq.on_optiq(sent("Reject")))

_LARGER = 10  # than the usual tickets, so that a fill has many sizes to be drawn from
FILL_LOTS = range(31, 330)  # three fills leave something of the smallest ticket


@dataclass
class Live:
    """An order that the venue has acknowledged. Steps call it by its first reference."""

    ticket: Ticket  # as it was entered
    id: int
    reference: str
    latest_reference: str
    quantity: int


def plain_instruments(trial: Trial) -> list[Instrument]:
    lit = (unit for unit in trial.venue.units_of(trial.session) if unit.engine is Engine.LIT)
    found = [each for unit in lit for each in unit.instruments if each.scale == PLAIN]
    if not found:
        raise NotRunError("it needs an instrument with whole lots, in a book without order flow")
    return found


class Desk:
    """The member is logged on, and the book is empty."""

    def __init__(self, trial: Trial, instrument: Instrument, price: int) -> None:
        self._trial, self.instrument, self._price = trial, instrument, price
        self.symbol = instrument.symbol

    @classmethod
    async def open(cls, trial: Trial) -> "Desk":
        instrument = plain_instruments(trial)[0]
        await session.logged_on(trial)
        await books.clear(trial, instrument)
        reference = (await books.trading_book(trial, instrument)).reference_price
        return cls(trial, instrument, reference - reference % instrument.tick)

    def price(self, ticks: int = 0) -> str:
        return format_price(self._price + ticks * self.instrument.tick)

    def some(self) -> int:
        """A quantity for the exchange, which no step names."""
        return self._trial.random.choice(FILL_LOTS) * self.instrument.lot

    async def tickets(self, count: int) -> list[Ticket]:
        made = await orders.tickets_for(self._trial, [self.instrument] * count)
        return [
            replace(each, quantity=each.quantity * _LARGER, price=self.price()) for each in made
        ]

    async def enter(self, tickets: list[Ticket]) -> list[Live]:
        await orders.enter(self._trial, tickets)
        return [self.live(each) for each in tickets]

    async def buys(self, count: int) -> list[Live]:
        return await self.enter(await self.tickets(count))

    def live(self, ticket: Ticket) -> Live:
        acknowledgement = orders.last_acknowledgement(self._trial, ticket)
        order_id = wire.order_id(acknowledgement)
        return Live(ticket, order_id, ticket.reference, ticket.reference, ticket.quantity)

    async def sell(self, quantity: int = 0, ticks: int = 0) -> Trade:
        """To the member's first order. It does not wait for the member to be told."""
        trial, quantity = self._trial, quantity or self.some()
        order_id = await books.exchange_enters(
            trial, self.symbol, Side.SELL, quantity, self.price(ticks)
        )
        rest = await trial.look(ops.ShowOrders(self.symbol, "", 100), trial.unit_of(self.symbol))
        if any(each.id == order_id for each in rest):
            raise NotRunError(
                "the member's order had left the book before the exchange could trade"
            )
        return await books.last_trade(trial, self.symbol)

    async def fill(self, quantity: int = 0, ticks: int = 0) -> Trade:
        trade = await self.sell(quantity, ticks)
        await self._trial.expect("the fill to be sent", FILL)
        return trade

    async def two_fills(self) -> int:
        return (await self.fill()).quantity + (await self.fill()).quantity

    async def ask(self, state: str, about: list[Live], expected: int) -> None:
        await orders.ask_quantity(self._trial, state, about, expected)

    async def reads_a_fill(self, live: list[Live], traded: int = 0) -> None:
        """The proof that the session carries reports."""
        await self.ask("traded", live, traded + (await self.fill()).quantity)

    async def cancel(self, order: Live, outcome: Match = CANCELLED) -> None:
        text = f"Cancel the order {order.reference!a}."
        since = self._trial.tell("cancel_order", text, reference=order.reference)
        await self._request("a cancel", wire.CANCEL, order, unless=wire.REPLACE)
        await self._trial.expect("the answer to the cancel", outcome, since=since)

    async def modify(self, order: Live, ticks: int = 0, outcome: Match = REPLACED) -> None:
        """To a larger quantity. The order has the new terms if the venue takes them."""
        more = self._trial.random.randrange(100, 200) * self.instrument.lot
        new = replace(order.ticket, quantity=order.quantity + more, price=self.price(ticks))
        since = self._trial.tell(
            "modify_order",
            f"Replace the order {order.reference!a}: {new.quantity} in all, at {new.price}.",
            reference=order.reference,
            quantity=new.quantity,
            price=new.price,
        )
        request = await self._request("a replace", wire.REPLACE, order, unless=wire.CANCEL)
        if not wire.has_terms(self._trial, request, new):
            self._trial.fail(f"a replace to {new.words()}", request.words())
        if REPLACED(await self._trial.expect("the answer to the replace", outcome, since=since)):
            order.quantity = new.quantity
            if not wire_optiq.is_optiq(request):  # where an order keeps its first id
                order.latest_reference = wire.client_id(request)

    async def _request(self, noun: str, kind: Match, order: Live, unless: Match) -> Line:
        what = f"{noun} of the order whose latest accepted id is {order.latest_reference!a}"
        line = await self._trial.expect(what, kind, unless=any_of(unless, wire.NEW_ORDER))
        if not _names(line, order):
            self._trial.fail(what, line.words())
        return line


def _names(request: Line, order: Live) -> bool:
    if wire_optiq.is_optiq(request):
        return wire_optiq.names(request, order.id, order.reference)
    named = wire.field(request, "OrigClOrdID"), wire.field(request, "OrderID")
    return named[0] == order.latest_reference or named == ("", str(order.id))


def require_own_ids(trial: Trial, tickets: list[Ticket]) -> None:
    """Also those of orders that the venue has not taken, which the auditor lets pass."""
    references = [each.reference for each in tickets]
    if trial.session.rules.unique_ids and len(set(references)) < len(references):
        trial.fail("each order to have an id of its own", ", ".join(map(ascii, references)))


async def ask_rejected(trial: Trial, tickets: list[Ticket], rejected: list[Ticket]) -> None:
    require_own_ids(trial, tickets)
    references = orders.references_of(tickets)
    text = f"Which of {', '.join(map(ascii, references))} do you hold as rejected?"
    expected = [each.reference for each in rejected]
    await trial.ask("in_state", text, expected, state="rejected", references=references)


async def ask_reject_text(trial: Trial, expected: str) -> None:
    await trial.ask("reject_text", "What was the text of the last reject?", expected)


async def send_to_be_refused(trial: Trial, ticket: Ticket) -> Line:
    """An order that may never become a command. Gives its message."""
    orders.ask_for(trial, [ticket])
    line = await trial.expect(f"an order to {ticket.words()}", wire.NEW_ORDER)
    wire.require_order(trial, line, ticket)
    return line
