"""Steps in which a trader or the exchange enters orders, in either of MEFF's protocols."""

from dataclasses import dataclass

from simvenue.codecs import operations as ops
from simvenue.codecs.commands import NewOrder, OnBehalf
from simvenue.codecs.contracts import NO_CLIENT_DATA, ContractKind
from simvenue.codecs.market import Instrument, Order, OrderType, Side, Terms
from simvenue.codecs.prices import format_price, parse_price
from simvenue.ops.certification.cases import book_steps as books
from simvenue.ops.certification.cases.book_steps import total
from simvenue.ops.certification.cases.meff import requests, steps
from simvenue.ops.certification.matches import Match, any_of, sent
from simvenue.ops.certification.trial import Trial
from simvenue.ops.inspection.lines import Line


def _status(fix: str, binary: str) -> Match:
    return any_of(sent("ExecutionReport", ExecType=fix), sent("order-status", exec_type=binary))


_REPORTS = {
    "acknowledgement": _status("0", "A"),
    "modification": _status("5", "M"),
    "cancellation": _status("4", "B"),
    "rejection": _status("8", "8"),
    "trade": any_of(sent("ExecutionReport", ExecType="F"), sent("bought", "sold")),
}
_QUANTITIES = range(100, 1000)  # so many that a part of one cannot be guessed


@dataclass
class Ticket:
    """Its quantity identifies it, until the venue has given it an id."""

    contract: Instrument
    quantity: int
    price: str
    side: str = "buy"
    validity: str = "day"
    cancel_on_disconnect: bool = False
    account: str = ""
    id: int = 0

    def parameters(self) -> dict[str, object]:
        given = {
            name: value for name, value in vars(self).items() if name not in ("contract", "id")
        }
        return given | {"symbol": self.contract.symbol, "security_code": self.contract.code}

    def terms(self) -> str:
        named = f"{self.contract.symbol} (code {self.contract.code})"
        return f"{self.side} {self.quantity} {named} at {self.price}"

    def words(self) -> str:
        flag = "with" if self.cancel_on_disconnect else "without"
        account = f", account {self.account}" * bool(self.account)
        return f"{self.terms()}, {self.validity}, {flag} cancel on disconnect{account}"

    def is_asked_by(self, terms: Terms) -> bool:
        given = (terms.side, terms.quantity, terms.price, terms.validity)
        return (
            terms.symbol in requests.names(self.contract)
            and given == (self.side, self.quantity, parse_price(self.price), self.validity)
            and (terms.type, terms.min_quantity) == (OrderType.LIMIT, 0)
            and terms.display_quantity in (0, terms.quantity)
            and self.account in ("", (terms.client_data or NO_CLIENT_DATA).account)
        )

    def rests_as(self, order: Order) -> bool:
        found = (order.terms.side, order.open, order.terms.price)
        return found == (self.side, self.quantity, parse_price(self.price))


def listing(orders: list[Order]) -> str:
    each = (f"{o.terms.side} {o.open} at {format_price(o.terms.price or 0)}" for o in orders)
    return ", ".join(each) or "nothing"


async def live_orders(trial: Trial, contract: Instrument) -> list[Order]:
    found: list[Order] = await trial.look(
        ops.ShowOrders(contract.symbol, trial.session.name, 99), steps.unit(trial)
    )
    return found


async def empty_book(trial: Trial) -> Instrument:
    future = await steps.first_contract(trial, ContractKind.FUTURE)
    await books.clear(trial, future)
    return future


async def with_another(trial: Trial, contract: Instrument) -> list[Instrument]:
    """And a second future, with an empty book too, if one is trading."""
    for other in await steps.contracts(trial, ContractKind.FUTURE):
        if other.symbol != contract.symbol and await steps.is_trading(trial, other):
            await books.clear(trial, other)
            return [contract, other]
    return [contract]


async def require_none_left(trial: Trial, what: str, contracts: list[Instrument]) -> None:
    for contract in contracts:
        if live := await live_orders(trial, contract):
            trial.fail(what, f"one that left {listing(live)} in {contract.symbol}")


def near(contract: Instrument, ticks: int) -> str:
    return format_price(contract.reference_price + ticks * contract.tick)


def another_quantity(trial: Trial, order: Ticket) -> int:
    return trial.random.choice([each for each in _QUANTITIES if each != order.quantity])


def tickets(trial: Trial, contract: Instrument, count: int = 0) -> list[Ticket]:
    """Buys that rest, the first at the best price."""
    quantities = trial.random.sample(_QUANTITIES, count or trial.random.randint(2, 4))
    return [Ticket(contract, each, near(contract, -n)) for n, each in enumerate(quantities, 1)]


