"""Steps in which a trader or the exchange enters orders, in either of MEFF's protocols."""

import random
from dataclasses import dataclass

from simvenue.codecs import operations as ops
from simvenue.codecs.commands import NewOrder
from simvenue.codecs.contracts import ContractKind
from simvenue.codecs.market import Instrument, Order, Side
from simvenue.codecs.prices import format_price, parse_price
from simvenue.ops.certification.cases import book_steps as books
from simvenue.ops.certification.cases.book_steps import total
from simvenue.ops.certification.cases.meff import steps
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
_REFUSED = any_of(_REPORTS["rejection"], sent("business-reject"))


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

    def words(self) -> str:
        extras = ", cancel on disconnect" * self.cancel_on_disconnect
        extras += f", account {self.account}" * bool(self.account)
        named = f"{self.contract.symbol} (code {self.contract.code})"
        return f"{self.side} {self.quantity} {named} at {self.price}, {self.validity}{extras}"


async def live_orders(trial: Trial, contract: Instrument) -> list[Order]:
    found: list[Order] = await trial.look(
        ops.ShowOrders(contract.symbol, trial.session.name, 99), steps.unit(trial)
    )
    return found


async def empty_book(trial: Trial) -> Instrument:
    future = await steps.first_contract(trial, ContractKind.FUTURE)
    await books.clear(trial, future)
    return future


def near(contract: Instrument, ticks: int) -> str:
    return format_price(contract.reference_price + ticks * contract.tick)


def tickets(contract: Instrument, count: int = 0) -> list[Ticket]:
    """Buys that rest, the first at the best price."""
    quantities = random.sample(range(10, 100), count or random.randint(2, 4))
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
            return _order_id_in(line) == ticket.id
        return str(line.get("OrderQty") or line.get("order_qty")) == str(ticket.quantity)

    return await trial.expect(f"the {kind} to be sent", match, since=since, extra_s=1)


def _order_id_in(line: Line) -> int:
    text = str(line.get("OrderID") or line.get("secondary_order_id"))
    return int(text) if text.isdigit() else 0


async def send_orders(trial: Trial, orders: list[Ticket]) -> None:
    text = f"Enter: {'; '.join(each.words() for each in orders)}."
    trial.tell("enter_orders", text, orders=[each.parameters() for each in orders])
    for order in orders:
        await trial.expect(f"an order to {order.words()}", _entered(order))


async def enter(trial: Trial, orders: list[Ticket]) -> list[Ticket]:
    await send_orders(trial, orders)
    await steps.settle(trial)
    if refused := trial.seen(_REFUSED, trial.mark):
        trial.fail("the orders to be accepted", refused[0].words())
    for order in orders:
        order.id = _order_id_in(await expect_report(trial, "acknowledgement", order))
    return orders


async def resting(trial: Trial, count: int = 0) -> list[Ticket]:
    """The member's buys, alone in their book: so many, or else a few."""
    return await enter(trial, tickets(await empty_book(trial), count))


async def exchange_enters(trial: Trial, order: Ticket, session: str = "") -> Ticket:
    """Its own order, or one on the session's behalf."""
    terms = order.contract.symbol, Side(order.side), order.quantity, order.price
    order.id = await books.exchange_enters(trial, *terms, session)
    return order


async def exchange_sells(trial: Trial, orders: list[Ticket]) -> int:
    """It fills the first order, and part of the second. Gives the quantity."""
    quantity = orders[0].quantity + random.randint(2, orders[1].quantity - 1)
    await exchange_enters(trial, Ticket(orders[0].contract, quantity, orders[1].price, "sell"))
    return quantity


async def ask_quantity(trial: Trial, state: str, orders: list[Ticket], expected: int) -> None:
    ids = [each.id for each in orders]
    text = f"What quantity do you hold as {state}, over the orders {', '.join(map(str, ids))}?"
    await steps.ask(trial, "order_quantity", text, expected, state=state, order_ids=ids)


async def ask_all_open(trial: Trial, orders: list[Ticket]) -> None:
    await ask_quantity(trial, "open", orders, total(orders))


def _entered(order: Ticket) -> Match:
    names = (order.contract.symbol, f"#{order.contract.code}")
    wanted = (order.side, order.quantity, parse_price(order.price), order.validity)

    def match(line: Line) -> bool:
        terms = line.event.terms if isinstance(line.event, NewOrder) else None
        given = terms and (terms.side, terms.quantity, terms.price, terms.validity)
        return terms is not None and terms.symbol in names and given == wanted

    return match
