"""SMKT: books on the standard gateway, and halts in either FIX. UTP Direct has no feed."""

from functools import partial

from simvenue.actors.specs import Protocol
from simvenue.codecs import operations as ops
from simvenue.codecs.market import Side
from simvenue.ops.certification.cases import book_steps as books
from simvenue.ops.certification.cases.sim import session_steps as session
from simvenue.ops.certification.cases.sim.session_steps import FIX, order_case, session_case
from simvenue.ops.certification.cases.sim.trading_steps import FILL_LOTS, Desk, plain_instruments
from simvenue.ops.certification.matches import Match, received, sent
from simvenue.ops.certification.trial import Trial
from simvenue.ops.inspection.lines import Line

book_case = partial(session_case, protocols=(Protocol.STANDARD_FIX,), mandatory=False)

_SUBSCRIBE, _EVERY_LEVEL, _BIDS = "1", "0", "0"
_SNAPSHOT = "MarketDataSnapshotFullRefresh"
_SUBSCRIPTION = received("MarketDataRequest", SubscriptionRequestType=_SUBSCRIBE)
_STATES_WATCHED = 3


async def _bid(trial: Trial, desk: Desk, ticks: int) -> tuple[int, int]:
    """Gives the id and the quantity of an order of the exchange's."""
    quantity = desk.some() + FILL_LOTS.stop * desk.instrument.lot
    price = desk.price(ticks)
    return await books.exchange_enters(trial, desk.symbol, Side.BUY, quantity, price), quantity


def _values(line: Line, name: str) -> list[str | int]:
    return [each.value for each in line.wire.fields if each.name == name] if line.wire else []


async def _subscribes(trial: Trial, desk: Desk) -> None:
    text = f"Subscribe to every level of the bids of {desk.symbol}, with updates."
    since = trial.tell("watch_book", text, symbol=desk.symbol)
    await _expect_subscription(trial, desk, since, unless=_SUBSCRIPTION)


async def _expect_subscription(trial: Trial, desk: Desk, since: int, **how: Match) -> None:
    names = {desk.symbol, desk.instrument.security_id}

    def asks(line: Line) -> bool:
        named = _values(line, "Symbol") + _values(line, "SecurityID")
        is_whole = _SUBSCRIPTION(line) and line.get("MarketDepth") == _EVERY_LEVEL
        is_about_it = not named or not names.isdisjoint(named)
        return is_whole and is_about_it and _BIDS in _values(line, "MDEntryType")

    what = f"a MarketDataRequest for the bids of {desk.symbol}, with 263=1 and 264=0"
    request = await trial.expect(what, asks, since=since, **how)
    await trial.expect("a snapshot", sent(_SNAPSHOT, MDReqID=request.get("MDReqID")), since=since)


async def _ask_bids(trial: Trial, desk: Desk, expected: int) -> None:
    await trial.do(ops.ShowSession())  # it answers after it has sent the updates
    text = f"What quantity is bid for {desk.symbol}, over all levels of your book?"
    await trial.ask("bid_quantity", text, expected, symbol=desk.symbol)


@book_case("SMKT1", "A book is built from a snapshot and its updates")
async def book(trial: Trial) -> None:
    desk = await Desk.open(trial)
    (_, best), (lowest_id, lowest) = await _bid(trial, desk, 0), await _bid(trial, desk, -2)
    await _subscribes(trial, desk)
    await _ask_bids(trial, desk, best + lowest)
    _, added = await _bid(trial, desk, -1)
    traded = (await desk.sell()).quantity
    await trial.supervise(ops.RemoveOrder(lowest_id), desk.symbol)
    await _ask_bids(trial, desk, best + added - traded)


@book_case("SMKT2", "A book is rebuilt after a disconnection")
async def rebuilt_book(trial: Trial) -> None:
    desk = await Desk.open(trial)
    stale_id, _ = await _bid(trial, desk, 0)
    await _subscribes(trial, desk)
    since = await session.drop(trial)
    await trial.supervise(ops.RemoveOrder(stale_id), desk.symbol)
    _, quantity = await _bid(trial, desk, -1)
    await session.log_on(trial, "Log on again, and renew your subscription.", since)
    await _expect_subscription(trial, desk, since)
    await _ask_bids(trial, desk, quantity)


@order_case("SMKT3", "An instrument is halted, and trades again", protocols=FIX, mandatory=False)
async def halt(trial: Trial) -> None:
    desk = await Desk.open(trial)
    watched = plain_instruments(trial)[:_STATES_WATCHED]
    symbols = [each.symbol for each in watched]
    for each in watched:
        await books.trading_book(trial, each)
    if trial.session.protocol == Protocol.STANDARD_FIX:
        text = f"Subscribe to the status of {', '.join(symbols)}, with SecurityStatusRequest."
        trial.tell("watch_status", text, symbols=symbols)
        request = received("SecurityStatusRequest", SubscriptionRequestType=_SUBSCRIBE)
        await trial.expect_all("a subscription for each", request, len(symbols))
        for symbol in symbols:
            await trial.expect(f"the status of {symbol}", sent("SecurityStatus", Symbol=symbol))
    halted = trial.random.choice(symbols)
    text = f"Which of {', '.join(symbols)} are halted?"
    for is_halted in (True, False):
        await trial.change_book(ops.SetHalted(halted, is_halted))
        await trial.expect("the status to be sent", sent("SecurityStatus", "TradingSessionStatus"))
        await trial.ask("halted_symbols", text, [halted] * is_halted, symbols=symbols)
    await desk.reads_a_fill(await desk.buys(1))
