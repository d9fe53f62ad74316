"""Steps that MEFF's blocks share, in either protocol."""

import random
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from simvenue.actors.specs import Protocol, SessionSpec, VenueSpec
from simvenue.codecs import operations as ops
from simvenue.codecs.commands import DerivativesCommand, NewOrder
from simvenue.codecs.contracts import ContractKind
from simvenue.codecs.events.session import ApplicationNamed, Disconnected
from simvenue.codecs.market import EXCHANGE, Instrument, Order, OrderType, Side, Terms
from simvenue.codecs.prices import format_price, parse_price
from simvenue.codecs.value import Event
from simvenue.ops.certification.cases import order_steps
from simvenue.ops.certification.cases.registry import Steps, case
from simvenue.ops.certification.trial import Match, NotRunError, Trial, event, sent
from simvenue.ops.inspection.lines import Line

AS_EXCHANGE = (EXCHANGE, EXCHANGE, "")
_BLOCKS = {"CNX": "C", "IDF": "I", "ORD": "O", "QTE": "Q", "BLK": "B", "RFQ": "R", "MPF": "P"}
_BLOCKS |= {"PAR": "P", "HST": "S", "IOI": "X", "XRS": "G"}
# What a report is called in FIX, and in the binary API
_REPORTS: dict[str, tuple[Match, Match]] = {
    kind: (sent("ExecutionReport", ExecType=fix), sent("order-status", exec_type=binary))
    for kind, fix, binary in (
        ("acknowledgement", "0", "A"),
        ("modification", "5", "M"),
        ("cancellation", "4", "B"),
        ("rejection", "8", "8"),
    )
}
_REPORTS["trade"] = (
    sent("ExecutionReport", ExecType="F"),
    order_steps.any_of([sent("bought"), sent("sold")]),
)
_REFUSED = order_steps.any_of([*_REPORTS["rejection"], sent("business-reject")])


def meff_case(
    case_id: str, title: str, *needs: str, also: tuple[str, ...] = (), **options: Any
) -> Callable[[Steps], Steps]:
    """Its id gives its protocol and its block."""
    protocol = Protocol.MEFF_FIX if case_id[0] == "Z" else Protocol.MEFF_BINARY
    blocks = (case_id[0] + _BLOCKS[case_id[1:4]], *also)
    return case(case_id, title, protocols=(protocol,), needs=needs, blocks=blocks, **options)


def lacks(kind: ContractKind) -> Callable[[VenueSpec, SessionSpec], str]:
    def unfit(venue: VenueSpec, session: SessionSpec) -> str:
        has = any(each.kind is kind for unit in venue.units_of(session) for each in unit.products)
        return "" if has else f"the market has no {kind} product"

    return unfit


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


def is_fix(trial: Trial) -> bool:
    return trial.session.protocol is Protocol.MEFF_FIX


def unit(trial: Trial) -> str:
    return trial.venue.units_of(trial.session)[0].name


def command(kind: type[Event], /, **fields: object) -> Match:
    """What the session made of a member's request."""
    return lambda line: (
        isinstance(line.event, kind)
        and all(getattr(line.event, name) == value for name, value in fields.items())
    )


async def supervise(trial: Trial, operation: ops.Operation) -> Any:
    return await trial.do(operation, unit(trial))


async def exchange_sends(trial: Trial, request: DerivativesCommand) -> Any:
    return await supervise(trial, ops.ActAsExchange(request))


async def connected(trial: Trial) -> None:
    if not (await trial.do(ops.ShowSession())).logged_on:
        await connect(trial)


async def connect(trial: Trial, text: str = "Log on.", **how: object) -> ApplicationNamed:
    trial.tell("connect", text, **how)
    named = (await trial.expect("a logon", event(ApplicationNamed))).event
    assert isinstance(named, ApplicationNamed)
    await settle(trial)
    return named


async def disconnect(trial: Trial) -> int:
    since = trial.tell("disconnect", "Close your connection, and stay away until you are told.")
    await trial.expect("the connection to end", event(Disconnected))
    return since


async def connect_afresh(trial: Trial, text: str = "Log on.") -> None:
    if (await trial.do(ops.ShowSession())).logged_on:
        await disconnect(trial)
    await connect(trial, text)


async def settle(trial: Trial) -> None:
    """An actor answers only after what came before, so every report has then been written."""
    await trial.look(ops.ShowDerivatives("blocks"), unit(trial))
    await trial.look(ops.ShowSession())


