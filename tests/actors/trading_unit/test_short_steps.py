"""In every engine, work that is cut into steps, with a kill after each, gives the same events."""

import random
from datetime import timedelta

import pytest
from msgspec.structs import replace

from simvenue.actors.core import CRASHES_TO_REFUSE, Output
from simvenue.actors.trading_unit import jobs
from simvenue.actors.trading_unit.state import UnitState
from simvenue.codecs import operations as ops
from simvenue.codecs.commands import MassCancel, NewOrder, Scope
from simvenue.codecs.contracts import ClientData, SelfMatch
from simvenue.codecs.declarations import Deal, DeclarationKind, Declare
from simvenue.codecs.derivatives.negotiations import ReportBlock, RequestQuote, RfqKind
from simvenue.codecs.derivatives.public import Change
from simvenue.codecs.derivatives.rules import Reach, Register, Rule, RuleKind
from simvenue.codecs.events.supervisor import ClockSet
from simvenue.codecs.events.unit import JobPutOff, JobsDone, MidpointMoved
from simvenue.codecs.instants import SECOND_NS
from simvenue.codecs.market import OrderType, Phase, Side, Terms, Validity
from simvenue.codecs.market_data import Watch
from simvenue.codecs.quotes import EnterQuotes, QuoteEntry, QuoteSide
from simvenue.codecs.records import Delivery
from tests.rig.desk import DEFAULT_VENUE, SYMBOL, TODAY, Desk, px, venue_with

UNITS = {  # an instrument, and two sessions
    "unit-1": (SYMBOL, "FIRM1", "FIRM2"),
    "smartpool": ("XT0000000601", "FIRM1", "FIRM2"),
    "nsc-vw": ("XT0000000501", "SLE01", "SLE02"),
    "tcs": ("XT0000000701", "SLE01", "SLE02"),
    "meff-M3": ("FTEST", "M3.T123351", "M3.T124351"),
}


class Script:
    """Inputs of every kind. A unit rejects those that are not for its engine."""

    def __init__(self, name, instrument):
        self.rng, self.name, self.instrument = random.Random(name), name, instrument
        self.symbol, *self.sessions = UNITS[name]
        self.clock = ClockSet(TODAY, 0, 0)

    def price(self):
        return self.instrument.reference_price + self.rng.randint(-4, 4) * self.instrument.tick

    def delivery(self):
        return [self.command() for _ in range(self.rng.randint(1, 12))]

    def command(self):
        rng, symbol = self.rng, self.symbol
        session, other = rng.sample(self.sessions, 2)
        member, theirs = (DEFAULT_VENUE.sessions[each].member for each in (session, other))
        name, side, size = f"r{rng.random()}", rng.choice(list(Side)), rng.randint(1, 9)
        match rng.choices(range(8), [60, 1, 8, 2, 2, 2, 2, 2])[0]:
            case 0 if self.name != "tcs":
                return NewOrder(session, name, (), self.terms(side, size), member, False, 0)
            case 1:
                return MassCancel(session, name, (), name, (self.name,), Scope())
            case 2:
                bid = self.price()
                sides = (QuoteSide(bid, size), QuoteSide(bid + self.instrument.tick, size))
                return EnterQuotes(session, name, (), member, (QuoteEntry(symbol, *sides),), False)
            case 3:
                rule = Rule(RuleKind.DELTA, session, "d", Reach(), max_quantity=5, window_s=60)
                return Register(session, member, name, None, "", rule)
            case 4:
                rule = Rule(RuleKind.KILL, "EXCHANGE", "k", Reach(member))
                change = rng.choice([None, Change.CANCEL, Change.CANCEL])
                return Register("EXCHANGE", "EXCHANGE", name, change, "k", rule)
            case 5:
                return ReportBlock(
                    session, member, name, symbol, None, 1, self.price(), member, theirs
                )
            case 6:
                return RequestQuote(
                    session, member, name, RfqKind.PLAIN, symbol, None, side, 1, None, ()
                )
            case 7 if self.name == "smartpool":
                return MidpointMoved(SYMBOL, self.price())
        deal = Deal(symbol, side, size, self.price(), DeclarationKind.OTC, member, theirs)
        return Declare(session, (), deal)

    def terms(self, side, size):
        rng = self.rng
        terms = Terms(self.symbol, side, OrderType.LIMIT, size, self.price())
        ends_ns = self.clock.offset_ns + SECOND_NS
        prevented = ClientData(self_match_id="1", self_match=rng.choice(list(SelfMatch)))
        changes = [
            {},
            {},
            {"quantity": 5 * size},
            {"display_quantity": 1},
            {"type": OrderType.MARKET, "price": None},
            {"type": OrderType.MARKET_TO_LIMIT, "price": None},
            {"type": OrderType.STOP_LIMIT, "stop_price": self.price()},
            {"validity": rng.choice([Validity.IOC, Validity.FOK, Validity.AUCTION, Validity.GTC])},
            {"validity": Validity.GTD, "expire_ns": ends_ns},
            {"client_data": prevented},
        ]
        return replace(terms, **rng.choice(changes))

    def time_passes(self):
        offset_ns = self.clock.offset_ns + self.rng.choice([2, 1000]) * SECOND_NS
        day = self.clock.day + timedelta(self.rng.choice([0, 0, 20]))
        self.clock = ClockSet(day, offset_ns, offset_ns)
        return [self.clock, *self.delivery()]

    def operation(self):
        moved = self.instrument.reference_price * self.rng.choice([100, 100, 111]) // 100
        return self.rng.choice(
            [
                *(ops.SetPhase(self.symbol, each) for each in (*Phase, *[Phase.CONTINUOUS] * 5)),
                *(ops.SetHalted(self.symbol, each) for each in (True, False, False, False)),
                ops.SetReferencePrice(self.symbol, moved),
                ops.RemoveOrders(self.symbol, self.sessions[0]),
            ]
        )


