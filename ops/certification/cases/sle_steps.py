"""Steps about SLE messages, which the cycles of the guide's second part share."""

from dataclasses import replace

from simvenue.codecs import operations as ops
from simvenue.codecs.events.session import MessageRefused
from simvenue.codecs.market import EXCHANGE, Instrument, Reason
from simvenue.codecs.prices import format_price, parse_price
from simvenue.ops.certification.cases import book_steps as books
from simvenue.ops.certification.cases import mmtp_steps as mmtp
from simvenue.ops.certification.cases import order_steps as orders
from simvenue.ops.certification.cases.order_steps import Ticket
from simvenue.ops.certification.matches import event, received, sent
from simvenue.ops.certification.trial import Trial
from simvenue.ops.inspection.lines import Line


def code_of(trial: Trial, name: str) -> str:
    return trial.venue.catalogs.sle.layouts[name].code


def coded(trial: Trial, table: str, name: str) -> str:
    return str(trial.venue.catalogs.sle.code(table, name))


def allow_error(trial: Trial, reason: Reason) -> None:
    trial.allow_rejects(sent("DATA-MSG", error=trial.venue.catalogs.sle.code("error", reason)))


async def expect_sent(
    trial: Trial, name: str, *, count: int = 1, since: int | None = None, **fields: object
) -> Line:
    """Gives the last of them."""
    what = f"{count} message(s) {code_of(trial, name)} to be sent"
    match = sent("DATA-MSG", business=name, **fields)
    found = await trial.expect_all(what, match, count, since=since, extra_s=2)
    return found[-1]


async def expect_received(trial: Trial, name: str, **fields: object) -> Line:
    """The member's next message of this kind must be well laid out, and say this."""
    layout = trial.venue.catalogs.sle.layouts[name]
    harmless = (code_of(trial, "new-order"), code_of(trial, "bulk-quote"))  # resent, or refreshed

    def is_another(line: Line) -> bool:
        return received("DATA-MSG")(line) and line.get("function") not in harmless

    wanted = received("DATA-MSG", function=layout.code)
    line = await trial.expect(f"a {layout.code}", wanted, unless=is_another)
    if not line.get("business"):
        refusals = [each.words() for each in trial.seen(event(MessageRefused), trial.mark)]
        trial.fail(f"a {layout.code} that fits its layout", "; ".join(refusals) or line.words())
    for field, expected in fields.items():
        if field in layout.places:
            trial.require(line, field, expected, "as the step says")
    return line


async def empty_book(trial: Trial) -> Instrument:
    await mmtp.connected(trial)
    instrument = next(iter(orders.instruments(trial).values()))
    await books.clear(trial, instrument)
    return instrument


async def resting(trial: Trial, instrument: Instrument, count: int = 0) -> list[Ticket]:
    """The member's buys: so many, or else a few."""
    made = await orders.tickets_for(trial, [instrument] * (count or trial.random.randint(2, 4)))
    return await orders.enter(trial, made)


async def enter_as_laid_out(trial: Trial, ticket: Ticket) -> None:
    orders.forbid_repeats(trial, [ticket])
    orders.ask_for(trial, [ticket])
    line = await expect_received(trial, "new-order", **_terms(trial, ticket))
    ticket.reference = str(line.get("reference"))


async def modify(trial: Trial, ticket: Ticket, changed: Ticket) -> None:
    """The 0002 must name the order as its latest 0172 did."""
    naming = _naming(trial, ticket)
    text = f"Modify {ticket.reference!a} to {changed.quantity} at {changed.price}."
    new = {"quantity": changed.quantity, "price": changed.price}
    trial.tell("modify_order", text, reference=ticket.reference, **new)
    await expect_received(trial, "modify", **_terms(trial, changed), **naming)


async def cancel(trial: Trial, ticket: Ticket) -> None:
    naming, side = _naming(trial, ticket), coded(trial, "side", ticket.side)
    trial.tell("cancel_order", f"Cancel {ticket.reference!a}.", reference=ticket.reference)
    await expect_received(trial, "cancel", symbol=ticket.symbol, side=side, **naming)


async def cancel_globally(trial: Trial, symbol: str) -> None:
    trial.tell("global_cancel", f"Cancel all your orders in {symbol} with a 0065.", symbol=symbol)
    await expect_received(trial, "global-cancel", symbol=symbol, side="")


async def changed(trial: Trial, ticket: Ticket, instrument: Instrument) -> Ticket:
    """The same order, with another quantity and a price one tick better."""
    [other] = await orders.tickets_for(trial, [instrument])
    price = format_price(parse_price(ticket.price) + instrument.tick)
    return replace(ticket, quantity=other.quantity, price=price)


async def trade_against(trial: Trial, ticket: Ticket, instrument: Instrument, quantity: int) -> int:
    """The exchange sells to the resting order. Gives the trade's id."""
    await orders.sell(trial, instrument, quantity, ticket.price)
    await expect_sent(trial, "execution", quantity=quantity)
    return (await books.last_trade(trial, ticket.symbol)).id


async def trade_part(trial: Trial, live: list[Ticket]) -> int:
    quantity = await orders.trade_part(trial, live)
    await expect_sent(trial, "execution", quantity=quantity)
    return quantity


async def follows_a_fill(trial: Trial, live: list[Ticket]) -> None:
    """What is open then depends on a quantity that only the wire has."""
    traded = await trade_part(trial, live)
    await orders.ask_quantity(trial, "open", live, books.total(live) - traded)


async def follows_a_created_trade(trial: Trial, instrument: Instrument) -> None:
    """For a case that has no resting order to fill."""
    quantity = trial.random.randint(100, 9999) * instrument.lot
    parties = (trial.session.name, EXCHANGE)
    created = ops.CreateTrade(instrument.symbol, *parties, instrument.reference_price, quantity)
    await trial.supervise(created, instrument.symbol)
    await ask_field(trial, await expect_sent(trial, "trade-created", quantity=quantity), "quantity")


def require_order(trial: Trial, lines: list[Line]) -> None:
    places = [trial.lines.index(line) for line in lines]
    if places != sorted(places):
        trial.fail("the guide's order of messages", "; ".join(line.words() for line in lines))


async def ask_field(trial: Trial, line: Line, field: str) -> None:
    """The line is the latest message of its kind."""
    name, value = str(line.get("business")), line.get(field)
    text = f"What is the {field.replace('_', ' ')} in the last {code_of(trial, name)} you received?"
    expected = float(value) if field.endswith("price") else value
    await trial.ask("last_field", text, expected, within=1e-7, message=name, field=field)


def _terms(trial: Trial, ticket: Ticket) -> dict[str, object]:
    return {
        "symbol": ticket.symbol,
        "side": coded(trial, "side", ticket.side),
        "quantity": ticket.quantity,
        "price_type": coded(trial, "price_type", "limit"),
        "price": ticket.price,
        "validity": coded(trial, "validity", ticket.validity),
    }


def _naming(trial: Trial, ticket: Ticket) -> dict[str, object]:
    outcome = orders.last_acknowledgement(trial, ticket)
    return {name: outcome.get(name) for name in ("order_date", "order_number")}
