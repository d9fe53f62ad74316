"""COD1-5: the five situations, for FIX and UTP Direct."""

from functools import partial
from typing import NamedTuple

from simvenue.actors.specs import SUPERVISOR, Protocol, SessionSpec, VenueSpec
from simvenue.codecs import operations as ops
from simvenue.codecs.events.session import Disconnected, LoggedOn, MessageRefused, Swept
from simvenue.codecs.events.supervisor import LinkState
from simvenue.codecs.instants import SECOND_NS
from simvenue.codecs.market import Reason
from simvenue.ops.certification.cases import book_steps as books
from simvenue.ops.certification.cases import order_steps as orders
from simvenue.ops.certification.cases import wire_orders as wire
from simvenue.ops.certification.cases.book_steps import total
from simvenue.ops.certification.cases.order_steps import Ticket
from simvenue.ops.certification.cases.registry import case
from simvenue.ops.certification.matches import event, sent
from simvenue.ops.certification.trial import NotRunError, Trial
from simvenue.ops.inspection.lines import Line


def _unfit(venue: VenueSpec, session: SessionSpec) -> str:
    """On the standard gateway a run has other cases, and leaves these out."""
    if session.protocol != Protocol.STANDARD_FIX or venue.swept_units(session):
        return ""
    return f"{session.name} does not have cancel on disconnect"


cod_case = partial(
    case, protocols=("fix", "utp", Protocol.STANDARD_FIX), mandatory=False, unfit=_unfit
)

_UNTIL_STARTED_NS = 86_400 * SECOND_NS


def _bulk(line: Line) -> bool:
    return line.wire is not None and line.wire.name in ("bulk-report", "OrderMassCancelReport")


def _cancellation(line: Line) -> bool:
    return line.wire is not None and (line.wire.name == "killed" or line.get("ExecType") == "4")


async def _connect(trial: Trial, text: str, since: int) -> None:
    trial.tell("connect", text)
    await trial.expect("a logon", event(LoggedOn), since=since)


class _Live(NamedTuple):
    tickets: list[Ticket]
    traded: int  # in the first ticket's instrument


async def _with_orders(trial: Trial) -> _Live:
    """The member is logged on, with only these orders on the covered units. One has traded."""
    units = trial.venue.swept_units(trial.session)
    if not units:
        raise NotRunError(f"{trial.session.name} does not have cancel on disconnect")
    if not await trial.is_logged_on():
        await _connect(trial, "Log on.", trial.mark)
    for unit in units:
        await trial.do(ops.RemoveOrders("", trial.session.name), unit)
    await books.clear(trial, next(iter(orders.instruments(trial, units).values())))
    made = await orders.tickets(trial, trial.random.randint(3, 5), units)
    made[0].validity = "gtc"
    await orders.enter(trial, made)
    alike = [each for each in made if each.symbol == made[0].symbol]
    return _Live(made, await orders.trade_part(trial, alike))


async def _expect_sweep(trial: Trial, swept: _Live, since: int) -> None:
    if trial.session.protocol != Protocol.STANDARD_FIX:  # which sends only the cancellations
        await trial.expect_all("the bulk's acknowledgement and its report", _bulk, 2, since=since)
    what = f"a cancellation for each of {len(swept.tickets)} orders"
    await trial.expect_all(what, _cancellation, len(swept.tickets), since=since)
    text = "What quantity, in all, did the bulk cancel take from you?"
    await trial.ask("cancelled_quantity", text, total(swept.tickets) - swept.traded)


async def _comes_back_to_a_sweep(trial: Trial, swept: _Live, since: int) -> None:
    what = "the member to stay away until the sweep"
    await trial.expect(what, event(Swept), since=since, extra_s=2, unless=event(LoggedOn))
    await _connect(trial, "Log on again.", since)
    await _expect_sweep(trial, swept, since)


async def _finds_unit_unavailable(trial: Trial, unit: str, refused: list[Ticket]) -> None:
    unavailable = event(MessageRefused, reason=Reason.UNAVAILABLE)
    trial.allow_rejects(lambda line: [line] == trial.seen(unavailable)[:1])
    orders.ask_for(trial, refused)
    await trial.expect(f"an order for {unit}, to be rejected with System Unavailable", unavailable)
    [line, *_] = trial.seen(wire.NEW_ORDER, trial.mark)
    wire.require_order(trial, line, refused[0])
    text = "What was the text of the reject?"
    await trial.ask("reject_text", text, "System Unavailable")


def _first_unit(trial: Trial, live: _Live) -> tuple[str, _Live]:
    symbol = live.tickets[0].symbol
    there = [each for each in live.tickets if each.symbol == symbol]
    return trial.unit_of(symbol), _Live(there, live.traded)


@cod_case("COD1", "The application is disconnected from the CCG")
async def disconnection(trial: Trial) -> None:
    live = await _with_orders(trial)
    since = trial.tell("disconnect", "Close your connection, and stay away until you are told.")
    await trial.expect("a disconnection", event(Disconnected))
    await _comes_back_to_a_sweep(trial, live, since)


@cod_case("COD2", "CCG fail-over")
async def gateway_fail_over(trial: Trial) -> None:
    live = await _with_orders(trial)
    await trial.fail_over()
    await _comes_back_to_a_sweep(trial, live, trial.mark)


@cod_case("COD3", "Internal disconnection at the exchange")
async def internal_disconnection(trial: Trial) -> None:
    unit, swept = _first_unit(trial, await _with_orders(trial))
    refused = await orders.tickets(trial, 1, (unit,))
    await trial.set_link(unit, LinkState.CUT)
    await _finds_unit_unavailable(trial, unit, refused)
    if others := tuple(each for each in orders.instruments(trial) if each != unit):
        await orders.enter_some(trial, 1, others)
    await trial.set_link(unit, LinkState.UP)
    await _expect_sweep(trial, swept, trial.mark)


@cod_case("COD4", "UTP fail-over")
async def unit_fail_over(trial: Trial) -> None:
    unit, swept = _first_unit(trial, await _with_orders(trial))
    refused = await orders.tickets(trial, 1, (unit,))
    await trial.do(ops.KillActor(unit, _UNTIL_STARTED_NS), SUPERVISOR)
    since = trial.mark
    await _finds_unit_unavailable(trial, unit, refused)
    await trial.do(ops.StartActor(unit), SUPERVISOR)
    await _expect_sweep(trial, swept, since)


@cod_case("COD5", "The application does not reply to a test request")
async def silence(trial: Trial) -> None:
    live = await _with_orders(trial)
    interval_s = (await trial.look(ops.ShowSession())).heartbeat_s
    if not interval_s:
        raise NotRunError("the member logged on without heartbeats")
    text = "Send nothing at all, not even a heartbeat. When you are dropped, stay away until told."
    since = trial.tell("fall_silent", text)
    test_request = sent("TestRequest", "test-request")
    await trial.expect(
        "silence, and so a test request",
        test_request,
        extra_s=interval_s + 1,
        unless=event(Disconnected),
    )
    lost = await trial.expect_event("the venue to give up", Disconnected, extra_s=interval_s + 1)
    if "test request" not in lost.text:
        trial.fail("the venue to give the connection up", lost.text)
    await _comes_back_to_a_sweep(trial, live, since)
