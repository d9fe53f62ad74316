"""Steps of a warrant's liquidity provider."""

from dataclasses import asdict, dataclass
from functools import partial

from simvenue.actors.specs import SessionSpec, VenueSpec
from simvenue.codecs.fixed.layout import Fields
from simvenue.codecs.market import Instrument
from simvenue.codecs.prices import format_price
from simvenue.ops.certification.cases import book_steps as books
from simvenue.ops.certification.cases import mmtp_steps as mmtp
from simvenue.ops.certification.cases import order_steps as orders
from simvenue.ops.certification.cases import sle_steps as sle
from simvenue.ops.certification.cases.registry import case
from simvenue.ops.certification.trial import Trial


@dataclass
class Quote:
    reference: str
    symbol: str
    member: str
    bid_price: str | None = None
    bid_quantity: int = 0
    ask_price: str | None = None
    ask_quantity: int = 0

    @property
    def quantity(self) -> int:
        return self.bid_quantity + self.ask_quantity


def _provided(venue: VenueSpec, session: SessionSpec) -> list[Instrument]:
    listed = (each for unit in venue.units_of(session) for each in unit.instruments)
    return [each for each in listed if each.provider in session.members]


def _not_a_provider(venue: VenueSpec, session: SessionSpec) -> str:
    return "" if _provided(venue, session) else f"{session.name} is no warrant's provider"


provider_case = partial(case, mandatory=False, unfit=_not_a_provider)


async def empty_warrant(trial: Trial) -> Instrument:
    await mmtp.connected(trial)
    warrant = trial.random.choice(_provided(trial.venue, trial.session))
    await books.clear(trial, warrant)
    if (await books.trading_book(trial, warrant)).one_side:
        await set_sides(trial, warrant, "both")
    return warrant


async def set_sides(trial: Trial, warrant: Instrument, sides: str) -> None:
    text = f"Send a 0504 for {warrant.symbol}, with the quoted sides: {sides}."
    trial.tell("one_side_only", text, symbol=warrant.symbol, member=warrant.provider, sides=sides)
    fields: Fields = {
        "symbol": warrant.symbol,
        "quoted_sides": sle.coded(trial, "quoted_sides", sides),
    }
    await sle.expect_received(trial, "one-side-only", **fields)
    await sle.expect_sent(trial, "one-side-only", **fields)


async def quote(trial: Trial, warrant: Instrument, ticks: int = 1) -> Quote:
    """So many ticks either side of the reference price."""
    middle, away = (await books.trading_book(trial, warrant)).reference_price, ticks * warrant.tick
    bid, ask = await orders.tickets_for(trial, [warrant] * 2)
    prices = format_price(max(middle - away, warrant.tick)), format_price(middle + away)
    sides = (prices[0], bid.quantity, prices[1], ask.quantity)
    made = Quote(bid.reference, warrant.symbol, warrant.provider, *sides)
    text = (
        f"Quote {made.symbol}: {sides[1]} at {sides[0]} to buy, {sides[3]} at {sides[2]} to sell."
    )
    await _send(trial, made, text, "resting")
    return made


async def withdraw(trial: Trial, live: Quote) -> None:
    empty = Quote(f"{live.reference}X", live.symbol, live.member)
    await _send(trial, empty, f"Cancel your quote in {live.symbol} with a 0501.", "by_member")


async def _send(trial: Trial, wanted: Quote, text: str, status: str) -> None:
    """The quote may be in any of the message's places."""
    trial.tell("quote", text, **asdict(wanted))
    line = await sle.expect_received(trial, "bulk-quote")
    slots = [slot for slot in range(1, 11) if line.get(f"symbol_{slot}") == wanted.symbol]
    if not slots:
        trial.fail(f"a quote for {wanted.symbol}", line.words())
    for name in ("bid_quantity", "ask_quantity", "bid_price", "ask_price"):
        if (expected := getattr(wanted, name)) is not None:
            trial.require(line, f"{name}_{slots[0]}", expected, "as the step says")
    wanted.reference = str(line.get("reference"))
    await sle.expect_sent(trial, "outcome", count=2, symbol=wanted.symbol, meaning=status)