async def ask(trial: Trial, question: str, text: str, expected: object, **parameters: Any) -> None:
    await settle(trial)
    await trial.ask(question, text, expected, **parameters)


async def ask_tag(trial: Trial, line: Line, tag: int) -> None:
    """The line is the latest FIX message of its type."""
    assert line.wire is not None
    values = {each.tag: each for each in reversed(line.wire.fields)}
    text = f"What is {values[tag].name} ({tag}) in the last {line.wire.name} you received?"
    await ask(trial, "last_tag", text, values[tag].value, message=values[35].value, tag=tag)


async def contracts(trial: Trial, kind: ContractKind | None = None) -> list[Instrument]:
    """Of a kind, only the listed ones."""
    await connected(trial)
    listed: list[Instrument] = await trial.look(ops.ShowDerivatives("contracts"), unit(trial))
    found = [
        each
        for each in listed
        if each.contract
        and (kind is None or (each.contract.kind is kind and not each.contract.flexible))
    ]
    if not found:
        raise NotRunError(f"the market has no {kind or 'contract'}")
    return found


async def live_orders(trial: Trial, contract: Instrument) -> list[Order]:
    found: list[Order] = await trial.look(
        ops.ShowOrders(contract.symbol, trial.session.name, 99), unit(trial)
    )
    return found


async def empty_book(trial: Trial, place: int = 0) -> Instrument:
    futures = await contracts(trial, ContractKind.FUTURE)
    future = futures[place % len(futures)]
    await order_steps.clear(trial, future)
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
    either = order_steps.any_of(list(_REPORTS[kind]))

    def match(line: Line) -> bool:
        if ticket is None or not either(line):
            return either(line)
        if ticket.id:
            return order_id_in(line) == ticket.id
        return str(line.get("OrderQty") or line.get("order_qty")) == str(ticket.quantity)

    return await trial.expect(f"the {kind} to be sent", match, since=since, extra_s=1)


def order_id_in(line: Line) -> int:
    text = str(line.get("OrderID") or line.get("secondary_order_id"))
    return int(text) if text.isdigit() else 0


async def send_orders(trial: Trial, orders: list[Ticket]) -> None:
    text = f"Enter: {'; '.join(each.words() for each in orders)}."
    trial.tell("enter_orders", text, orders=[each.parameters() for each in orders])
    for order in orders:
        await trial.expect(f"an order to {order.words()}", _entered(order))


async def enter(trial: Trial, orders: list[Ticket]) -> list[Ticket]:
    await send_orders(trial, orders)
    await settle(trial)
    if refused := trial.seen(_REFUSED, trial.mark):
        trial.fail("the orders to be accepted", refused[0].words())
    for order in orders:
        order.id = order_id_in(await expect_report(trial, "acknowledgement", order))
    return orders


async def exchange_enters(trial: Trial, order: Ticket, session: str = "") -> Ticket:
    """Its own order, or one on the session's behalf."""
    price = parse_price(order.price)
    terms = Terms(order.contract.symbol, Side(order.side), OrderType.LIMIT, order.quantity, price)
    order.id = (await supervise(trial, ops.EnterOrder(terms, session))).id
    return order


async def exchange_sells(trial: Trial, orders: list[Ticket]) -> int:
    """It fills the first order, and part of the second. Gives the quantity."""
    quantity = orders[0].quantity + random.randint(2, orders[1].quantity - 1)
    await exchange_enters(trial, Ticket(orders[0].contract, quantity, orders[1].price, "sell"))
    return quantity


async def ask_quantity(trial: Trial, state: str, orders: list[Ticket], expected: int) -> None:
    ids = [each.id for each in orders]
    text = f"What quantity do you hold as {state}, over the orders {', '.join(map(str, ids))}?"
    await ask(trial, "order_quantity", text, expected, state=state, order_ids=ids)


def total(orders: list[Ticket]) -> int:
    return sum(each.quantity for each in orders)


def _entered(order: Ticket) -> Match:
    names = (order.contract.symbol, f"#{order.contract.code}")
    wanted = (order.side, order.quantity, parse_price(order.price), order.validity)

    def match(line: Line) -> bool:
        terms = line.event.terms if isinstance(line.event, NewOrder) else None
        given = terms and (terms.side, terms.quantity, terms.price, terms.validity)
        return terms is not None and terms.symbol in names and given == wanted

    return match
