"""RTS7: what Article 9(3)(c) of RTS 7 names, and MEFF's guide has no case for."""

from functools import partial

from simvenue.actors.specs import Protocol, SessionSpec, VenueSpec
from simvenue.codecs import operations as ops
from simvenue.codecs.events.session import ApplicationNamed, Swept
from simvenue.codecs.market_data import Watch
from simvenue.ops.certification.cases.book_steps import total
from simvenue.ops.certification.cases.meff import requests, steps
from simvenue.ops.certification.cases.meff import trading_steps as trading
from simvenue.ops.certification.cases.meff.trading_steps import ask_quantity
from simvenue.ops.certification.cases.registry import case
from simvenue.ops.certification.matches import event, sent
from simvenue.ops.certification.trial import Trial
from simvenue.ops.inspection.lines import Line

_BOTH = (Protocol.MEFF_FIX, Protocol.MEFF_BINARY)
_HIGHEST_RATE = 2000
_OTHER_BOOKS_S = 3  # in which a member that subscribes to several gets to the right one
rts7_case = partial(case, protocols=_BOTH, mandatory=False, blocks=("RTS7",))


def _no_throttle(venue: VenueSpec, session: SessionSpec) -> str:
    return (
        "" if 0 < session.max_rate <= _HIGHEST_RATE else f"it needs a limit of 1 to {_HIGHEST_RATE}"
    )


def _no_market_data(venue: VenueSpec, session: SessionSpec) -> str:
    return "" if f"{session.name}.md" in venue.sessions else "the market has no market data port"


@rts7_case("RTS7.1", "Stay within the throttle", unfit=_no_throttle)
async def throttle(trial: Trial) -> None:
    """All at once, they would overflow the buffer."""
    [order] = trading.tickets(trial, await trading.empty_book(trial), 1)
    order.validity, limit = "ioc", trial.session.max_rate
    count = limit * 7 // 4 + 3
    await trading.trade_with(trial, order, part := trial.random.randrange(1, order.quantity))
    is_sent = trading.allow_only(trial, [order] * count)
    text = f"Send this {count} times, at up to {limit} a second: {order.words()}."
    trial.tell("burst", text, count=count, max_rate=limit, order=order.parameters())
    await trial.expect("the first order", is_sent)
    await trial.expect_all(f"{count} orders", is_sent, count, extra_s=3)
    order.id = trading.order_id_in(await trading.expect_report(trial, "trade"))
    await ask_quantity(trial, "traded", [order], part)


@rts7_case("RTS7.2", "Recover from lost market data", protocols=_BOTH[:1], unfit=_no_market_data)
async def lost_market_data(trial: Trial) -> None:
    contract, feed = await trading.empty_book(trial), f"{trial.session.name}.md"
    symbol, orders = contract.symbol, trading.tickets(trial, contract, 4)
    trial.watch([feed])

    def covers(line: Line) -> bool:
        if not (isinstance(watch := line.event, Watch) and watch.updates):
            return False
        return not watch.symbols or any(each in watch.symbols for each in requests.names(contract))

    async def subscribes(text: str) -> None:
        trial.tell(
            "watch_book", f"{text} the book of {symbol} on the market data port.", symbol=symbol
        )
        first = await trial.expect("a subscription", event(Watch))
        if not await trial.watch_for(lambda: bool(trial.seen(covers, trial.mark)), _OTHER_BOOKS_S):
            trial.fail(f"a subscription to the book of {symbol} and its updates", first.words())
        await trial.expect(
            "a snapshot to be sent", sent("MarketDataSnapshotFullRefresh", Symbol=symbol)
        )

    async def knows_the_book(expected: int) -> None:
        await trial.expect("an update to be sent", sent("MarketDataIncrementalRefresh"))
        await trial.look(ops.ShowSession(), feed)
        await steps.ask(
            trial, "bid_quantity", f"What is bid for {symbol}, in all?", expected, symbol=symbol
        )

    await trading.exchange_enters(trial, orders[0])
    await subscribes("Subscribe to")
    await trading.exchange_enters(trial, orders[1])
    await knows_the_book(total(orders[:2]))
    await trial.do(ops.Disconnect(), feed)
    await steps.supervise(trial, ops.RemoveOrder(orders[0].id))
    await trading.exchange_enters(trial, orders[2])
    await subscribes("The feed has dropped. Recover")
    await trading.exchange_enters(trial, orders[3])
    await knows_the_book(total(orders[1:]))


@rts7_case("RTS7.3", "Cancel on disconnect")
async def cancel_on_disconnect(trial: Trial) -> None:
    orders = trading.tickets(trial, await trading.empty_book(trial), 4)
    flagged = trial.random.sample(orders, 2)
    kept = [each for each in orders if each not in flagged]
    for order in flagged:
        order.cancel_on_disconnect = True
    await trading.enter(trial, orders)
    await ask_quantity(trial, "open", orders, total(orders))
    since = await steps.disconnect(trial)
    what, back = "the member to stay away until the sweep", event(ApplicationNamed)
    await trial.expect(what, event(Swept), extra_s=2, unless=back)
    await trial.look(ops.ShowSession())  # the unit has then been given the sweep
    await trading.trade_with(trial, kept[0], part := trial.random.randrange(1, kept[0].quantity))
    await steps.connect(trial, "Log on again.")
    for order in flagged:
        await trading.expect_report(trial, "cancellation", order, since=since)
    await ask_quantity(trial, "open", orders, total(kept) - part)