async def expect_report(
    trial: Trial, kind: str, ticket: Ticket | None = None, *, since: int | None = None
) -> Line:
    def match(line: Line) -> bool:
        if not _REPORTS[kind](line):
            return False
        if ticket is None:
            return True
        if ticket.id:
            return order_id_in(line) == ticket.id
        return str(line.get("OrderQty") or line.get("order_qty")) == str(ticket.quantity)

    return await trial.expect(f"the {kind} to be sent", match, since=since, extra_s=1)


def order_id_in(line: Line) -> int:
    text = str(line.get("OrderID") or line.get("secondary_order_id"))
    return int(text) if text.isdigit() else 0


def allow_only(trial: Trial, orders: list[Ticket]) -> Match:
    """Each of these once. Gives what tells them from the application's other business.

    That is in other contracts and has other quantities, and the case leaves it alone.
    """
    due, quantities = list(orders), {each.quantity for each in orders}
    symbols = {name for each in orders for name in requests.names(each.contract)}

    def is_meant(line: Line) -> bool:
        order = line.event.command if isinstance(line.event, OnBehalf) else line.event
        return isinstance(order, NewOrder) and (
            order.terms.symbol in symbols or order.terms.quantity in quantities
        )

    def is_unasked(line: Line) -> bool:
        if not is_meant(line):
            return False
        order = next((each for each in due if _entered(each)(line)), None)
        if order is not None:
            due.remove(order)
        return order is None

    asked = "; ".join(dict.fromkeys(each.words() for each in orders))
    trial.forbid(
        f"the {len(orders)} that the step asks for, and no other order: {asked}", is_unasked
    )
    return is_meant


async def send_orders(trial: Trial, orders: list[Ticket]) -> None:
    """A case does this once, since any later order in those contracts fails it."""
    allow_only(trial, orders)
    text = f"Enter: {'; '.join(each.words() for each in orders)}."
    trial.tell("enter_orders", text, orders=[each.parameters() for each in orders])
    for order in orders:
        await trial.expect(f"an order to {order.words()}", _entered(order))


async def accepted(trial: Trial, order: Ticket) -> None:
    """The book has the flag even if the order took it from registered client data."""
    order.id = order_id_in(await expect_report(trial, "acknowledgement", order))
    for live in await live_orders(trial, order.contract):
        flagged = (live.terms.client_data or NO_CLIENT_DATA).cancel_on_disconnect
        if live.id == order.id and flagged != order.cancel_on_disconnect:
            trial.fail(f"an order to {order.words()}", "one with the opposite flag")


async def enter(trial: Trial, orders: list[Ticket]) -> list[Ticket]:
    await send_orders(trial, orders)
    for order in orders:
        await accepted(trial, order)
    return orders


async def resting(trial: Trial, count: int = 0) -> list[Ticket]:
    """The member's buys, alone in their book: so many, or else a few."""
    return await enter(trial, tickets(trial, await empty_book(trial), count))


async def exchange_enters(trial: Trial, order: Ticket, session: str = "") -> Ticket:
    """Its own order, or one on the session's behalf."""
    terms = order.contract.symbol, Side(order.side), order.quantity, order.price
    order.id = await books.exchange_enters(trial, *terms, session)
    return order


async def trade_with(trial: Trial, order: Ticket, quantity: int) -> None:
    """The order is the best of its side."""
    opposite = "sell" if order.side == "buy" else "buy"
    await exchange_enters(trial, Ticket(order.contract, quantity, order.price, opposite))


async def hit(trial: Trial, order: Ticket, quantity: int) -> None:
    await trade_with(trial, order, quantity)
    await expect_report(trial, "trade", order)


async def trade_part(trial: Trial, order: Ticket) -> int:
    """Gives the quantity, which the member can learn only from the report."""
    await hit(trial, order, part := trial.random.randrange(1, order.quantity))
    return part


async def exchange_sells(trial: Trial, orders: list[Ticket]) -> int:
    """It fills the first order, and part of the second. Gives the quantity."""
    quantity = orders[0].quantity + trial.random.randint(2, orders[1].quantity - 1)
    await exchange_enters(trial, Ticket(orders[0].contract, quantity, orders[1].price, "sell"))
    return quantity


async def ask_quantity(trial: Trial, state: str, orders: list[Ticket], expected: int) -> None:
    ids = [each.id for each in orders]
    text = f"What quantity do you hold as {state}, over the orders {', '.join(map(str, ids))}?"
    await steps.ask(trial, "order_quantity", text, expected, state=state, order_ids=ids)


async def trade_and_ask(trial: Trial, orders: list[Ticket]) -> int:
    """The exchange trades a part of the first, which is the best of its side. Gives the part."""
    part = await trade_part(trial, orders[0])
    await ask_quantity(trial, "open", orders, total(orders) - part)
    return part


def _entered(order: Ticket) -> Match:
    return lambda line: isinstance(line.event, NewOrder) and order.is_asked_by(line.event.terms)