def business(events):
    return [each for each in events if not isinstance(each, JobPutOff | JobsDone)]


@pytest.mark.parametrize("name", UNITS)
def test_the_events_are_the_same(name):
    venue = venue_with(
        name, limits={"remembered_orders": 20}, products=DEFAULT_VENUE.units[name].products[:2]
    )
    whole, cut = Desk(venue, name), Desk(venue, name, step_events=2)
    script = Script(name, whole.state.books[UNITS[name][0]].instrument)
    for _ in range(400):
        kind = script.rng.choices(
            [script.delivery, script.time_passes, script.operation], [6, 1, 3]
        )
        given = kind[0]()
        for desk in (whole, cut):
            desk.receive(*given) if isinstance(given, list) else desk.operate(given)
        assert business(cut.last) == whole.last
        assert max(len(business(step)) for step in cut.steps) <= 10
    folded = UnitState()
    for event in cut.history:
        folded.apply(event)
    assert folded.dump() == cut.state.dump() == whole.state.dump()
    assert sum(isinstance(each, JobsDone) for each in cut.history) > 100


def test_the_arguments_of_every_job_can_be_read_back():
    """Their types are looked at only when a job of that name is first put off."""
    assert all(declared.decoder for declared in jobs._JOBS.values())


def test_a_changed_config_waits_for_the_work_that_a_kill_left():
    desk = Desk(step_events=2)
    for name in "abc":
        desk.sell(name, 1, 100.01)
    terms = Terms(SYMBOL, Side.BUY, OrderType.LIMIT, 5, px(100.01))
    desk.unit.output = Output()
    desk.unit.handle(NewOrder("FIRM1", "x", (), terms, "M1", False, 0), "FIRM1")
    assert desk.restart(venue_with(instrument={"tick": px(0.05)})) == [
        "x buys 1 at 100.01 from b",
        "x buys 1 at 100.01 from c",
        "x cancelled: supervision",
    ]


def test_market_data_never_shows_an_order_that_is_still_trading():
    desk = Desk(name="meff-M3", step_events=2)
    price = desk.state.books["FTEST"].reference_price
    for _ in range(3):
        desk.operate(ops.EnterOrder(Terms("FTEST", Side.SELL, OrderType.LIMIT, 1, price)))
    desk.receive(Watch("M3.T123351.md", "T123", "w", 1, ("FTEST",), True, 10, "01"))
    desk.unit.output = Output()
    desk.unit.on_operation(ops.EnterOrder(Terms("FTEST", Side.BUY, OrderType.LIMIT, 5, price)))
    desk.unit.finish()
    moved = desk.unit.output.events[-1]
    assert (len(moved.trades), moved.depth.bids, moved.depth.asks[0].quantity) == (1, (), 2)


def test_a_command_that_was_put_off_and_keeps_crashing_the_unit_is_rejected():
    desk = Desk(step_events=1)
    terms = Terms(SYMBOL, Side.BUY, OrderType.LIMIT, 1, px(99))
    desk.unit.output = Output()
    for name in ("a", "poison", "b"):
        command = NewOrder("FIRM1", name, (), terms, "M1", False, 0)
        desk.unit.on_event(command, Delivery("FIRM1", 1, 0, ()))
    desk.unit.crashes = {desk.unit.fingerprint(desk.state.jobs[0]): CRASHES_TO_REFUSE}
    desk.step_events = None  # so that this incarnation goes on
    assert desk.receive() == ["rejected: set_aside", "b accepted"]
