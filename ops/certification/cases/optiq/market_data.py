"""OPTQ11-12: the member's listener keeps the book through the faults of the market data feed."""

import time
from collections.abc import Awaitable, Callable

from simvenue.actors.mdg.settings import MDG, MdgSpec
from simvenue.codecs import operations as ops
from simvenue.codecs.events import mdg
from simvenue.codecs.market import Side
from simvenue.ops.certification.cases import book_steps as books
from simvenue.ops.certification.cases.optiq.steps import optiq_case
from simvenue.ops.certification.cases.sim.trading_steps import Desk
from simvenue.ops.certification.matches import event
from simvenue.ops.certification.trial import Trial

_POLL_S = 0.01


class _Bids:
    """The exchange's, each at a price of its own."""

    def __init__(self, trial: Trial, desk: Desk) -> None:
        self._trial, self._desk, self._ticks = trial, desk, 0
        self.is_down = False  # the feed is
        self._quantities: dict[int, int] = {}  # by order id

    async def add(self) -> int:
        desk, quantity = self._desk, self._desk.some()
        self._ticks -= 1
        price = desk.price(self._ticks)
        order_id = await books.exchange_enters(self._trial, desk.symbol, Side.BUY, quantity, price)
        self._quantities[order_id] = quantity
        await self._published()
        return order_id

    async def remove(self, order_id: int) -> None:
        await self._trial.supervise(ops.RemoveOrder(order_id), self._desk.symbol)
        del self._quantities[order_id]
        await self._published()

    async def ask(self, when: str = "") -> None:
        symbol = self._desk.symbol
        text = f"By your market data{when}, what quantity is bid for {symbol}, in all?"
        await self._trial.ask("bid_quantity", text, sum(self._quantities.values()), symbol=symbol)

    async def _published(self) -> None:
        """So that each change has a packet of its own. A feed that is down has none."""
        if not self.is_down:
            while not (await self._trial.look(mdg.ShowFeed(), MDG)).settled:
                await self._trial.watch_for(lambda: False, _POLL_S)


async def _watched_book(trial: Trial) -> _Bids:
    desk = await Desk.open(trial)
    feed = trial.venue.feeds[MDG]
    assert isinstance(feed, MdgSpec)
    trial.watch([MDG], judged=False)
    trial.tell("listen", "Listen to the market data feed, and to its snapshots.")
    give_up = time.monotonic() + trial.run.timeout_s
    while not (feed.addresses or (await trial.look(mdg.ShowFeed(), MDG)).receivers):
        if time.monotonic() > give_up:
            trial.fail(
                "the feed to be opened to your ports", f"within {trial.run.timeout_s:g} s, no call"
            )
        await trial.watch_for(lambda: False, _POLL_S)
    return _Bids(trial, desk)


async def _struck(
    trial: Trial, kind: mdg.PacketFaultKind, change: Callable[[], Awaitable[object]]
) -> None:
    """The fault strikes the change's packet, on both lines."""
    trial.run.notes["feed"] = MDG
    await trial.do(mdg.ArmPacketFault(mdg.PacketFault(kind)), MDG)
    since = trial.mark
    await change()
    await trial.expect(f"the fault {kind} to strike", event(mdg.PacketsStruck), since=since)


@optiq_case("OPTQ11", "A packet is doubled, and another is lost on both lines", mandatory=False)
async def lost_packet(trial: Trial) -> None:
    bids = await _watched_book(trial)
    first = await bids.add()
    await _struck(trial, mdg.PacketFaultKind.DOUBLE, bids.add)
    await bids.ask()
    await _struck(trial, mdg.PacketFaultKind.LOSE, lambda: bids.remove(first))
    await bids.add()
    await bids.ask(", once a snapshot has mended the gap")


@optiq_case("OPTQ12", "The feed restarts, and the book has changed meanwhile", mandatory=False)
async def restart(trial: Trial) -> None:
    bids = await _watched_book(trial)
    first = await bids.add()
    await bids.ask()
    await trial.kill(MDG)
    bids.is_down = True
    await bids.remove(first)
    await bids.add()
    since = trial.mark
    await trial.start_again(MDG)
    await trial.expect("the feed to start again", event(mdg.FeedStarted), since=since)
    bids.is_down = False
    await bids.add()
    await bids.ask(", now that the feed has restarted")
